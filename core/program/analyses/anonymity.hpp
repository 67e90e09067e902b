// What the code alone shows about which threads can be told apart (core/search/sc/twins.hpp).
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

class Anonymity {
public:
  /// Empty unless there is one starting thread, and it is the only one that may join.
  static std::optional<Anonymity> of(const Bytecode& program);

  /// Whether a thread that starts in this function behaves the same under any name: it never asks for it,
  /// spawns, allocates or has a variable of its own.
  [[nodiscard]] bool is_nameless(FunctionId start) const { return is_nameless_[start] != 0; }
  /// Whether this instruction of the starting thread reads memory that no other thread can write.
  [[nodiscard]] bool is_own_read(Pc pc) const { return is_own_read_[pc] != 0; }

private:
  IdVector<FunctionId, std::uint8_t> is_nameless_;
  IdVector<Pc, std::uint8_t> is_own_read_;
};

} // namespace tracecount
