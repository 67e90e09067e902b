// Control flow: blocks, phis as moves on edges, and the bookkeeping of loops.
#include "core/c/lowering/lower.hpp"

#include "core/c/lowering/instructions.hpp"
#include "core/c/lowering/missing.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/c/passes/spin_loops.hpp"
#include "core/program/address.hpp"
#include "core/support/files/text_input.hpp"

namespace tracecount::c {
namespace {

bool is_wait_point(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr && call->getCalledOperand()->getName() == "__tc_wait_point";
}

class FunctionLowering {
public:
  FunctionLowering(llvm::Function& function, ModuleSymbols& symbols, Builder& out, const CRequest& request,
                   const Dialect& dialect)
      : function_(function), symbols_(symbols), out_(out), request_(request), dialect_(dialect),
        dominators_(function), loops_(dominators_), values_(symbols, out, function, request) {}

  void run() {
    out_.begin_function(symbols_.function_id(function_));
    for (const llvm::BasicBlock& block : function_) labels_[&block] = out_.label();
    for (const llvm::Loop* loop : loops_.getLoopsInPreorder()) plan(*loop);
    if (request_.spin_waits) plan_wait_points();
    for (llvm::BasicBlock& block : function_)
      if (dominators_.isReachableFromEntry(&block)) lower(block);
    out_.end_function();
  }

private:
  struct LoopPlan {
    std::optional<std::uint32_t> unroll;
    Builder::Loop bound;
    SourceLine line;
    Register spin = Register::None;
    Builder::Label spin_begin{};
    bool tests_first = false; ///< a round begins when the header has decided to stay
  };

  void plan(const llvm::Loop& loop) {
    const llvm::BasicBlock* header = loop.getHeader();
    const llvm::Instruction* branch = header->getTerminator();
    const bool in_source = is_in_source(loop);
    const bool in_library = is_in_cpp_library(loop);
    const auto unroll = in_source && !in_library ? request_.unroll : std::nullopt;
    const llvm::DebugLoc start = loop.getLoopID() != nullptr ? loop.getStartLoc() : llvm::DebugLoc();
    LoopPlan plan{unroll, out_.new_loop(unroll),
                  symbols_.line_of(start && start.getLine() != 0 ? origin_of(*start) : origin_of(*branch))};
    plan.line.in_library = !in_source || in_library;
    plan.tests_first =
        llvm::isa<llvm::BranchInst>(branch) && loop.isLoopExiting(header) && !loop.isLoopLatch(header);
    if (is_watched(loop, dominators_, request_.spin_waits)) {
      plan.spin = out_.fresh();
      plan.spin_begin = out_.label();
      out_.function().has_spin_loops = true;
    }
    plans_[&loop] = plan;
  }

  /// The first pass of such a point ends a round that never began, so its register needs a value.
  void plan_wait_points() {
    for (const llvm::BasicBlock& block : function_)
      for (const llvm::Instruction& instruction : block)
        if (is_wait_point(instruction) && loops_.getLoopFor(&block) != nullptr) {
          out_.move(wait_points_[&instruction] = out_.fresh(), constant(0));
          out_.function().has_spin_loops = true;
        }
  }

  void lower_wait_point(const llvm::Instruction& call) {
    const auto planned = wait_points_.find(&call);
    if (planned == wait_points_.end()) return;
    const Builder::Label begin = out_.label();
    out_.emit_to(begin, {.op = Op::SpinEnd, .a = in(planned->second)});
    out_.place(begin);
    const LoopPlan& loop = plans_[loops_.getLoopFor(call.getParent())];
    out_.emit({.op = Op::SpinBegin,
               .b = constant(dialect_.has_exact_waits ? 1 : 0),
               .c = in(loop.bound.rounds_left),
               .result = planned->second});
  }

  [[nodiscard]] const llvm::Loop* loop_headed_by(const llvm::BasicBlock* block) const {
    return loops_.isLoopHeader(block) ? loops_.getLoopFor(block) : nullptr;
  }

