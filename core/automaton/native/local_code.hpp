// Which code needs nothing but the registers of its thread.
//
// An instruction is *local* if, unless it fails, it only computes, jumps, looks at a constant, or calls a
// *pure* function. All instructions of a pure function are local, or return a single value.
#pragma once

#include "core/program/bytecode.hpp"

namespace tracecount {

class LocalCode {
public:
  /// All that a frame can run from some instruction on, for as long as its instructions are local.
  struct Stretch {
    std::vector<Pc> inside; ///< rising
    std::vector<Pc> exits;  ///< rising
  };

  explicit LocalCode(const Bytecode& program);

  [[nodiscard]] const Bytecode& program() const { return program_; }
  [[nodiscard]] bool is_local(Pc pc) const;
  [[nodiscard]] bool is_pure(FunctionId function) const { return !is_impure_[raw(function)]; }
  [[nodiscard]] FunctionId function_of(Pc pc) const { return functions_[pc]; }
  /// Null unless the instruction loads from one global, and that is read-only.
  [[nodiscard]] const Global* constant_read_by(const Instruction& instruction) const;

  [[nodiscard]] Stretch stretch_from(Pc start) const;
  /// Whether the interpreter looks for native code there: at a local call, and where a round of a loop
  /// begins.
  [[nodiscard]] bool is_entry(Pc pc) const;
  /// The nearest one in the stretch.
  [[nodiscard]] std::optional<Pc> entry_ahead_of(Pc start) const;

private:
  /// The stretch with its exits, nearest first.
  [[nodiscard]] std::vector<Pc> reached_from(Pc start) const;

  const Bytecode& program_;
  IdVector<Pc, FunctionId> functions_;
  std::vector<bool> is_impure_;
};

} // namespace tracecount
