#include "core/automaton/native/hot_spots.hpp"

#include "core/automaton/interpreter/thread_state.hpp"
#include "tracecount/errors.hpp"
#include "tracecount/text.hpp"

#include <cstdlib>

namespace tracecount {

namespace {

/// A stretch that neither loops nor calls is over before entering it has paid.
bool can_run_long(const LocalCode& code, Pc entry) {
  return std::ranges::any_of(code.stretch_from(entry).inside, [&](Pc pc) {
    const Instruction& instruction = code.program().code[pc];
    return instruction.op == Op::Call ||
           (is_one_of(instruction.op, Op::Jump, Op::JumpUnless) && instruction.target <= pc);
  });
}

} // namespace

HotSpots::Policy HotSpots::policy_of_environment() {
  const char* const setting = std::getenv("TRACECOUNT_NATIVE");
  const std::string_view word = setting == nullptr ? "" : setting;
  if (word.empty()) return Policy::WhenHot;
  if (word == "never") return Policy::Never;
  if (word == "always") return Policy::Always;
  throw InputError("TRACECOUNT_NATIVE must be 'never' or 'always', not '" + printable(word) + "'");
}

const LocalCode& HotSpots::local_code() { return local_code_ ? *local_code_ : local_code_.emplace(program_); }

std::shared_ptr<const NativeCode> HotSpots::code() {
  const std::scoped_lock lock(mutex_);
  if (policy_ != Policy::Always) return code_;
  policy_ = Policy::Never;
  std::set<Pc> entries;
  for (Pc pc{}; program_.code.has(pc); pc = after(pc))
    if (local_code().is_entry(pc)) entries.insert(pc);
  if (entries.empty()) return nullptr;
  compile(entries, print_stretches(local_code(), entries));
  if (!code_)
    throw LimitReached("TRACECOUNT_NATIVE is 'always', but " TRACECOUNT_NATIVE_COMPILER
                       " has failed or run out of time");
  return code_;
}

// The outermost call of a pure function covers all that runs inside it.
std::shared_ptr<const NativeCode> HotSpots::sample(std::span<const Frame> frames, bool is_long) {
  constexpr std::size_t kMostInnerFrames = 4;
  const std::scoped_lock lock(mutex_);
  if (policy_ != Policy::WhenHot) return code_;
  for (std::size_t inner = 0; frames.size() > 1 && local_code().is_pure(frames.back().function); ++inner) {
    if (is_long && inner < kMostInnerFrames) ++heat_[frames.back().pc];
    frames = frames.first(frames.size() - 1);
  }
  ++heat_[frames.back().pc];
  if (++samples_ >= next_review_) review();
  return code_;
}

void HotSpots::review() {
  constexpr std::uint64_t kLeastShare = 50; // one sample in so many
  constexpr std::size_t kMostInstructions = 20'000;
  std::map<Pc, std::uint64_t> heat_of_entries;
  for (const auto& [pc, heat] : heat_)
    if (const std::optional<Pc> entry = local_code().entry_ahead_of(pc)) heat_of_entries[*entry] += heat;
  std::set<Pc> entries = entries_;
  std::uint64_t hottest = 0;
  for (const auto& [entry, heat] : heat_of_entries)
    if (heat * kLeastShare >= samples_ && can_run_long(local_code(), entry) && entries.insert(entry).second)
      hottest = std::max(hottest, heat);
  next_review_ = 2 * samples_;
  if (hottest == 0) return;
  const CSource source = print_stretches(local_code(), entries);
  if (source.instructions > kMostInstructions) return;
  if (const std::uint64_t cost = kCostOfStart + kCostOfInstruction * source.instructions; samples_ < cost) {
    next_review_ = cost;
    return;
  }
  compile(std::move(entries), source);
  heat_.clear();
  samples_ = 0;
}

void HotSpots::compile(std::set<Pc> entries, const CSource& source) {
  entries_ = std::move(entries);
  if (std::shared_ptr<const NativeCode> code = NativeCode::compile(source, entries_))
    code_ = std::move(code);
  else
    policy_ = Policy::Never;
}

} // namespace tracecount