  void lower(llvm::BasicBlock& block) {
    out_.place(labels_[&block]);
    if (const llvm::Loop* loop = loop_headed_by(&block)) {
      const LoopPlan& plan = plans_[loop];
      out_.at(plan.line);
      if (!plan.tests_first) out_.begin_round(plan.bound);
      if (plan.spin != Register::None) begin_spin_round(plan, block);
    }
    for (llvm::Instruction& instruction : block) {
      out_.at(symbols_.line_of(instruction));
      lower_or_refuse(instruction);
    }
  }

  void lower_or_refuse(llvm::Instruction& instruction) {
    try {
      if (instruction.isTerminator())
        terminate(instruction);
      else if (is_wait_point(instruction))
        lower_wait_point(instruction);
      else
        values_.lower(instruction);
    } catch (const Unsupported& error) {
      emit_refusal(error, instruction);
    }
  }

  void emit_refusal(const Unsupported& error, const llvm::Instruction& instruction) {
    const auto text = [&](std::string words) {
      return constant(static_cast<Value>(out_.text(std::move(words))));
    };
    out_.emit({.op = Op::Refuse,
               .a = text(callers_of(instruction)),
               .b = text(error.advice()),
               .c = constant(depends_on_values(instruction) ? 1 : 0),
               .text = out_.text(error.what())});
    out_.emit({.op = Op::Return});
  }

  void begin_spin_round(const LoopPlan& plan, llvm::BasicBlock& header) {
    Instruction begin{.op = Op::SpinBegin, .c = in(plan.bound.rounds_left), .result = plan.spin};
    out_.place(plan.spin_begin);
    try {
      for (llvm::PHINode& phi : header.phis())
        for (const Operand part : values_.parts(&phi)) begin.arguments.push_back(part);
    } catch (const Unsupported&) { // the edge that leads here is refused
    }
    out_.emit(std::move(begin));
  }

  void terminate(llvm::Instruction& instruction) {
    llvm::BasicBlock* from = instruction.getParent();
    const auto edge_if = [&](Operand condition, llvm::BasicBlock* to) {
      const Builder::Label otherwise = out_.label();
      out_.jump_unless(condition, otherwise);
      try {
        edge(from, to);
      } catch (const Unsupported& error) {
        emit_refusal(error, instruction);
      }
      out_.place(otherwise);
    };
    if (auto* branch = llvm::dyn_cast<llvm::BranchInst>(&instruction)) {
      if (branch->isConditional()) edge_if(values_.scalar(branch->getCondition()), branch->getSuccessor(0));
      edge(from, branch->getSuccessor(branch->getNumSuccessors() - 1));
    } else if (auto* choice = llvm::dyn_cast<llvm::SwitchInst>(&instruction)) {
      const Operand value = values_.scalar(choice->getCondition());
      for (const auto& each : choice->cases())
        edge_if(out_.arithmetic(Op::Eq, value, values_.scalar(each.getCaseValue())), each.getCaseSuccessor());
      edge(from, choice->getDefaultDest());
    } else if (auto* leave = llvm::dyn_cast<llvm::ReturnInst>(&instruction)) {
      Parts results = leave->getReturnValue() == nullptr ? Parts() : values_.parts(leave->getReturnValue());
      if (results.empty()) results.push_back(constant(0));
      out_.emit({.op = Op::Return, .a = results.front(), .arguments = {results.begin() + 1, results.end()}});
    } else if (llvm::isa<llvm::UnreachableInst>(instruction)) {
      out_.emit({.op = Op::Assert, .text = out_.text("code marked unreachable was reached")});
      out_.emit({.op = Op::Return});
    } else {
      refuse(llvm::isa<llvm::CallBrInst>(instruction) ? "inline assembly" : "a computed goto");
    }
  }

