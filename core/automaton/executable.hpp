// A program made ready to run. It never changes, so all workers share one.
#pragma once

#include "core/automaton/rounds/spin_sites.hpp"
#include "tracecount/program.hpp"

#include <functional>
#include <memory>

namespace tracecount {

inline constexpr std::size_t kMostThreads = 10'000;

/// Whether values that steer nothing are computed. Counts are the same; only what is shown differs.
enum class Values : std::uint8_t { Steering, All };

class HotSpots;

struct Executable {
  std::shared_ptr<const Bytecode> source;
  Model model = Model::Sc;
  Values values = Values::Steering;
  Bytecode program; ///< the source without what the model and `Values` make idle; pcs are the same
  IdVector<Pc, std::vector<Register>> live;
  std::map<Pc, SpinSite> spin_sites;   ///< by the pc of their SpinBegin
  std::shared_ptr<HotSpots> hot_spots; ///< of `program`; they change its speed and nothing else
  bool has_arrays = false;
  bool spin_loops = false;
  bool frees = false; ///< blocks of the heap
  bool has_mortals = false;
  bool finds_races = false;
  bool announces = false; ///< allocating is a write
  bool try_locks = false;
  bool joins = false;
  bool has_pairs = false;  ///< some cell holds handles
  bool has_notes = false;  ///< or rehearses
  bool drops_runs = false; ///< by assumptions or idle rounds
};
using ExecutablePtr = std::shared_ptr<const Executable>;

/// Whether a data race is a bug. Under a model of a processor, volatile accesses then count as atomic ones.
inline bool finds_races(const Bytecode& program, Model model) {
  return program.races_are_bugs && (is_c11(model) || program.is_thorough);
}

ExecutablePtr prepare(std::shared_ptr<const Bytecode> source, Model model = Model::Sc,
                      Values values = Values::Steering);

/// Also runs the `init` block.
ExecutablePtr prepare(Bytecode source, Model model = Model::Sc, Values values = Values::Steering);

/// For sending to workers.
std::string encode_executable(const Executable& executable);
ExecutablePtr decode_executable(const std::string& bytes);

} // namespace tracecount
