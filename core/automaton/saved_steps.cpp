// An automaton as a checkpoint keeps it: its steps in their order, from which the same numbers follow
// (shared_steps.hpp).
//
// Any release can interpret them again. But that can be most of the time of a count, so a step that has only
// computed also comes with its new state, packed. Only the engine that has packed it takes that.
#include "core/automaton/automaton.hpp"

#include "core/program/values/pairs.hpp"
#include "core/support/engine_digest.hpp"
#include "core/support/mix.hpp"

namespace tracecount {
namespace {

/// Checkpoints store these two, field by field.
struct SavedStep {
  AutomatonStep step;
  std::optional<Pair> pair{};          ///< that the value stands for
  std::optional<std::string> packed{}; ///< without contents if an earlier step has the state
};
struct SavedSteps {
  std::string engine;
  std::size_t first = 0;
  std::vector<SavedStep> steps{};
  std::uint64_t sign = 0; ///< of the events that they lead to
};

} // namespace

std::uint64_t Automaton::sign_of(Step step) const {
  const Action& next = action(step.to);
  return mix(mix(raw(step.to) << 8U | raw(next.kind)) +
             (next.is_access() ? raw(address(next.location)) : 0)) +
         static_cast<std::uint64_t>(next.operand);
}

bool Automaton::had_size(Size size) const {
  const auto is_within = [&](StateId state) { return raw(state) < size.states; };
  return size.states <= states_.size() && size.steps <= steps_.size() &&
         std::ranges::all_of(starts_, is_within) &&
         std::ranges::all_of(std::span(steps_).first(size.steps),
                             [&](Step step) { return is_within(std::max(step.from, step.to)); });
}

std::string Automaton::save_steps(std::size_t& next) const {
  constexpr std::size_t kMostBytes = 1U << 17U;
  constexpr std::size_t kStepsLookedBack = 1000;
  SavedSteps saved{std::string(engine_digest()), next};
  // States are numbered in the order of the steps that bring them, so this is at most the newest so far.
  StateId newest{};
  for (const Step step : std::span(steps_).first(next).last(std::min(next, kStepsLookedBack)))
    newest = std::max(newest, step.to);
  for (std::size_t bytes = 0; next < whole_steps() && bytes < kMostBytes; ++next) {
    const Step step = steps_[next];
    SavedStep& each = saved.steps.emplace_back(SavedStep{step});
    if (executable_->has_pairs)
      each.pair = pair_of(step.read);
    else if (only_computed_[next])
      each.packed = step.to > newest ? packed(step.to) : "";
    newest = std::max(newest, step.to);
    saved.sign += sign_of(step);
    bytes += sizeof(SavedStep) + each.packed.value_or("").size();
  }
  return encode(saved);
}

void Automaton::restore_step(Step step, std::string_view packed_successor) {
  const std::size_t index = steps_.size();
  if (states_.has(step.to)) {
    steps_.push_back(step);
  } else {
    interpreter_->thread().unpack(*executable_, packed_successor);
    log_step(step.from, step.read);
  }
  only_computed_.resize(steps_.size());
  only_computed_[index] = true;
  successor_on(step.from, step.read) = steps_[index].to;
}

bool Automaton::restore_steps(std::string_view bytes) {
  const auto saved = decode<SavedSteps>(bytes);
  const bool is_own = saved.engine == engine_digest();
  std::uint64_t sign = 0;
  for (std::size_t index = saved.first; const auto& [step, pair, packed_successor] : saved.steps) {
    Backstop::poll();
    if (index > steps_.size() || !states_.has(step.from)) return false;
    if (pair) handle_of(*pair);
    if (index == steps_.size() && is_own && packed_successor)
      restore_step(step, *packed_successor);
    else if (index == steps_.size() &&
             (action(step.from).is_event() || action(step.from).kind == ActionKind::Spinning))
      refusal_of([this, made = step] { make_step(made.from, made.read); }); // it may still number things
    if (index == steps_.size() || steps_[index].from != step.from || steps_[index].to != step.to)
      return false;
    sign += sign_of(steps_[index++]);
  }
  return sign == saved.sign;
}

} // namespace tracecount
