// Loading a program, in the `.conc` language, in C or C++, as LLVM IR, or as a litmus test.
#pragma once

#include "tracecount/errors.hpp"
#include "tracecount/limits.hpp"

#include <cstdint>
#include <map>
#include <set>
#include <string_view>

namespace tracecount {

enum class Model : std::uint8_t {
  Sc,
  Tso,
  Pso,
  Rc11,
  Rc20, ///< RC11 with C++20's release sequences, which only updates continue
};

/// Whether it is a model of the language: it has views, data races and an axiom for seq_cst.
constexpr bool is_c11(Model model) { return model == Model::Rc11 || model == Model::Rc20; }
/// What makes two executions the same: equal po, rf and mo; just equal po and rf; the same events with the
/// same values; or those, and the same order of the reads in (po ∪ rf)⁺.
enum class Equivalence : std::uint8_t { Mazurkiewicz, ReadsFrom, Value, ReadsValueFrom };
enum class Language : std::uint8_t { Conc, C, Cpp, LlvmIr, Litmus };

/// The bugs of C and C++ that a caller may let pass.
enum class Tolerable : std::uint8_t {
  Hangs,
  Uninitialised, ///< a read of memory that was never written; it then gives 0
  DeadLocals,    ///< a use of a local after its scope or its function has ended
  Arithmetic,    ///< a signed overflow, or too wide a shift; they then wrap as on x86
  Bounds,        ///< an index that leaves its own array but not its block; a `memcpy` that overlaps
  ExitStatus,    ///< other than 0
  Leaks,         ///< where they are looked for
};

/// Both ends are included.
struct ValueRange {
  std::int64_t low = 0;
  std::int64_t high = 0;
};

struct LoadOptions {
  /// By default `Model::Rc20` for C, C++ and IR, and that of its architecture for a litmus test. It is
  /// `Model::Sc` for `.conc`, for C that was translated from it, and with `sv_comp`.
  std::optional<Model> model{};
  std::map<std::string, std::string> defines{};   ///< params, or macros
  std::vector<std::string> include_directories{}; ///< for C
  std::optional<std::uint32_t> unroll{};          ///< runs in which a loop makes more rounds are not counted
  bool spin_waits = true;                         ///< in C, a spin loop counts as one wait
  bool allow_races = false;                       ///< under RC11, a data race is no bug
  std::optional<Language> language{};             ///< by default, told from the file's name or else its text
  Limits limits{};                                ///< on reading and compiling
  /// In C, a signal may wake any waiter, and it is a bug to destroy a lock that is held, or to initialise a
  /// barrier twice.
  bool strict = false;
  std::vector<std::string> compiler_flags{}; ///< for clang
  std::vector<std::string> arguments{};      ///< of `main`, after the program's name
  std::optional<ValueRange> nondet{};        ///< the values of each `__VERIFIER_nondet_` integer
  /// SV-COMP's rules: only `reach_error` is a bug, `abort` drops the run, and an atomic section keeps out
  /// every other thread.
  bool sv_comp = false;
  std::optional<Equivalence> equivalence{}; ///< by default Mazurkiewicz; the other one needs `Model::Sc`
  bool spurious =
      false; ///< in C, condition waits may wake, and weak compare-and-swaps may fail, for no reason
  bool reuse_addresses = false;  ///< in C, an allocation may return a freed block of its size
  bool leaks = false;            ///< in C, a block that nothing points to at the end is a bug
  bool volatile_relaxed = false; ///< in C, a `volatile` access is a relaxed atomic one
  /// Variables or fields, as in `hits` or `stats.hits`. Their plain accesses are taken as relaxed atomic
  /// ones, so races on them are no bug.
  std::vector<std::string> allowed_races{};
  std::set<Tolerable> tolerated{}; ///< `sv_comp` tolerates all
  /// The program as `verify` searches it. This sets `strict`, `spurious`, `reuse_addresses` and `leaks`, lets
  /// a thread be slow, turns on libstdc++'s assertions, and makes a race on plain data a bug under every
  /// model.
  bool thorough = false;
  /// Only the executions, and the bugs, that have an interleaving with at most so many preemptions. Needs
  /// `Model::Sc`.
  std::optional<std::uint32_t> preemptions{};
  /// Executions that differ only by swapping alike threads are one.
  bool symmetry = false;
  /// The folder of a `compile_commands.json`. Each file gets its flags from there, and brings in the sources
  /// that it needs.
  std::optional<std::string> build_directory{};
  /// The names of test cases, in which `*` stands for any text. By default all that a test program would run.
  std::vector<std::string> tests{};
};

/// One of GoogleTest, Catch2 or doctest.
struct TestCase {
  std::string name;
  std::string where{}; ///< file:line
};

/// A Program is one test case, and `LoadOptions::tests` has left more. Load each by its name.
class SeveralTests : public InputError {
public:
  SeveralTests(const std::string& message, std::vector<TestCase> tests)
      : InputError(message), tests_(std::move(tests)) {}
  [[nodiscard]] const std::vector<TestCase>& tests() const { return tests_; }

private:
  std::vector<TestCase> tests_;
};

/// What `LoadOptions::symmetry` has found.
struct Likeness {
  std::vector<std::vector<std::string>> groups; ///< of threads that are alike
  std::vector<std::string> objections;          ///< why others with the same code are not
};

struct Executable;
struct Origin;

/// A compiled program under its memory model. It never changes, and copies are cheap.
class Program {
public:
  [[nodiscard]] Model model() const;
  [[nodiscard]] Equivalence equivalence() const;
  [[nodiscard]] std::optional<std::uint32_t> preemptions() const;
  /// Empty without `LoadOptions::symmetry`.
  [[nodiscard]] std::optional<Likeness> symmetry() const;
  /// The case that it runs, if it has been compiled from a file of tests.
  [[nodiscard]] std::optional<TestCase> test() const;
  /// What the compiler had to say.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  /// Whether some loop, perhaps inside a library, may count as one wait.
  [[nodiscard]] bool has_spin_waits() const;
  /// Those of the user's code, as file:line.
  [[nodiscard]] std::vector<std::string> spin_loops() const;

  // Internal.
  Program(std::shared_ptr<const Executable> executable, std::shared_ptr<const Origin> origin = {})
      : executable_(std::move(executable)), origin_(std::move(origin)) {}
  [[nodiscard]] const std::shared_ptr<const Executable>& executable() const { return executable_; }
  [[nodiscard]] const std::shared_ptr<const Origin>& origin() const { return origin_; }

private:
  std::shared_ptr<const Executable> executable_;
  std::shared_ptr<const Origin> origin_;
};

/// These throw InputError, which names the file, the line and the cause.
Program load_program(const std::string& path, const LoadOptions& options = {});
/// Links several files of C, C++ or LLVM IR into one program.
Program load_program_files(const std::vector<std::string>& paths, const LoadOptions& options = {});
Program load_program_text(std::string_view text, const LoadOptions& options = {});

/// What a search has met besides complete executions. A bug is thrown as ProgramBug.
struct Findings {
  bool cut = false; ///< some runs were cut by `unroll`
  std::optional<Schedule> deadlock{};
  /// A run after which a thread spins forever. Its last step names the loop.
  std::optional<Schedule> hang{};
};

} // namespace tracecount

// C is compiled by a helper program. The CMake package defines this macro as its path, which thereby gets
// into your program, where the library looks for it.
#if defined(TRACECOUNT_C_HELPER) && !defined(TRACECOUNT_OWN_TARGET)
extern "C" {
[[gnu::used]] inline const char* tracecount_c_helper = TRACECOUNT_C_HELPER;
}
#endif
