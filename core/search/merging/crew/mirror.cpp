#include "core/search/merging/crew/mirror.hpp"

#include "core/search/preemptions/waiting.hpp"

#include <tuple>

namespace tracecount {

bool are_alike(const Action& one, const Action& other) {
  const auto form = [](const Action& it) {
    return std::tuple(it.kind, it.atomic, MemoryOrder{it.order}, MemoryOrder{it.failure_order},
                      bool{it.uses_value}, bool{it.is_whim}, bool{it.rehearses}, bool{it.has_failed}, it.bits,
                      it.cell_bits, it.shift, it.options());
  };
  return form(one) == form(other) &&
         !is_one_of(one.kind, ActionKind::Spawn, ActionKind::Join, ActionKind::JoinAll);
}

std::string fault_in(Automaton& automaton, StateId state) {
  if (!automaton.action(state).has_failed) return {};
  const std::string where = automaton.where(state);
  return where + ": " + automaton.inspect(state).stop.failure;
}

void Mirror::pair(Atom one, Atom other) {
  images_.resize(std::max(images_.size(), atoms_->size()), Atom::None);
  holds_ &= is_one_of(images_[one], Atom::None, other) && is_one_of(images_[other], Atom::None, one);
  if (!holds_) return;
  images_[one] = other;
  images_[other] = one;
}

void Mirror::pair_values(Location location, Value value, Location partner, Value partners_value) {
  pair(atoms_->of(location, value), atoms_->of(partner, partners_value));
  for (const Location each : {location, partner}) {
    Cell& cell = cells_.grow_to(each);
    cell.has_moved_value |= value != partners_value;
    holds_ &= !(cell.is_rigid && cell.has_moved_value);
  }
}

// A machine also asks what an access would do to a value on which no step is made. So all that decides that
// is paired here.
void Mirror::pair_states(StateId one, StateId other) {
  pair(atoms_->of(one), atoms_->of(other));
  const Action mine = automaton_->action(one);
  const Action theirs = automaton_->action(other);
  holds_ &= are_alike(mine, theirs);
  // A failure that only ends its thread is part of an ending.
  if (mine.kind == ActionKind::Ended) holds_ &= fault_in(*automaton_, one) == fault_in(*automaton_, other);
  if (holds_ && automaton_->program().preemptions) holds_ = Waiting::are_alike(*automaton_, one, other);
  if (!holds_ || !mine.is_access()) return;
  pair(atoms_->of(mine.location), atoms_->of(theirs.location));
  const bool swaps = mine.atomic == Atomic::CompareExchange;
  if (mine.kind != ActionKind::Read &&
      (mine.is_partial() || (is_steered_by_old_value(mine.atomic) && !swaps))) {
    holds_ &= mine.operand == theirs.operand && mine.expected == theirs.expected;
    for (const Location each : {mine.location, theirs.location}) {
      cells_.grow_to(each).is_rigid = true;
      holds_ &= !cells_[each].has_moved_value;
    }
  } else if (mine.kind == ActionKind::Write || mine.atomic == Atomic::Exchange) {
    pair_values(mine.location, mine.operand, theirs.location, theirs.operand);
  } else if (swaps) {
    pair_values(mine.location, mine.expected, theirs.location, theirs.expected);
  }
}

Value Mirror::first_value(Location location) const {
  return prepared_->has(location) && (*prepared_)[location] ? *(*prepared_)[location]
                                                            : automaton_->initial(location);
}

// No worker has written an unpaired value, so it is likely to be what the cell began with. If the partner's
// is taken, going along the pairs comes to one that is free.
Value Mirror::partner_of(Location location, Value value) {
  if (const Atom atom = atoms_->of(location, value); is_paired(atom))
    return (*atoms_)[images_[atom]].value.value();
  const Location partner = (*atoms_)[images_[atoms_->of(location)]].location;
  Value guess = value == first_value(location) ? first_value(partner) : value;
  for (std::size_t tries = 0; tries < atoms_->size() && is_paired(atoms_->of(partner, guess)); ++tries)
    guess = (*atoms_)[images_[atoms_->of(partner, guess)]].value.value();
  pair_values(location, value, partner, guess);
  return guess;
}

Atom Mirror::image_of_unpaired(Atom atom) {
  const Atoms::Meaning meaning = (*atoms_)[atom];
  holds_ &= meaning.state == StateId::Absent;
  if (!holds_) return atom;
  has_guessed_idly_ = true;
  if (const Atom cell = atoms_->of(meaning.location); !is_paired(cell)) pair(cell, cell);
  if (meaning.value) partner_of(meaning.location, *meaning.value);
  return holds_ ? images_[atom] : atom;
}

Mirror::Terms Mirror::terms() const {
  Terms terms{.has_guessed_idly = has_guessed_idly_};
  for (Atom atom{}; images_.has(atom); atom = make_id<Atom>(raw(atom) + 1)) {
    const Atoms::Meaning meaning = (*atoms_)[atom];
    if (!is_paired(atom) || !meaning.value || images_[atom] < atom) continue;
    const Atoms::Meaning image = (*atoms_)[images_[atom]];
    terms.values.push_back({meaning.location, *meaning.value, image.location, image.value.value()});
  }
  return terms;
}

// An automaton that lacks a location has used no count of one that has it.
bool Mirror::accepts(const Terms& other) {
  const auto may_pair = [&](Atom one, Atom partner) {
    return is_paired(one) ? images_[one] == partner : !is_paired(partner);
  };
  for (const auto& [location, value, partner, partners_value] : other.values) {
    if (raw(std::max(location, partner)) >= automaton_->location_count()) continue;
    const Atom atom = atoms_->of(location, value);
    if (!may_pair(atoms_->of(location), atoms_->of(partner)) ||
        !may_pair(atom, atoms_->of(partner, partners_value)))
      return false;
    if (is_paired(atom)) continue;
    has_guessed_idly_ |= other.has_guessed_idly;
    pair(atoms_->of(location), atoms_->of(partner));
    pair_values(location, value, partner, partners_value);
  }
  return true;
}

void Mirror::follow(const Automaton::Step& step) {
  holds_ &= is_paired(atoms_->of(step.from));
  if (!holds_) return;
  const StateId partner = (*atoms_)[images_[atoms_->of(step.from)]].state;
  const Action mine = automaton_->action(step.from);
  const Action theirs = automaton_->action(partner);
  Value read = step.read;
  if (mine.reads() && mine.uses_value) {
    read = partner_of(mine.location, step.read);
    const Effect effect = effect_of(mine, step.read);
    const Effect partners_effect = effect_of(theirs, read);
    holds_ &= effect.kind == partners_effect.kind;
    if (effect.writes()) pair_values(mine.location, effect.written, theirs.location, partners_effect.written);
  }
  const std::optional<StateId> successor = holds_ ? automaton_->try_next(partner, read) : std::nullopt;
  holds_ = successor.has_value();
  if (successor) pair_states(step.to, *successor);
}

} // namespace tracecount
