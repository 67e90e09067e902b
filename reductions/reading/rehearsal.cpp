#include "reductions/reading/rehearsal.hpp"

#include "core/support/mix.hpp"
#include "reductions/formulas/xor_formula.hpp"

#include <array>
#include <utility>

namespace tracecount {

Rehearsal::Rehearsal(const ReadingPlan& plan)
    : lines_(plan.formula), branching_(plan.branching), first_(plan.first),
      visits_(codes_for(plan.formula.variables)), line_visits_(lines_.line_count()) {
  if (first_ == Variable{}) first_ = next_variable();
  push_steps(first_);
}

std::uint64_t Rehearsal::own_work() const {
  constexpr std::uint64_t kWorkOfStep = 50;
  return lines_.work() + kWorkOfStep * steps_taken_;
}

// Measured: a count spends about as long on a state as the thread does on 2,500 looks, and a step of the
// thread begins by clearing its arrays.
bool Rehearsal::finishes_within(std::uint64_t cost) {
  constexpr std::uint64_t kCostOfState = 2500;
  const std::uint64_t cost_of_step = (lines_.variables() + lines_.line_count() / 2) / 4;
  while (!steps_.empty() && kCostOfState * states_ + cost_of_step * steps_taken_ + lines_.work() < cost) {
    const Step step = steps_.back();
    steps_.pop_back();
    take(step);
  }
  return steps_.empty();
}

void Rehearsal::push_steps(Variable variable) {
  if (variable == Variable{}) return;
  ++states_;
  for (const Code literal : {positive(variable), ~positive(variable)})
    steps_.push_back({literal, lines_.trail().size(), met_.size(), hash_});
}

void Rehearsal::take(const Step& step) {
  ++steps_taken_;
  lines_.undo_to(step.trail);
  for (; met_.size() > step.met; met_.pop_back()) lines_.set_aside(met_.back(), false);
  hash_ = step.hash;
  if (!lines_.assume(step.literal) || (branching_ != BranchRule::InOrder && !look_ahead(step.trail))) return;
  const auto forced = static_cast<std::uint32_t>(lines_.trail().size() - step.trail - 1);
  if (note_states(forced, take_out(step.trail))) push_steps(next_variable());
}

bool Rehearsal::look_ahead(std::size_t start) {
  for (std::size_t tried = start; tried < lines_.trail().size();) {
    tried = lines_.trail().size();
    ++visit_;
    for (std::size_t place = start; place < lines_.trail().size(); ++place)
      for (const auto [line, partner] : lines_.uses(~lines_.trail()[place])) {
        if (partner != Code::None || lines_.is_aside(line) || lines_.rest(line, 3).unset != 2) continue;
        for (const Code literal : lines_.literals(line))
          if (!try_to_falsify(literal)) return false;
      }
  }
  return true;
}

// What follows from a literal that has no conflict has none either.
bool Rehearsal::try_to_falsify(Code literal) {
  lines_.spend(1);
  if (lines_.is_set(literal) || visits_[~literal] == visit_) return true;
  const std::size_t size = lines_.trail().size();
  const bool is_harmless = lines_.assume(~literal);
  for (std::size_t place = size; is_harmless && place < lines_.trail().size(); ++place)
    visits_[lines_.trail()[place]] = visit_;
  lines_.undo_to(size);
  return is_harmless || lines_.assume(literal);
}

std::uint32_t Rehearsal::take_out(std::size_t start) {
  const std::size_t end = lines_.trail().size();
  const std::size_t met = met_.size();
  for (std::size_t place = start; place < end; ++place) {
    const Code literal = lines_.trail()[place];
    lines_.spend(lines_.uses(literal).size());
    for (const auto [line, partner] : lines_.uses(literal)) {
      if (lines_.is_aside(line) || (lines_.is_xor(line) && !is_positive(literal))) continue;
      hash_ ^= mix(2 * raw(line) + 1);
      if (lines_.is_xor(line)) continue;
      lines_.set_aside(line);
      met_.push_back(line);
    }
  }
  for (const Line line : std::span(met_).subspan(met))
    for (const Code literal : lines_.literals(line))
      if (!lines_.is_set(literal) && !matters(literal) && !matters(~literal)) lines_.set(literal);
  for (const Code literal : std::span(lines_.trail()).subspan(start))
    hash_ ^= mix(2 * raw(variable_of(literal)));
  return static_cast<std::uint32_t>(lines_.trail().size() - end);
}

bool Rehearsal::matters(Code literal) {
  const std::span<const Assignment::Use> uses = lines_.uses(literal);
  const auto open =
      std::ranges::find_if(uses, [&](Assignment::Use use) { return !lines_.is_aside(use.line); });
  lines_.spend(static_cast<std::size_t>(open - uses.begin()) + 1);
  return open != uses.end();
}

bool Rehearsal::note_states(std::uint32_t forced, std::uint32_t free) {
  const auto raise = [&](Hash key, std::uint32_t rounds) {
    std::uint32_t& most = most_rounds_[key];
    states_ += rounds - std::min(rounds, most);
    return std::exchange(most, std::max(most, rounds));
  };
  if (forced != 0) raise(mix(hash_ + free), forced);
  const bool is_new = raise(hash_, free + 1) == 0;
  states_ -= is_new ? 1 : 0;
  return is_new;
}

Variable Rehearsal::next_variable() {
  std::size_t open = lines_.variables() - lines_.trail().size();
  std::vector<Variable> smallest;
  ++visit_;
  for (const Variable variable : variables_up_to(lines_.variables())) {
    if (lines_.is_set(positive(variable)) || visits_[positive(variable)] == visit_) continue;
    if (branching_ == BranchRule::InOrder) return variable;
    gather_part(variable, open);
    open -= part_.size();
    if (smallest.empty() || part_.size() < smallest.size()) smallest.swap(part_);
  }
  if (smallest.empty()) return {};
  if (branching_ == BranchRule::SmallestPart) return smallest.front();
  Variable heaviest{};
  std::int64_t most = -1;
  for (const Variable variable : smallest) {
    const std::int64_t if_true = weight_of(positive(variable));
    const std::int64_t if_false = weight_of(~positive(variable));
    const std::int64_t score = 4 * if_true * if_false + kWeightsOfLines[2] * (if_true + if_false);
    if (score > most || (score == most && variable < heaviest))
      std::tie(heaviest, most) = std::pair(variable, score);
  }
  return heaviest;
}

/// It stops once it has all that are `open`.
void Rehearsal::gather_part(Variable start, std::size_t open) {
  const auto meet = [&](Code literal) {
    const Variable variable = variable_of(literal);
    if (!lines_.is_set(literal) && std::exchange(visits_[positive(variable)], visit_) != visit_)
      part_.push_back(variable);
  };
  part_.clear();
  meet(positive(start));
  for (std::size_t done = 0; done < part_.size() && part_.size() < open; ++done)
    for (const Code literal : {positive(part_[done]), ~positive(part_[done])}) {
      lines_.spend(lines_.uses(literal).size());
      for (const auto [line, partner] : lines_.uses(literal))
        if (partner != Code::None) {
          meet(partner);
        } else if (!lines_.is_aside(line) && std::exchange(line_visits_[line], visit_) != visit_) {
          lines_.spend(lines_.literals(line).size() / Assignment::kLiteralsInLook);
          std::ranges::for_each(lines_.literals(line), meet);
        }
    }
}

std::int64_t Rehearsal::weight_of(Code literal) {
  std::int64_t weight = 0;
  lines_.spend(2 * lines_.uses(literal).size());
  for (const auto [line, partner] : lines_.uses(literal))
    if (!lines_.is_aside(line))
      weight += kWeightsOfLines[lines_.rest(line, kWeightsOfLines.size() - 1).unset];
  return std::min(weight, kMostWeight);
}

} // namespace tracecount
