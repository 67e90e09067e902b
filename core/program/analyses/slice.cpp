// A backward reachability over one node for each register, function result and region.
#include "core/program/analyses/slice.hpp"

#include "core/program/address.hpp"

#include <algorithm>

namespace tracecount {
namespace {

class Relevance {
public:
  explicit Relevance(const Bytecode& program) : program_(program) {
    std::size_t nodes = 2;
    for (const Function& function : program.functions) {
      first_node_.push_back(make_id<Node>(nodes));
      nodes += function.registers + 1;
    }
    first_region_ = nodes;
    needs_.resize(nodes + program.globals.size() + 1);
    // A stored pointer tells a spin loop which memory other threads can see.
    stored_pointers_matter_ = program.has_spin_loops();
    for (std::size_t index = 0; index < program.functions.size(); ++index) {
      const auto id = make_id<FunctionId>(index);
      const Function& function = program.functions[id];
      if (function.address_taken) needs_[kPassedBlindly].push_back(result_of(id));
      for (Pc pc = function.entry; pc != function.end; pc = after(pc)) add_edges(id, program.code[pc]);
    }
    for (const Region region : program.observed_regions) needs_[kSteers].push_back(node(region));
    // Any cell may hold a part of the last pointer to a block.
    for (std::size_t region = 0; program.finds_leaks && region <= program.globals.size(); ++region)
      needs_[kSteers].push_back(node(make_id<Region>(region)));
    propagate();
  }

  [[nodiscard]] bool matters(FunctionId function, Register reg) const {
    return reg != Register::None && reached_[raw(node(function, reg))];
  }
  [[nodiscard]] bool result_matters(FunctionId function) const { return reached_[raw(result_of(function))]; }
  [[nodiscard]] bool matters(Region region) const { return reached_[raw(node(region))]; }
  [[nodiscard]] bool matters(FunctionId function, const Operand& operand) const {
    return operand.is_constant() || matters(function, operand.reg);
  }

private:
  enum class Node : std::uint32_t {};
  static constexpr Node kSteers{0};        ///< all that steers the run
  static constexpr Node kPassedBlindly{1}; ///< the results of threads, and of calls through pointers

  [[nodiscard]] Node result_of(FunctionId function) const { return first_node_[function]; }
  [[nodiscard]] Node node(FunctionId function, Register reg) const {
    return make_id<Node>(raw(first_node_[function]) + 1 + raw(reg));
  }
  [[nodiscard]] Node node(Region region) const { return make_id<Node>(first_region_ + raw(region)); }

  void add_edges(FunctionId function, const Instruction& instruction) {
    const auto need = [&](Node user, const Operand& operand) {
      if (!operand.is_constant()) needs_[user].push_back(node(function, operand.reg));
    };
    const auto result_needs = [&](Node source) {
      if (instruction.result != Register::None) needs_[node(function, instruction.result)].push_back(source);
    };
    const Op op = instruction.op;
    if (is_arithmetic(op)) {
      instruction.for_each_input([&](Register reg) { result_needs(node(function, reg)); });
      if (divides(op)) need(kSteers, instruction.b);
    } else if (op == Op::Return) {
      need(result_of(function), instruction.a);
      for (const Operand& part : instruction.arguments) need(kSteers, part);
    } else if (const std::optional<FunctionId> callee = direct_callee(instruction)) {
      result_needs(result_of(*callee));
      const std::size_t passed =
          std::min<std::size_t>(instruction.arguments.size(), program_.functions[*callee].parameters);
      for (std::size_t i = 0; i < passed; ++i)
        need(node(*callee, make_id<Register>(i)), instruction.arguments[i]);
    } else if (op == Op::Load || op == Op::Store || op == Op::Update) {
      const Node cell = node(instruction.region);
      need(kSteers, instruction.a);
      need(kSteers, instruction.c);
      need(stored_pointers_matter_ && instruction.bits >= 64 ? kSteers : cell, instruction.b);
      result_needs(cell);
      // The old value decides whether these write, and in a spin loop whether any update has an effect.
      if (is_steered_by_old_value(instruction.atomic) || (op == Op::Update && stored_pointers_matter_))
        needs_[kSteers].push_back(cell);
      if (op == Op::Store && stored_pointers_matter_ && instruction.bits >= 64)
        needs_[kSteers].push_back(cell);
    } else if (op == Op::EndThread) {
      need(kPassedBlindly, instruction.a);
    } else {
      if (op == Op::Join || op == Op::Call) result_needs(kPassedBlindly);
      instruction.for_each_input([&](Register reg) { need(kSteers, in(reg)); });
    }
  }

  [[nodiscard]] std::optional<FunctionId> direct_callee(const Instruction& instruction) const {
    return instruction.op == Op::Call ? function_named_by(program_, instruction.a) : std::nullopt;
  }

  void propagate() {
    reached_.assign(needs_.size(), false);
    for (std::vector<Node> open{kSteers}; !open.empty();) {
      const Node user = open.back();
      open.pop_back();
      if (reached_[raw(user)]) continue;
      reached_[raw(user)] = true;
      open.insert(open.end(), needs_[user].begin(), needs_[user].end());
    }
  }

  const Bytecode& program_;
  IdVector<FunctionId, Node> first_node_;
  std::size_t first_region_ = 0;
  bool stored_pointers_matter_ = false;
  IdVector<Node, std::vector<Node>> needs_;
  std::vector<bool> reached_;
};

void forget_in(Instruction& instruction, FunctionId function, const Relevance& relevance) {
  const auto forget = [&](Operand& operand) {
    if (!relevance.matters(function, operand)) operand = constant(0);
  };
  const Op op = instruction.op;
  const bool result_matters = relevance.matters(function, instruction.result);
  if (is_arithmetic(op) && !result_matters && !divides(op)) {
    instruction = {.where = instruction.where};
    return;
  }
  if ((op == Op::Store || op == Op::Update) && !relevance.matters(instruction.region)) {
    instruction.b = constant(0);
    if (op == Op::Update) instruction.atomic = Atomic::Exchange;
  }
  forget(instruction.a);
  // A register may steer something else, and still be no use as a result.
  if (op == Op::Return && !relevance.result_matters(function)) instruction.a = constant(0);
  std::ranges::for_each(instruction.arguments, forget);
  if (!result_matters && op != Op::SpinBegin) instruction.result = Register::None;
}

} // namespace

void forget_idle_values(Bytecode& program) {
  const Relevance relevance(program);
  for (std::size_t index = 0; index < program.functions.size(); ++index) {
    const auto id = make_id<FunctionId>(index);
    for (Pc pc = program.functions[id].entry; pc != program.functions[id].end; pc = after(pc))
      forget_in(program.code[pc], id, relevance);
  }
}

} // namespace tracecount
