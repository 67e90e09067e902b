#include "tests/fuzz/merging/comparison.hpp"

#include "core/automaton/settle.hpp"
#include "core/count/memo/model_memo.hpp"
#include "core/support/files/file_output.hpp"
#include "tests/fuzz/merging/plain_search.hpp"
#include "tracecount/option_values.hpp"
#include "tracecount/schedule.hpp"

#include <fmt/core.h>

#include <random>
#include <set>

namespace tracecount::fuzz {
namespace {

struct Answer {
  std::optional<Count> executions{}; ///< empty after a bug
  Findings findings{};
  Schedule bug{};
  std::vector<Value> digests{}; ///< of the plain search
  Mechanisms mechanisms{};
  std::size_t resumptions = 0;
  std::uint64_t steps = 0;

  [[nodiscard]] std::string text() const {
    if (!executions) return "a bug";
    return executions->str() + (findings.deadlock ? ", a deadlock" : "") + (findings.hang ? ", a hang" : "");
  }
};

/// Empty if the search is too large.
template <class Search> std::optional<Answer> answer_of(const ExecutablePtr& executable, Search search) {
  try {
    return settle(executable, search);
  } catch (const ProgramBug& bug) {
    return Answer{.bug = bug.schedule()};
  } catch (const LimitReached&) {
    return std::nullopt;
  }
}

MachineKind own_machine(const Executable& executable) { return model_kind(executable.model).value().machine; }

std::optional<Answer> by_plain_search(const ExecutablePtr& executable, std::uint64_t most_steps) {
  return answer_of(executable, [&](const ExecutablePtr& settled) {
    return with_machine(own_machine(*settled), [&]<class M>() {
      std::set<Value> digests;
      const auto& globals = settled->program.globals;
      const auto digest = std::ranges::find(globals, "digest", &Global::name);
      PlainSearch<M> search(settled, most_steps, [&](const Automaton& automaton, const World& world) {
        if (const Location cell =
                digest == globals.end() ? Location::None : automaton.location_at(digest->address);
            cell != Location::None)
          digests.insert(world.value(automaton, cell));
      });
      const Count executions = search.count();
      return Answer{executions, search.findings(), {}, {digests.begin(), digests.end()}};
    });
  });
}

MergingOptions eagerly(const Mechanisms& without) {
  return {.memory_bytes = std::size_t{1} << 28U, .without = without, .eager_after = 0};
}

std::optional<Answer> by_merging(const ExecutablePtr& executable, MachineKind (*machine)(const Executable&),
                                 const Mechanisms& without, std::uint64_t most_steps) {
  return answer_of(executable, [&](const ExecutablePtr& settled) {
    ModelMemo memo(settled, machine(*settled), eagerly(without));
    if (memo.run({}, most_steps) != MemoStatus::Done) throw LimitReached("too large");
    return Answer{memo.counted(), memo.findings(), {}, {}, memo.effort().mechanisms, 0, memo.effort().steps};
  });
}

/// Each sitting is a new `memo` that has only the checkpoint, and makes so many steps. They grow,
/// since the chores of one node must fit in one.
std::optional<Answer> in_sittings(const ExecutablePtr& executable, const MergingOptions& options,
                                  std::uint64_t steps, Help help, std::uint64_t most_steps) {
  const ScratchDirectory scratch;
  CheckpointStore store({scratch.path() / "never committed"}, "",
                        Origin{.sources = {Source()}, .headers = std::vector<Header>()});
  Checkpoint checkpoint(store, "", executable);
  std::size_t sittings = 0;
  return answer_of(executable, [&](const ExecutablePtr& settled) {
    checkpoint.change_assumptions(settled);
    for (;; ++sittings) {
      const Checkpoint stored(store, "", nullptr);
      // The number of helpers changes, and now and then the cache is lost.
      ModelMemo memo(stored.executable(), assumed_machine(*settled), options,
                     sittings % 3 == 2 ? Help() : help);
      if (sittings % 7 == 6 && !executable->program.counts_values()) checkpoint.clear({Section::Cache});
      memo.resume(checkpoint);
      if (!store.warnings().empty()) throw std::logic_error(store.warnings().front());
      const MemoStatus status = memo.run({}, memo.effort().steps + steps * (1 + sittings / 16));
      if (status == MemoStatus::Done)
        return Answer{memo.counted(), memo.findings(), {}, {}, memo.effort().mechanisms, sittings};
      if (status != MemoStatus::Paused || memo.effort().steps > most_steps) throw LimitReached("too large");
      memo.save(checkpoint);
    }
  });
}

/// To that finding, or with null to a bug.
bool replays(const Program& program, const Schedule& schedule, std::optional<Schedule> Findings::*finding) {
  try {
    const Replay again = replay(program, SavedSchedule::load(save_schedule(schedule), "schedule"));
    return !again.misfit && finding != nullptr && (again.findings.*finding).has_value();
  } catch (const ProgramBug&) {
    return finding == nullptr;
  }
}

bool all_replay(const Program& program, const Answer& answer) {
  if (!answer.executions) return replays(program, answer.bug, nullptr);
  const auto does = [&](std::optional<Schedule> Findings::*finding) {
    return !(answer.findings.*finding) || replays(program, *(answer.findings.*finding), finding);
  };
  return does(&Findings::deadlock) && does(&Findings::hang);
}

/// The same program, which fails on that digest.
ExecutablePtr doubting(const Executable& executable, Value digest) {
  Bytecode source = *executable.source;
  std::string& image = std::ranges::find(source.globals, "doubted", &Global::name)->image;
  image.clear();
  for (unsigned byte = 0; byte < sizeof digest; ++byte) image += static_cast<char>(digest >> (8 * byte));
  return prepare(std::move(source), executable.model);
}

// A bug that only one order of the workers has is what a wrong symmetry hides, and a random assertion is
// seldom one. So we take ends that the plain search has met, and plant a bug in each.
std::size_t plant_bugs(const Executable& executable, std::vector<Value> digests, const std::string& text,
                       std::uint64_t most_steps) {
  std::ranges::shuffle(digests, std::mt19937(static_cast<unsigned>(text.size())));
  digests.resize(
      std::min<std::size_t>(digests.size(), most_steps / (executable.model == Model::Sc ? 1000 : 10'000)));
  for (const Value digest : digests)
    if (const auto found = by_merging(doubting(executable, digest), assumed_machine, {}, 2 * most_steps);
        found && found->executions)
      throw std::logic_error(fmt::format("under {}, memo misses the bug with doubted = {}:\n{}",
                                         name_of(executable.model), digest, text));
  return digests.size();
}

} // namespace

void Comparisons::compare(const std::string& text, Language language, std::uint64_t most_steps) {
  const Program program =
      load_program_text(text, {.model = Model::Sc, .language = language, .tolerated = {Tolerable::Hangs}});
  ++programs;
  for (const auto& [name, model] : model_names()) {
    const ExecutablePtr executable = prepare(program.executable()->source, model);
    std::optional<Answer> expected = by_plain_search(executable, most_steps);
    const bool is_plain = expected.has_value();
    if (!is_plain)
      expected = by_merging(executable, own_machine,
                            {Mechanism::DeadEnds, Mechanism::Crew, Mechanism::Horizon, Mechanism::Lookalikes},
                            most_steps);
    ++(!expected ? too_large : is_plain ? with_plain_search : with_footprints_alone);
    if (!expected) return;
    bugs += expected->executions ? 0U : 1U;
    deadlocks += expected->findings.deadlock ? 1U : 0U;
    hangs += expected->findings.hang ? 1U : 0U;

    // A horizon keeps lookalikes out, and a robust program the model's own machine. So each gets a second
    // run.
    Mechanisms used;
    const auto hold = [&, name = name](MachineKind (*machine)(const Executable&), const Mechanisms& without) {
      const std::optional<Answer> found = by_merging(executable, machine, without, 2 * most_steps);
      if (!found) return;
      if (found->text() != expected->text() || !all_replay(executable, *found))
        throw std::logic_error(fmt::format(
            "under {}, memo gives {} and the plain search {}{}:\n{}", name, found->text(), expected->text(),
            found->text() == expected->text() ? ", but it does not replay" : "", text));
      used.insert(found->mechanisms.begin(), found->mechanisms.end());
    };
    hold(assumed_machine, {});
    if (model != Model::Sc || language == Language::Conc) hold(own_machine, {Mechanism::Horizon});
    planted_bugs += plant_bugs(*executable, expected->digests, text, most_steps);
    for (const Mechanism each : used) ++mechanisms[each];
  }
}

void Comparisons::compare_sittings(const std::string& text, Language language, std::uint64_t most_steps) {
  const Program program =
      load_program_text(text, {.model = Model::Sc, .language = language, .tolerated = {Tolerable::Hangs}});
  const std::size_t number = ++programs;
  const std::vector<Named<Model>> models = model_names();
  Bytecode classes = *program.executable()->source;
  constexpr std::array kInTurn{Equivalence::ReadsFrom, Equivalence::Value, Equivalence::ReadsFrom,
                               Equivalence::ReadsValueFrom, Equivalence::Mazurkiewicz};
  classes.equivalence = kInTurn.at(number % kInTurn.size());
  if (classes.equivalence == Equivalence::Mazurkiewicz) classes.preemptions = 1;
  const Model of_classes =
      number % kInTurn.size() == 0 ? models[number / kInTurn.size() % models.size()].value : Model::Sc;
  for (const ExecutablePtr& executable :
       {program.executable(),
        prepare(program.executable()->source, models[1 + number % (models.size() - 1)].value),
        prepare(std::move(classes), of_classes)}) {
    const Mechanisms without = number % 2 == 0 ? Mechanisms{Mechanism::Horizon} : Mechanisms();
    const std::optional<Answer> unbroken = by_merging(executable, assumed_machine, without, most_steps);
    if (!unbroken) continue;
    const std::uint64_t steps = unbroken->executions ? 1 + unbroken->steps / (3 + number % 11) : 150;
    const Help help{.helpers = number % 3 == 0 ? 2U : 0U, .is_eager = true};
    const std::optional<Answer> found =
        in_sittings(executable, eagerly(without), steps, help, 50 * most_steps);
    if (!found || found->text() != unbroken->text())
      throw std::logic_error(fmt::format("under {}, memo gives {}, and in sittings of {} steps {}:\n{}",
                                         name_of(executable->model), unbroken->text(), steps,
                                         found ? found->text() : "no end", text));
    resumptions += found->resumptions;
    bugs += found->executions ? 0U : 1U;
    for (const Mechanism each : found->mechanisms) mechanisms[each] += found->resumptions == 0 ? 0U : 1U;
  }
}

std::string Comparisons::summary() const {
  std::string text = fmt::format(
      "{} programs; {} comparisons with the plain search, {} with footprints alone, {} too large; "
      "{} bugs, {} deadlocks, {} hangs, {} planted bugs; {} resumptions",
      programs, with_plain_search, with_footprints_alone, too_large, bugs, deadlocks, hangs, planted_bugs,
      resumptions);
  for (const auto& [mechanism, times] : mechanisms)
    text += fmt::format("; {} {}", name_in(kMechanisms, mechanism), times);
  return text;
}

} // namespace tracecount::fuzz
