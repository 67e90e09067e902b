// What the front ends share: appending bytecode, with labels, fresh registers and constant folding.
#pragma once

#include "core/program/bytecode.hpp"

#include <map>
#include <optional>
#include <string_view>

namespace tracecount {

struct CompileOptions {
  std::map<std::string, std::string> defines{};
  std::optional<std::uint32_t> unroll{};
  bool spin_waits = true; ///< C only: count a spin loop as a wait
};

class Builder {
public:
  enum class Label : std::uint32_t {};
  /// Between globals. With narrow ones, the addresses of thousands fit in 31 bits.
  enum class Gap : std::uint8_t { Wide, Narrow };

  /// The bookkeeping of one loop: its place in messages, and what is left of the `--unroll` bound.
  struct Loop {
    Label round;
    Register rounds_left;
  };

  explicit Builder(Bytecode& program) : program_(program) {}

  /// Gives the global its address and adds it. Throws InputError if static memory is full.
  GlobalId add_global(Global global, Gap gap = Gap::Wide);
  TextId text(std::string words) { return program_.texts.add(std::move(words)); }

  /// About the current line. Each warning is given once, and only the first few are.
  void warn(const std::string& words);
  /// For `Bytecode::gaps`.
  void note_gap(const std::string& words);
  /// Names the blocks that the next instruction allocates.
  void name_allocation(std::string name, TypeId type) {
    program_.allocation_sites.push_back({program_.code.next_id(), std::move(name), type});
  }

  void begin_function(FunctionId function);
  void end_function();
  Function& function() { return program_.functions[function_]; }

  /// The line of the instructions that follow.
  void at(SourceLine where) { where_ = where; }
  [[nodiscard]] SourceLine where() const { return where_; }

  Register fresh() { return make_id<Register>(function().registers++); }
  void emit(Instruction instruction);
  /// Emits with a fresh result register.
  Operand value_of(Instruction instruction);
  Operand arithmetic(Op op, Operand a, Operand b = {}, unsigned bits = 64);
  void move(Register to, Operand from) { emit({.op = Op::Move, .a = from, .result = to}); }
  /// Returns the register of the handle.
  Register new_array(std::uint32_t size, Operand initial);

  Label label() { return labels_.add(Pc{}); }
  void place(Label label) { labels_[label] = program_.code.next_id(); }
  /// Emits with the label as its `target`.
  void emit_to(Label label, Instruction instruction);
  void jump(Label label) { emit_to(label, {.op = Op::Jump}); }
  void jump_unless(Operand condition, Label label) { emit_to(label, {.op = Op::JumpUnless, .a = condition}); }

  Loop new_loop(std::optional<std::uint32_t> unroll) { return {label(), unroll ? fresh() : Register::None}; }
  void enter_loop(const Loop& loop, std::optional<std::uint32_t> unroll);
  void begin_round(const Loop& loop);

private:
  void remark(std::vector<std::string>& remarks, const std::string& words) const;

  Bytecode& program_;
  FunctionId function_{};
  SourceLine where_{};
  IdVector<Label, Pc> labels_;
  std::vector<std::pair<Pc, Label>> jumps_;
};

} // namespace tracecount
