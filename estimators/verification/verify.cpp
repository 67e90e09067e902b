// `memo` searches the thorough program, and takes turns with a first look. Its count is not needed, so the
// first deadlock ends it. Under a bound on preemptions it tries the interleavings themselves, since a race
// shows only in one that brings its two accesses together.
#include "tracecount/verify.hpp"

#include "core/automaton/refusals.hpp"
#include "core/automaton/settle.hpp"
#include "core/count/exact_search.hpp"
#include "core/load/front_end.hpp"
#include "core/search/first_look/few_preemptions.hpp"
#include "core/search/first_look/first_look.hpp"
#include "estimators/verification/coverage.hpp"
#include "tracecount/real.hpp"

namespace tracecount {
namespace {

/// A process may end while a thread of its background still waits, and such a run is no execution.
bool never_ends(const Automaton& automaton) {
  return std::ranges::none_of(automaton.steps(), [&](const Automaton::Step& step) {
    return automaton.action(step.to).ends_process || automaton.action(step.to).kind == ActionKind::Exited;
  });
}

class Verifier {
public:
  Verifier(const Program& program, const VerifyOptions& options)
      : program_(program), options_(options), deadline_(options.limits) {}

  Verification run() {
    try {
      const Backstop backstop(deadline_);
      settle(program_.executable(), [&](const ExecutablePtr& executable) { search(executable); });
    } catch (const ProgramBug& bug) {
      result_.bug = bug;
    } catch (const Overrun&) {
      stopped_by(deadline_.cause());
    } catch (const LimitReached& limit) {
      result_.reasons.emplace_back(limit.what());
    } catch (const std::bad_alloc&) {
      stopped_by("the memory limit");
    }
    judge();
    return std::move(result_);
  }

private:
  void stopped_by(const std::string& cause) { result_.reasons.push_back(cause + " ended the search"); }

  void search(const ExecutablePtr& executable) {
    constexpr double kSecondsPastEndlessRun = 5;
    if (const std::optional<std::uint32_t> bound = executable->program.preemptions)
      return search_within(*bound, executable);
    FirstLook look(executable, options_.limits.memory_mib);
    try {
      search_beside(look, executable);
    } catch (const EndlessLoop& loop) {
      look.look_past_endless_run(deadline_.within(kSecondsPastEndlessRun));
      take_from(look);
      result_.reasons.emplace_back(loop.what());
    }
  }

  void search_within(std::uint32_t bound, const ExecutablePtr& executable) {
    constexpr double kTurn = 0.25;
    FewPreemptions search(executable, (options_.limits.memory_mib << 20U) / 2);
    try {
      while (search.finished_bound() != bound && !search.has_tried_all() && !result_.findings.deadlock) {
        if (deadline_.passed()) return stopped_by(deadline_.cause());
        search.run(deadline_.within(kTurn));
        result_.preemptions = search.has_tried_all() ? bound : search.finished_bound();
        merge(result_.findings, search.findings());
      }
      never_ends_ = !search.has_met_an_end() && never_ends(search.automaton());
    } catch (const EndlessLoop& loop) {
      result_.reasons.emplace_back(loop.what());
    }
  }

  void search_beside(FirstLook& look, const ExecutablePtr& executable) {
    constexpr double kSecondsBefore = 0.006;
    constexpr std::size_t kRunsBefore = 2;
    look.look(kSecondsBefore, deadline_, kRunsBefore);
    if (!take_from(look)) return;
    bool has_memory = true;
    const ExactEnd end = search_exactly(
        executable,
        {.memory_mib = options_.limits.memory_mib,
         .jobs = options_.limits.jobs,
         .after_turn = [&](ModelMemo& memo) { return take_from(memo) && give_others_a_turn(look); },
         .from_memo =
             [&](ModelMemo& memo, MemoStatus status) {
               take_from(memo);
               never_ends_ =
                   status == MemoStatus::Done && memo.counted() == 0 && never_ends(memo.automaton());
             },
         .by_trust = [&] { return has_memory = false; }},
        deadline_);
    if (end != ExactEnd::Done) stopped_by(has_memory ? deadline_.cause() : "the memory limit");
  }

  // These three give whether the search should go on.
  bool take_from(ModelMemo& memo) {
    result_.searched = memo.counted();
    merge(result_.findings, memo.findings());
    if (options_.progress) options_.progress(result_.searched);
    return !result_.findings.deadlock;
  }

