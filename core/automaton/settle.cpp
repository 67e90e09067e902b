#include "core/automaton/settle.hpp"

#include "core/automaton/interpreter/clearing.hpp"
#include "core/automaton/runs/witness.hpp"

#include <random>
#include <set>
#include <unordered_map>

namespace tracecount {
namespace {

/// Random interleavings on a memory of bytes, which needs no layout. One search for each overlap would take
/// quadratic time on an array that is cleared whole and then used cell by cell; these runs find them in bulk.
class ByteRuns {
public:
  /// The cuts of `watches` are only those at the ends of mappings (interpreter/clearing.hpp).
  ByteRuns(const Executable& executable, MemoryLayout watches)
      : executable_(with_assumptions(executable, {.layout = std::move(watches)})),
        blocks_(executable_->program), interpreter_(*executable_, blocks_) {}

  /// The accesses that overlap one of another extent, and all that go to a watched mapping.
  std::vector<SizedAccess> overlaps() {
    constexpr std::size_t kMostRuns = 20; // with kMostEvents in all, a tenth of a second at worst
    refusal_of([&] {                      // the search will meet it for itself
      for (std::size_t run = 0; run < kMostRuns && events_ < kMostEvents / 4; ++run) make_run(run);
    });
    std::set<SizedAccess> found = std::move(watched_);
    for (auto first = seen_.begin(); first != seen_.end(); ++first)
      for (auto second = std::next(first); second != seen_.end() && second->extent.overlaps(first->extent);
           ++second)
        if (second->extent != first->extent) found.insert({*first, *second});
    return {found.begin(), found.end()};
  }

private:
  void make_run(std::size_t seed) {
    std::mt19937_64 random(seed);
    memory_.clear();
    threads_.clear();
    const StartingThread& main = executable_->program.threads.front();
    start(ThreadName{1}, main.function, main.arguments);
    for (std::size_t at = 0, idle = 0; idle < threads_.size() && events_ < kMostEvents; ++events_) {
      idle = step(at) ? 0 : idle + 1;
      at = idle == 0 && random() % 8 == 0 ? random() % threads_.size()
                                          : (at + (idle == 0 ? 0 : 1)) % threads_.size();
    }
  }

  void start(ThreadName name, FunctionId function, std::span<const Value> arguments) {
    interpreter_.start(name, function, arguments);
    threads_.push_back(std::exchange(interpreter_.thread(), {})); // or a join would find what is left of it
  }

  /// False if the thread cannot move.
  bool step(std::size_t thread) {
    std::swap(interpreter_.thread(), threads_[thread]);
    const Request request = interpreter_.request();
    const std::optional<Value> read = request.action.is_access() ? access(request) : synchronise(request);
    if (read) interpreter_.resume(*read);
    std::swap(interpreter_.thread(), threads_[thread]);
    if (request.action.kind == ActionKind::Spawn)
      start(request.other, request.function, {&request.action.operand, 1});
    return read && request.action.kind != ActionKind::Spinning;
  }

  [[nodiscard]] std::optional<Value> synchronise(const Request& request) const {
    if (is_one_of(request.action.kind, ActionKind::Fence, ActionKind::Choose, ActionKind::Spawn,
                  ActionKind::Spinning))
      return 0;
    const auto other = std::ranges::find(threads_, request.other, &ThreadState::name);
    const bool joins = request.action.kind == ActionKind::Join && other != threads_.end() &&
                       other->status == ActionKind::Ended;
    return joins ? std::optional(other->stop.result) : std::nullopt;
  }

