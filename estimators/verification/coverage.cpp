#include "estimators/verification/coverage.hpp"

#include "core/load/front_end.hpp"
#include "tracecount/option_values.hpp"

#include <fmt/format.h>

namespace tracecount {
namespace {

std::string bugs_in_c(const Executable& executable, const LoadOptions& options) {
  constexpr auto kWords = std::to_array<Named<Tolerable>>({{"hangs", Tolerable::Hangs},
                                                           {"uninitialised reads", Tolerable::Uninitialised},
                                                           {"dead locals", Tolerable::DeadLocals},
                                                           {"overflows", Tolerable::Arithmetic},
                                                           {"bad indices", Tolerable::Bounds},
                                                           {"a failing exit status", Tolerable::ExitStatus},
                                                           {"leaks", Tolerable::Leaks}});
  std::vector<std::string_view> bugs{"failed assertions", "deadlocks", "bad pointers"};
  if (executable.finds_races) bugs.emplace_back("data races");
  for (const auto& [words, kind] : kWords)
    if (!options.tolerated.contains(kind)) bugs.push_back(words);
  return fmt::format("{}", fmt::join(bugs, ", "));
}

void describe_c(const Program& program, const LoadOptions& options, Verification& verification) {
  const Executable& executable = *program.executable();
  verification.covered = {
      fmt::format("every run{} under {}, with spurious wake-ups and failures, any waiter, "
                  "reused addresses and slow threads",
                  restriction_of(program), name_of(executable.model)),
      options.sv_comp ? "calls of reach_error, and no other bug" : bugs_in_c(executable, options)};
  std::vector<std::string>& open = verification.not_covered;
  open = {
      "other inputs, more threads, and code that this program does not run",
      "failures of the system, such as of malloc; signals; other undefined behaviour, such as a use of "
      "unwritten bytes after a copy, an overrun through a pointer that stays in its block, or a use of a "
      "protected or unmapped part of a mapping",
      "in one thread, more than 2 spurious wake-ups, 3 spurious failures of a weak compare-and-swap, or any "
      "delay but one of a day; spurious failures of a try_lock"};
  for (const Tolerable kind : options.tolerated)
    open.push_back(fmt::format("what LoadOptions::tolerated = {} lets pass", name_in(kTolerables, kind)));
  if (!is_c11(executable.model))
    open.emplace_back(
        "what a compiler or another processor may reorder; volatile accesses are taken to synchronise");
  if (options.volatile_relaxed) open.emplace_back("races on volatile data");
}

} // namespace

void describe_coverage(const Program& program, Verification& verification) {
  const Executable& executable = *program.executable();
  const LoadOptions options = program.origin() ? program.origin()->named : LoadOptions();
  if (executable.program.threads_have_names)
    describe_c(program, options, verification);
  else
    verification.covered = {
        fmt::format("every run{} under {}", restriction_of(program), name_of(executable.model)),
        fmt::format("failed assertions, deadlocks, bad indices{}",
                    executable.finds_races ? ", data races" : "")};
  std::vector<std::string>& open = verification.not_covered;
  if (program.preemptions())
    open.push_back(
        fmt::format("the runs with more preemptions{}",
                    executable.finds_races ? ", and races whose accesses only those bring together" : ""));
  if (is_c11(executable.model))
    open.emplace_back("load buffering, in which relaxed reads see writes that come after them");
  if (!executable.finds_races) open.emplace_back("data races");
  for (const std::string& name : executable.program.allowed_races)
    open.push_back(fmt::format("races on '{}'", printable(name)));
  if (std::ranges::any_of(executable.program.code,
                          [](const Instruction& each) { return each.op == Op::Assume; }) &&
      !executable.program.threads_have_names)
    open.emplace_back("the runs that an assumption drops");
}

} // namespace tracecount
