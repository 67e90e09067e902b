#include "core/search/merging/horizon/horizon.hpp"

#include "core/support/bytes/count_bytes.hpp"

namespace tracecount {

Horizon::Pointer Horizon::try_on(Ground<ScMachine>& ground, Precedent precedent) {
  if (ground.options.endings != nullptr) return nullptr;
  std::optional<Observer> observer = Observer::find(
      ground.machine.automaton(),
      ground.options.eager_after || precedent ? Observer::Pick::Any : Observer::Pick::Worthwhile,
      precedent ? std::optional(decode<ThreadId>(*precedent)) : std::nullopt);
  return observer ? std::make_unique<Horizon>(ground, std::move(*observer)) : nullptr;
}

// The search first takes a long writer to its end a few times, and only then shows what the observer does.
std::uint64_t Horizon::steps_before_try(const Automaton& automaton) {
  const auto writes = std::ranges::count_if(automaton.steps(), [&](const Automaton::Step& step) {
    return automaton.action(step.from).may_write();
  });
  return std::max<std::uint64_t>(50'000, 4 * static_cast<std::uint64_t>(writes));
}

Standing Horizon::catch_up() {
  return progress_ == Observer::Progress::Ready && observer_.is_closed() ? Standing::Holds
                                                                         : Standing::Refuted;
}

bool Horizon::begin_pass() {
  open_.assign(1, current_ = {});
  forget();
  is_used_ = false;
  return true;
}

void Horizon::forget() {
  counts_.clear();
  rests_.clear();
  reaches_.clear();
  for (OpenNode& node : open_) node.rest = Rest::None;
}

void Horizon::note_step(World& /*world*/, Turn turn, std::size_t depth) {
  observed_.resize(depth);
  current_.observed = (depth == 0 ? 0 : observed_.back()) + (turn.thread == observer_.thread() ? 1 : 0);
  observed_.push_back(current_.observed);
  note_reach(0);
}

bool Horizon::make_key(const OpenNode& node) {
  const Steps reach = reaches_[node.rest];
  if (!observer_.differs_later(node.observer, reach)) return false;
  key_ = encode(node.rest);
  put(key_, reach);
  put(key_, observer_.class_within(node.observer, reach));
  return true;
}

const Count* Horizon::recall(const World& world, const SleepSet& asleep) {
  constexpr Steps kStepsInRest = 2; // so that the phases of a loop each have a reach of their own
  current_.rest = Rest::None;
  current_.observer = asleep.empty() ? world.state(observer_.thread()) : StateId::Absent;
  if (current_.observer == StateId::Absent) return nullptr;
  others_ = world;
  others_.hide(observer_.thread());
  rest_key_ = encode(observer_.class_within(current_.observer, kStepsInRest));
  machine_.put_key(rest_key_, others_, {});
  const std::optional<std::string_view> rest = rests_.find(rest_key_);
  if (!rest) return nullptr;
  current_.rest = decode<Rest>(*rest);
  std::optional<std::string_view> value = make_key(current_) ? counts_.find(key_) : std::nullopt;
  if (!value) return nullptr;
  take_limbs(*value, known_);
  reuse(*value);
  is_used_ = true;
  return &known_;
}

void Horizon::open() {
  if (current_.observer != StateId::Absent && current_.rest == Rest::None)
    rests_.insert(rest_key_, encode(current_.rest = reaches_.add(0)));
  current_.furthest = current_.observed;
  open_.push_back(current_);
}

void Horizon::close(const Count& executions, std::string& note) {
  const OpenNode node = open_.back();
  open_.pop_back();
  open_.back().furthest = std::max(open_.back().furthest, node.furthest);
  const Steps reach = node.furthest - node.observed;
  put(note, reach);
  if (node.rest == Rest::None) return;
  reaches_[node.rest] = std::max(reaches_[node.rest], reach);
  if (!make_key(node) || counts_.find(key_)) return;
  std::string value;
  put_limbs(value, executions);
  put(value, reach);
  counts_.insert(key_, value);
  if (table_bytes() > memory_bytes_ / 8) counts_.drop_older_half();
  if (rests_.bytes() > memory_bytes_ / 16) forget();
}

void Horizon::reuse(std::string_view& note) {
  Steps reach = 0;
  take(note, reach);
  note_reach(reach);
}

} // namespace tracecount