  std::optional<Value> access(const Request& request) {
    const Action& action = request.action;
    const std::uint64_t bytes = (action.bits + 7U) / 8U;
    const SizedAccess made{blocks_.extent(request.address, bytes), action.order != MemoryOrder::NonAtomic};
    seen_.insert(made);
    for (const SizedAccess& word :
         untouched_words(executable_->program.assumptions.layout, blocks_, request.address, bytes))
      watched_.insert({word, made});
    const bool is_pair = action.bits == kPairBits;
    const Value old = is_pair ? handle_of({load(request.address, 8), load(request.address + 8, 8)})
                              : wrap(load(request.address, bytes), action.bits);
    const Effect effect = effect_of(action, old);
    for (unsigned byte = 0; byte < bytes && effect.writes(); ++byte)
      memory_[request.address + byte] = static_cast<std::uint8_t>(
          is_pair ? part_of_pair(effect.written, 8 * byte, 8) : effect.written >> (8 * byte));
    return effect.waits() ? std::nullopt : std::optional(old);
  }

  std::uint64_t load(Address address, std::uint64_t bytes) {
    const Value initial = blocks_.initial_value(address, static_cast<unsigned>(8 * bytes));
    std::uint64_t word = 0;
    for (std::uint64_t byte = 0; byte < bytes; ++byte) {
      const auto first = static_cast<std::uint8_t>(initial == kUninitialised ? 0 : initial >> (8 * byte));
      word |= std::uint64_t{memory_.try_emplace(address + byte, first).first->second} << (8 * byte);
    }
    return word;
  }

  ExecutablePtr executable_;
  Blocks blocks_;
  Interpreter interpreter_;
  std::vector<ThreadState> threads_;
  std::unordered_map<Address, std::uint8_t> memory_;
  std::set<SizedAccess> seen_;
  std::set<SizedAccess> watched_;
  std::size_t events_ = 0;
};

/// At the first overlap, and when a mapping comes to be watched, it also takes what random runs find.
bool refine_in_bulk(MemoryLayout& layout, const Executable& executable,
                    const std::vector<SizedAccess>& accesses) {
  MemoryLayout watches{.salt = layout.salt};
  if (accesses.front().extent.bytes == 0) watches.refine(accesses);
  const bool looks_ahead = layout.is_plain() || !watches.is_plain();
  return layout.refine(accesses) &&
         (!looks_ahead || layout.refine(ByteRuns(executable, std::move(watches)).overlaps()));
}

} // namespace

ExecutablePtr with_fewer_assumptions(const Executable& executable, const WrongAssumption& wrong) {
  constexpr std::uint32_t kMostSalts = 8; // two collide once in a hundred times at 100,000 blocks
  const Assumptions& before = executable.program.assumptions;
  Assumptions assumed = before;
  switch (wrong.cause()) {
  case WrongAssumption::Cause::NotRobust: assumed.is_robust = false; break;
  case WrongAssumption::Cause::ClassTwice: assumed.is_robust = assumed.meets_classes_once = false; break;
  case WrongAssumption::Cause::NotAlike: assumed.has_alike_threads = false; break;
  case WrongAssumption::Cause::RacingRead: assumed.has_racing_reads = true; break;
  case WrongAssumption::Cause::EndlessRun: assumed.restoring.is_on = true; break;
  case WrongAssumption::Cause::Contest: {
    const Extent cell = wrong.accesses().front().extent;
    if (std::vector<Extent>& all = assumed.restoring.contested; !std::ranges::binary_search(all, cell))
      all.insert(std::ranges::upper_bound(all, cell), cell);
    break;
  }
  case WrongAssumption::Cause::Collision:
    if (++assumed.layout.salt > kMostSalts)
      throw LimitReached(std::string(wrong.what()) + ": too large to count: too many blocks of memory");
    break;
  case WrongAssumption::Cause::Overlap:
    if (!refine_in_bulk(assumed.layout, executable, wrong.accesses()))
      throw InputError(std::string(wrong.what()) +
                       ": unsupported: overlapping atomic accesses that span more than 8 bytes, and not 16");
    break;
  }
  if (assumed == before)
    throw std::logic_error(std::string(wrong.what()) + ": the assumptions do not settle");
  return with_assumptions(executable, std::move(assumed));
}

} // namespace tracecount