  bool take_from(const FirstLook& look) {
    result_.preemptions = std::max(result_.preemptions, look.finished_bound());
    merge(result_.findings, look.findings());
    return !result_.findings.deadlock;
  }

  /// A turn of `memo` takes a quarter of a second.
  bool give_others_a_turn(FirstLook& look) {
    constexpr double kSecondsOfCloseLook = 10;
    constexpr double kFirstTurns = 0.1;
    constexpr double kLaterTurns = 0.025;
    look.look(watch_.seconds() < kSecondsOfCloseLook ? kFirstTurns : kLaterTurns, deadline_);
    if (!take_from(look)) return false;
    estimate_if_due();
    return !result_.findings.deadlock;
  }

  /// Now and then, so that an interrupt finds it done, and before a time limit.
  void estimate_if_due() {
    constexpr double kLongest = 5;
    constexpr double kTwoTurns = 0.8;
    const double so_far = watch_.seconds();
    const bool is_last_chance = !result_.whole && deadline_.seconds_left() < kTwoTurns + so_far / 4;
    if (so_far < next_estimate_ && !is_last_chance) return;
    next_estimate_ = 8 * std::max(so_far, 1.0);
    Limits limits = options_.limits;
    limits.seconds = std::min({std::max(so_far / 8, 0.2), kLongest, deadline_.seconds_left()});
    try {
      const Estimate size = estimate(program_, {.seed = options_.seed, .limits = limits, .try_exact = false});
      result_.whole = size.value;
      merge(result_.findings, size.findings);
    } catch (const LimitReached&) { // not one trial fits in so short a time
    }
  }

  void judge() {
    describe_coverage(program_, result_);
    if (const std::optional<Schedule>& deadlock = result_.findings.deadlock; deadlock && !result_.bug)
      result_.bug.emplace(deadlock->back().where + ": deadlock: threads are left waiting forever", *deadlock);
    if (result_.findings.cut) result_.reasons.emplace_back("LoadOptions::unroll has cut some runs");
    for (const std::string& gap : program_.executable()->program.gaps) result_.reasons.push_back(gap);
    if (never_ends_ && !result_.findings.cut)
      result_.reasons.emplace_back(
          "no run comes to the end: each fails an assumption, or leaves a thread spinning");
    if (result_.bug) {
      result_.reasons.clear();
      result_.preemptions.reset();
    }
    if (result_.whole && *result_.whole < to_real(result_.searched)) result_.whole.reset();
    using Verdict = Verification::Verdict;
    result_.verdict = result_.bug               ? Verdict::Bug
                      : result_.reasons.empty() ? Verdict::Verified
                                                : Verdict::Incomplete;
  }

  const Program& program_;
  const VerifyOptions& options_;
  Deadline deadline_;
  Stopwatch watch_;
  double next_estimate_ = 4;
  bool never_ends_ = false;
  Verification result_;
};

Program reloaded(const Program& program, bool thorough) {
  LoadOptions options = program.origin()->named;
  options.model = program.model();
  options.thorough = thorough;
  return load_sources(program.origin()->sources, options);
}

/// A run that is refused may be one that only the liberties make, such as a loop that they keep from being
/// idle. The program without them may still have a bug.
Verification without_liberties(const Program& program, VerifyOptions options, const Deadline& deadline,
                               const std::string& cause) {
  const Program plain = reloaded(program, false);
  options.limits = deadline.left_of(options.limits);
  Verification result = Verifier(plain, options).run();
  describe_coverage(program, result);
  if (result.bug) return result;
  result.verdict = Verification::Verdict::Incomplete;
  result.preemptions.reset();
  result.reasons.push_back("only the runs of a plain count were searched, since among the others " + cause);
  return result;
}

} // namespace

Verification verify(const Program& program, const VerifyOptions& options) {
  if (!program.origin()) return Verifier(program, options).run();
  const Program thorough = program.executable()->program.is_thorough ? program : reloaded(program, true);
  const Deadline deadline(options.limits);
  try {
    return Verifier(thorough, options).run();
  } catch (const InputError& refusal) {
    const std::string cause = refusal.what();
    return without_liberties(thorough, options, deadline, cause.substr(0, cause.find_first_of(";\n")));
  }
}

} // namespace tracecount