  void edge(llvm::BasicBlock* from, llvm::BasicBlock* to) {
    if (const llvm::Loop* left = loop_headed_by(from);
        left != nullptr && left->contains(to) && plans_[left].tests_first) {
      out_.at(plans_[left].line);
      out_.begin_round(plans_[left].bound);
    }
    const llvm::Loop* loop = loop_headed_by(to);
    std::vector<std::pair<Register, Operand>> moves; // all phis take their values at once
    for (llvm::PHINode& phi : to->phis()) {
      const Parts targets = values_.parts(&phi);
      const Parts sources = values_.parts(phi.getIncomingValueForBlock(from));
      for (std::size_t i = 0; i < targets.size(); ++i)
        moves.emplace_back(targets[i].reg, out_.arithmetic(Op::Move, sources[i]));
    }
    for (const auto& [target, source] : moves) out_.move(target, source);
    if (loop != nullptr && loop->contains(from) && plans_[loop].spin != Register::None)
      out_.emit_to(plans_[loop].spin_begin, {.op = Op::SpinEnd, .a = in(plans_[loop].spin)});
    if (loop != nullptr && !loop->contains(from)) out_.enter_loop(plans_[loop].bound, plans_[loop].unroll);
    out_.jump(labels_[to]);
  }

  llvm::Function& function_;
  ModuleSymbols& symbols_;
  Builder& out_;
  const CRequest& request_;
  const Dialect& dialect_;
  llvm::DominatorTree dominators_;
  llvm::LoopInfo loops_;
  InstructionLowering values_;
  llvm::DenseMap<const llvm::BasicBlock*, Builder::Label> labels_;
  llvm::DenseMap<const llvm::Loop*, LoopPlan> plans_;
  llvm::DenseMap<const llvm::Instruction*, Register> wait_points_;
};

/// The values of `argc`, `argv` and `envp`.
std::vector<Value> add_arguments(Builder& out, Bytecode& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "a.out");
  std::string pointers;
  for (const std::string& argument : arguments) {
    const GlobalId text = out.add_global({.name = "argv[" + std::to_string(pointers.size() / 8) + "]",
                                          .size = argument.size() + 1,
                                          .cell_size = 1,
                                          .image = argument,
                                          .is_data = false});
    for (unsigned byte = 0; byte < 8; ++byte)
      pointers += static_cast<char>(raw(program.globals[text].address) >> (8 * byte));
  }
  const GlobalId argv = out.add_global(
      {.name = "argv", .size = pointers.size() + 8, .cell_size = 8, .image = pointers, .is_data = false});
  const Address first = program.globals[argv].address;
  return {static_cast<Value>(arguments.size()), static_cast<Value>(first),
          static_cast<Value>(first + pointers.size())};
}

/// Looking for leaks keeps states from merging.
void skip_leaks_without_heap(Bytecode& program) {
  const auto may_be_on_heap = [](const Instruction& each) {
    return each.op == Op::Allocate &&
           (!each.b.is_constant() ||
            is_one_of(each.b.value, Value{raw(Storage::Heap)}, Value{raw(Storage::ZeroedHeap)}));
  };
  if (std::ranges::any_of(program.code, may_be_on_heap)) return;
  program.finds_leaks = false;
  for (Instruction& each : program.code)
    if (each.op == Op::Pin) each = {.where = each.where};
}

} // namespace

Bytecode lower(llvm::Module& module, const SourceNames& names, const CRequest& request,
               const Dialect& dialect) {
  Bytecode program;
  program.threads_have_names = true;
  program.strict = request.strict;
  program.finds_hangs = request.finds(Tolerable::Hangs);
  program.finds_uninitialised = request.finds(Tolerable::Uninitialised);
  program.finds_leaks = request.leaks;
  program.only_reach_error = request.sv_comp;
  program.types = names.types();
  program.files.add(printable(request.files.front().path));

  Builder out(program);
  ModuleSymbols symbols(module, names, program, out);
  std::vector<Value> arguments = add_arguments(out, program, request.arguments);
  program.threads.push_back({"main", symbols.function_id(*module.getFunction("main")), std::move(arguments)});
  while (llvm::Function* function = symbols.next_function())
    FunctionLowering(*function, symbols, out, request, dialect).run();
  list_missing_things(program);
  if (request.thorough) skip_leaks_without_heap(program);
  if (llvm::any_of(module.globals(),
                   [](const llvm::GlobalVariable& each) { return each.getName().contains("<rand"); }))
    program.gaps.emplace_back("the random numbers are one fixed sequence");
  return program;
}

} // namespace tracecount::c
