#include "core/count/exact_search.hpp"
#include "core/automaton/runs/random_run.hpp"
#include "core/models/equivalences.hpp"
#include "core/models/symmetry/alike.hpp"

namespace tracecount {
namespace {

MemoStatus take_turns(const ExecutablePtr& executable, ModelMemo& memo, const ExactSearch& search,
                      const Deadline& deadline) {
  constexpr double kTurn = 0.25; // long against a switch, and short for someone who waits
  if (search.most_steps) return memo.run(deadline, *search.most_steps);
  for (bool is_first = true;; is_first = false) {
    const MemoStatus status = memo.run(deadline.within(kTurn));
    // Its first run may be endless. A probe finds that out without keeping a million states.
    if (is_first && status == MemoStatus::Paused && memo.counted() == 0) probe(executable, deadline, 1);
    if (status != MemoStatus::Paused || deadline.passed() || (search.after_turn && !search.after_turn(memo)))
      return status;
  }
}

MemoStatus try_memo(const ExecutablePtr& executable, const ExactSearch& search, const Deadline& deadline) {
  const bool is_plain =
      search.endings == nullptr && !search.picks_executions && !search.most_steps && search.jobs > 0;
  ModelMemo memo(
      executable, assumed_machine(*executable),
      {.memory_bytes = search.memory_mib << 20U, .endings = search.endings, .without = search.without},
      {.helpers = is_plain ? search.jobs - 1 : 0});
  MemoStatus status = MemoStatus::Paused;
  try {
    if (search.before_turns) search.before_turns(memo);
    const MemoStatus reached = take_turns(executable, memo, search, deadline);
    if (reached == MemoStatus::Done) AlikeCheck().catch_up(memo.automaton());
    status = reached;
  } catch (const std::bad_alloc&) {
    status = MemoStatus::OutOfMemory;
  } catch (const Overrun&) {
    status = MemoStatus::Paused;
  } catch (const Endings::TooMany&) {
    status = MemoStatus::Paused;
  }
  search.from_memo(memo, status);
  return status;
}

} // namespace

ExactEnd search_exactly(const ExecutablePtr& executable, const ExactSearch& search,
                        const Deadline& deadline) {
  const MemoStatus status = try_memo(executable, search, deadline);
  if (status == MemoStatus::Done) return ExactEnd::Done;
  if (status == MemoStatus::Paused) return ExactEnd::Stopped;
  if (!has_trust_tree(*executable)) return ExactEnd::OutOfMemory;
  return search.by_trust() ? ExactEnd::Done : ExactEnd::Stopped;
}

} // namespace tracecount
