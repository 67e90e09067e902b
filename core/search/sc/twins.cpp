#include "core/search/sc/twins.hpp"

namespace tracecount {
namespace {

constexpr ThreadId kJoiner{};
constexpr std::size_t kMostTwins = 64; // rows and mirrored steps grow with the square of their number
constexpr std::size_t kMostEventsInRow = 5 * kMostTwins;
constexpr ThreadCode kNameless = ThreadCode{1} << 33U; // above the code of any state

} // namespace

std::optional<Twins> Twins::of(Automaton& automaton) {
  std::optional<Anonymity> anonymity = Anonymity::of(automaton.program());
  return anonymity ? std::optional(Twins(automaton, std::move(*anonymity))) : std::nullopt;
}

Twins::Twins(Automaton& automaton, Anonymity anonymity)
    : automaton_(&automaton), anonymity_(std::move(anonymity)) {
  for (std::uint32_t child = 0; child < kMostTwins; ++child)
    early_children_.insert(child_name(automaton.name(kJoiner), child).value());
}

Twins::Shape Twins::shape_of(StateId state) {
  if (!shapes_.has(state)) shapes_.resize(automaton_->state_count(), Shape::Unknown);
  if (shapes_[state] != Shape::Unknown) return shapes_[state];
  ThreadState thread = automaton_->inspect(state);
  const bool goes_on = thread.running() || thread.status == ActionKind::Spinning;
  if (!early_children_.contains(thread.name) ||
      (goes_on && !anonymity_.is_nameless(thread.frames.front().function)))
    return shapes_[state] = Shape::Named;
  thread.name = ThreadName::None;
  std::string bytes;
  thread.pack(*automaton_->executable(), bytes);
  if (const auto known = shape_ids_.find(bytes)) return shapes_[state] = decode<Shape>(*known);
  shape_ids_.insert(bytes, encode(shapes_[state] = families_.add({})));
  return shapes_[state];
}

// The steps are only imagined: a run may never get to them, and then they must not show a bug or a refusal.
Twins::Row Twins::find_row(const World& world, StateId main) {
  Row row{.cells = automaton_->location_count()};
  std::string packed(automaton_->packed(main));
  ThreadState thread;
  Request next{automaton_->action(main)};
  if (next.action.kind == ActionKind::Join) next.other = automaton_->name(next.action.other);
  for (std::size_t events = 0; events < kMostEventsInRow; ++events) {
    const Action& action = next.action;
    thread.unpack(*automaton_->executable(), packed);
    Value value = 0;
    if (action.kind == ActionKind::Join && !action.uses_value) {
      const auto child = early_children_.find(next.other);
      if (child == early_children_.end() || early_children_.index_of(child) >= thread.kin.children) break;
      row.threads.push_back(*std::ranges::lower_bound(automaton_->threads(), next.other, {},
                                                      [&](ThreadId each) { return automaton_->name(each); }));
    } else if (action.kind == ActionKind::Read && anonymity_.is_own_read(thread.frames.back().pc)) {
      const bool is_met = action.location != Location::None;
      value = is_met ? world.value(*automaton_, action.location)
                     : automaton_->blocks().initial_value(next.address, action.cell_bits);
      if (is_met) row.reads.emplace_back(action.location, value);
      row.reads_unmet_cell |= !is_met;
    } else {
      break;
    }
    const std::optional<Request> imagined = automaton_->imagine(packed, value);
    if (!imagined) break;
    next = *imagined;
  }
  return row;
}

const Twins::Row& Twins::row_ahead(const World& world) {
  const StateId main = world.state(kJoiner);
  const auto holds = [&](const std::pair<Location, Value>& read) {
    return world.value(*automaton_, read.first) == read.second;
  };
  const auto [known, is_new] = rows_.try_emplace(static_cast<std::uint32_t>(main));
  Row& row = known->second;
  if (is_new || (row.reads_unmet_cell && row.cells != automaton_->location_count()) ||
      !std::ranges::all_of(row.reads, holds))
    row = find_row(world, main);
  return row;
}

void Twins::drop_names(const World& world, std::vector<ThreadCode>& codes) {
  for (const ThreadId thread : row_ahead(world).threads)
    if (const Shape shape = shape_of(world.state(thread)); shape != Shape::Named)
      codes[raw(thread)] = kNameless + 2 * raw(shape);
}

void Twins::mirror_steps() {
  for (; steps_mirrored_ < automaton_->steps().size(); ++steps_mirrored_) {
    const Automaton::Step step = automaton_->steps()[steps_mirrored_];
    if (const Shape shape = shape_of(step.to);
        shape != Shape::Named && families_[shape].states.insert(step.to).second)
      for (const Value value : families_[shape].values) automaton_->next(step.to, value);
    if (const Shape shape = shape_of(step.from);
        shape != Shape::Named && families_[shape].values.insert(step.read).second)
      for (const StateId twin : families_[shape].states) automaton_->next(twin, step.read);
  }
}

std::size_t Twins::bytes() const {
  constexpr std::size_t kBytesInFamily = 16;
  return shapes_.capacity() * (sizeof(Shape) + kBytesInFamily) + shape_ids_.bytes() +
         families_.capacity() * sizeof(Family);
}

} // namespace tracecount
