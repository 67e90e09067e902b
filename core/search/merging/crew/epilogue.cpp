#include "core/search/merging/crew/epilogue.hpp"

namespace tracecount {

Epilogue::Epilogue(Automaton& automaton, Footprints& footprints, Symmetry& symmetry, Endings* endings)
    : automaton_(automaton), footprints_(footprints), symmetry_(symmetry), endings_(endings),
      uses_results_(std::ranges::any_of(automaton.program().code, [](const Instruction& each) {
        return each.op == Op::Join && each.result != Register::None;
      })) {}

void Epilogue::forget() {
  cells_.clear();
  branches_.clear();
  trials_.clear();
  tried_.clear();
}

bool Epilogue::is_needed(StateId main, Location cell) {
  return footprints_.may_use_value(main, cell) || (endings_ != nullptr && endings_->shows(automaton_, cell));
}

const std::vector<Location>& Epilogue::cells_used_by(StateId main) {
  if (const auto known = cells_.find(main); known != cells_.end()) return known->second;
  std::set<Location> cells;
  for (Location cell{}; raw(cell) < automaton_.location_count(); cell = make_id<Location>(raw(cell) + 1))
    if (!cells.contains(cell) && is_needed(main, cell))
      for (const Atom image : orbits_.of(atoms_.of(cell)).atoms) cells.insert(atoms_[image].location);
  return cells_[main] = {cells.begin(), cells.end()};
}

bool Epilogue::run(World& world, StateId main, std::vector<StateId>& passed) {
  passed.clear();
  for (world.set_state(kMainThread, main); world.enabled(automaton_, kMainThread);) {
    const StateId state = passed.emplace_back(world.state(kMainThread));
    if (passed.size() > kMostEvents ||
        is_one_of(automaton_.action(state).kind, ActionKind::Spawn, ActionKind::Choose))
      return false;
    world.step(automaton_, {kMainThread});
  }
  return automaton_.action(world.state(kMainThread)).kind != ActionKind::Spinning;
}

// All that `outcome_of` and an ending ask about a thread.
std::string Epilogue::end_in(StateId main) {
  const Action action = automaton_.action(main);
  return encode(action.kind) + encode(action.atomic) + encode(bool{action.ends_process}) +
         encode(bool{action.rehearses}) + fault_in(automaton_, main);
}

const Sitter* Epilogue::sitter_of(ThreadId thread) const {
  const auto found = std::ranges::find(orbits_.seating(), thread, &Sitter::thread);
  return found == orbits_.seating().end() ? nullptr : &*found;
}

Atom Epilogue::subject_of(Atom atom) {
  const Atoms::Meaning meaning = atoms_[atom];
  if (meaning.value) return atoms_.of(meaning.location);
  const StateId start = symmetry_.start_of(symmetry_.owner_of(meaning.state));
  return start == StateId::Absent ? atom : atoms_.of(start);
}

// An orbit that the leaf has whole is in every image. Where results do not matter, a worker that has ended is
// named by its first state, so the joins of a complete run decide nothing.
void Epilogue::require_same_end(StateId main, const World& leaf, const World& end, bool is_shown) {
  std::vector<Atom> contents;
  for (const StateId state : leaf.states())
    if (automaton_.action(state).kind == ActionKind::Ended)
      contents.push_back(uses_results_ ? atoms_.of(state) : subject_of(atoms_.of(state)));
  for (const Location cell : cells_used_by(main))
    contents.push_back(atoms_.of(cell, leaf.value(automaton_, cell)));
  boost::container::flat_map<Orbits::Id, std::size_t> present;
  for (const Atom atom : contents)
    if (orbits_.of(atom).mentions != 0) ++present[orbits_.id_of(atom)];

  Branch root{.main = main, .decided = Pinned(orbits_.seating().size())};
  Trial trial{.end = end_in(end.state(kMainThread))};
  key_ = trial.end;
  for (const Location cell : cells_used_by(main))
    if (is_shown && endings_->shows(automaton_, cell))
      trial.shown.emplace_back(cell, end.value(automaton_, cell));
  put_varint(key_, trial.shown.size());
  for (const auto& [cell, value] : trial.shown) put(key_, value);
  for (const Atom atom : contents) {
    if (const Orbits::Orbit& orbit = orbits_.of(atom);
        orbit.mentions == 0 || present[orbits_.id_of(atom)] == orbit.atoms.size()) {
      put(key_, atom);
      continue;
    }
    root.image.push_back(atom);
    trial.varying.insert(orbits_.id_of(subject_of(atom)));
  }
  if (root.image.empty()) return;
  const std::optional<std::string_view> known = trials_.find(key_);
  trial.number = known ? decode<std::size_t>(*known) : trials_.size();
  if (!known) trials_.insert(key_, encode(trial.number));
  trial.leaf = leaf;
  root.trial = std::make_shared<const Trial>(std::move(trial));
  if (is_new(root) && !waits_on_every_image(root)) branches_.push_back(std::move(root));
}

std::optional<std::size_t> Epilogue::look_at(const Branch& branch, Atom subject) {
  const auto is_decided = [&](Atom atom, bool asks_who) {
    for (const Orbits::Mention& mention : orbits_.mentions(atom))
      if (branch.decided[mention.seat] == 0) return doubt_ = {mention.seat, asks_who}, false;
    return true;
  };
  if (!is_decided(subject, true)) return std::nullopt;
  const auto found =
      std::ranges::find_if(branch.image, [&](Atom each) { return subject_of(each) == subject; });
  if (found != branch.image.end() && !is_decided(*found, false)) return std::nullopt;
  return found - branch.image.begin();
}

std::optional<Value> Epilogue::value_in(const Branch& branch, Location cell) {
  if (const auto written = branch.written.find(cell); written != branch.written.end()) return written->second;
  const Value in_leaf = branch.trial->leaf.value(automaton_, cell);
  if (!branch.trial->varying.contains(orbits_.id_of(atoms_.of(cell)))) return in_leaf;
  const std::optional<std::size_t> place = look_at(branch, atoms_.of(cell));
  if (!place) return std::nullopt;
  return *place == branch.image.size() ? in_leaf : atoms_[branch.image[*place]].value;
}

Epilogue::Progress Epilogue::move(Branch& branch, Value read) {
  const std::optional<StateId> next = automaton_.try_next(branch.main, read);
  if (!next || ++branch.events > kMostEvents) return Progress::Strays;
  branch.main = *next;
  return Progress::Moved;
}

// A worker without peers keeps its seat, but its result may still name those who change theirs.
Epilogue::Progress Epilogue::join(Branch& branch, const Action& action) {
  const StateId start = symmetry_.start_of(action.other);
  if (start == StateId::Absent || !branch.trial->varying.contains(orbits_.id_of(atoms_.of(start)))) {
    const Action& joined = automaton_.action(branch.trial->leaf.state(action.other));
    return joined.kind == ActionKind::Ended ? move(branch, joined.operand) : Progress::Stopped;
  }
  const std::optional<std::size_t> place = look_at(branch, atoms_.of(start));
  if (!place) return Progress::Doubts;
  if (*place == branch.image.size()) return Progress::Stopped;
  const Value result = automaton_.action(atoms_[branch.image[*place]].state).operand;
  branch.image.erase(branch.image.begin() + static_cast<std::ptrdiff_t>(*place)); // no one is joined twice
  return move(branch, result);
}

Epilogue::Progress Epilogue::advance(Branch& branch) {
  const Action action = automaton_.action(branch.main);
  if (!action.is_event()) return Progress::Stopped;
  if (action.kind == ActionKind::Join) return join(branch, action);
  if (!action.is_access()) return action.kind == ActionKind::Fence ? move(branch, 0) : Progress::Strays;
  const std::optional<Value> read =
      action.uses_value || action.is_partial() ? value_in(branch, action.location) : 0;
  if (!read) return Progress::Doubts;
  const Effect effect = effect_of(action, *read);
  if (effect.waits()) return Progress::Stopped;
  if (effect.writes()) branch.written[action.location] = effect.written;
  return move(branch, *read);
}

// The usual end of a run that is not counted. If `main` joins more peers than have ended before it looks at
// any of them, it waits for one, and which one does not matter.
bool Epilogue::waits_on_every_image(Branch branch) {
  std::map<Seat, std::ptrdiff_t> ended; // by the first of their peers
  for (const Sitter& sitter : orbits_.seating())
    ended[sitter.first_peer] +=
        automaton_.action(branch.trial->leaf.state(sitter.thread)).kind == ActionKind::Ended ? 1 : 0;
  if (branch.trial->end != end_in(branch.main) || !branch.trial->shown.empty()) return false;
  for (Progress progress = Progress::Moved; progress == Progress::Moved;) {
    const Action action = automaton_.action(branch.main);
    const Sitter* sitter = action.kind == ActionKind::Join ? sitter_of(action.other) : nullptr;
    if (sitter == nullptr) {
      progress = advance(branch);
      continue;
    }
    if (end_in(branch.main) != branch.trial->end) return false;
    if (--ended[sitter->first_peer] < 0) return true;
    if (action.uses_value) return false;
    progress = move(branch, 0);
  }
  return false;
}

void Epilogue::split(const Branch& branch, Doubt doubt) {
  const Sitter& sitter = orbits_.seating()[doubt.seat];
  Reseating reseating;
  while (reseating.size() < branch.decided.size()) reseating.add(reseating.next_id());
  for (Seat seat = sitter.first_peer; seat != sitter.end_of_peers; seat = make_id<Seat>(raw(seat) + 1)) {
    if (branch.decided[seat] != 0) continue;
    Branch part = branch;
    std::swap(reseating[seat], reseating[doubt.seat]);
    for (Atom& atom : part.image) atom = orbits_.image(atom, reseating);
    std::swap(reseating[seat], reseating[doubt.seat]);
    part.decided[doubt.asks_who ? doubt.seat : seat] = 1;
    branches_.push_back(std::move(part));
  }
}

bool Epilogue::is_new(const Branch& branch) {
  footprints_.catch_up();
  parts_.clear();
  for (const Atom atom : branch.image) {
    const Location cell = atoms_[atom].location;
    const auto is_decided = [&](const Orbits::Mention& mention) { return branch.decided[mention.seat] != 0; };
    if (cell == Location::None || is_needed(branch.main, cell) ||
        !std::ranges::all_of(orbits_.mentions(atoms_.of(cell)), is_decided))
      parts_.push_back({atom, 1});
  }
  normal_form_.apply(parts_, branch.decided);
  std::ranges::sort(parts_, {}, &Part::atom);
  key_ = encode(branch.trial->number) + encode(branch.main) + encode(branch.decided) + encode(parts_);
  for (const auto& [cell, value] : branch.written)
    if (is_needed(branch.main, cell)) key_ += encode(cell) + encode(value);
  if (tried_.find(key_)) return false;
  tried_.insert(key_, {});
  return true;
}

Epilogue::Progress Epilogue::compare_end(const Branch& branch) {
  if (end_in(branch.main) != branch.trial->end) return Progress::Strays;
  for (const auto& [cell, value] : branch.trial->shown)
    if (const std::optional<Value> own = value_in(branch, cell); own != value)
      return own ? Progress::Strays : Progress::Doubts;
  return Progress::Stopped;
}

bool Epilogue::ends_alike(Branch branch) {
  const std::size_t events_before = branch.events;
  Progress progress = Progress::Moved;
  while (progress == Progress::Moved) progress = advance(branch);
  automaton_.count_work(branch.events - events_before);
  if (progress == Progress::Stopped) progress = compare_end(branch);
  if (progress == Progress::Strays) return false;
  const bool is_root =
      branch.events == 0 && std::ranges::count(branch.decided, 1) == 0; // `is_new` has seen it
  if (progress == Progress::Doubts && (is_root || is_new(branch))) split(branch, doubt_);
  return true;
}

bool Epilogue::try_some_branches() {
  constexpr std::size_t kBranchesInTurn = 32;
  bool all_alike = true;
  for (std::size_t tried = 0; tried < kBranchesInTurn && !branches_.empty(); ++tried) {
    Branch branch = std::move(branches_.back());
    branches_.pop_back();
    all_alike &= ends_alike(std::move(branch));
  }
  return all_alike;
}

std::size_t Epilogue::bytes() const {
  return trials_.bytes() + tried_.bytes() +
         (branches_.empty()
              ? 0
              : branches_.size() * (sizeof(Branch) + branches_.back().image.size() * sizeof(Atom)));
}

} // namespace tracecount
