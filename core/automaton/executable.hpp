// A program made ready to run. It never changes, so all workers share one.
#pragma once

#include "core/program/spin_sites.hpp"
#include "tracecount/program.hpp"

#include <functional>
#include <memory>

namespace tracecount {

inline constexpr std::size_t kMostThreads = 10'000;

/// Whether values that steer nothing are computed. Counts are the same; only what is shown differs.
enum class Values : std::uint8_t { Steering, All };

struct Executable {
  std::shared_ptr<const Bytecode> source;
  Model model = Model::Sc;
  Values values = Values::Steering;
  Bytecode program; ///< the source without what the model and `Values` make idle; pcs are the same
  IdVector<Pc, std::vector<Register>> live;
  std::map<Pc, SpinSite> spin_sites; ///< by the pc of their SpinBegin
  bool spin_loops = false;
  bool frees = false;
  bool announces = false; ///< allocating is a write
  bool try_locks = false;
  bool joins = false;
  bool drops_runs = false; ///< by assumptions or idle rounds
  /// Of a C program: its identity in checkpoints of format 1. It takes a second run of the compiler.
  std::function<std::string()> identity_in_format_1;
};
using ExecutablePtr = std::shared_ptr<const Executable>;

ExecutablePtr prepare(std::shared_ptr<const Bytecode> source, Model model = Model::Sc,
                      Values values = Values::Steering);

/// Also runs the `init` block.
ExecutablePtr prepare(Bytecode source, Model model = Model::Sc, Values values = Values::Steering);

inline constexpr std::array<Named<Equivalence>, 2> kEquivalences{
    {{"mazurkiewicz", Equivalence::Mazurkiewicz}, {"reads-from", Equivalence::ReadsFrom}}};

/// Throws InputError, naming `what`, under the other equivalence.
void require_mazurkiewicz(const Program& program, std::string_view what);

/// For sending to workers.
std::string encode_executable(const Executable& executable);
ExecutablePtr decode_executable(const std::string& bytes);

} // namespace tracecount
