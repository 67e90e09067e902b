// Control flow: blocks, phis as moves on edges, and the bookkeeping of loops.
#include "core/c/lower.hpp"

#include "core/c/block_operations.hpp"
#include "core/c/instructions.hpp"
#include "core/c/refusal.hpp"
#include "core/c/spin_loops.hpp"

namespace tracecount::c {
namespace {

class FunctionLowering {
public:
  FunctionLowering(llvm::Function& function, ModuleSymbols& symbols, Builder& out, const CRequest& request)
      : function_(function), symbols_(symbols), out_(out), request_(request), dominators_(function),
        loops_(dominators_), values_(symbols, out, function) {}

  void run() {
    out_.begin_function(symbols_.function_id(function_));
    for (const llvm::BasicBlock& block : function_) labels_[&block] = out_.label();
    for (const llvm::Loop* loop : loops_.getLoopsInPreorder()) plan(*loop);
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
    bool tests_first = false; ///< a round begins when the header has decided to stay
  };

  void plan(const llvm::Loop& loop) {
    const llvm::BasicBlock* header = loop.getHeader();
    const llvm::Instruction* branch = header->getTerminator();
    const auto unroll = branch->getMetadata(kGeneratedLoop) == nullptr ? request_.unroll : std::nullopt;
    LoopPlan plan{unroll, out_.new_loop(unroll), symbols_.line_of(*branch)};
    if (const llvm::DebugLoc start = loop.getStartLoc();
        loop.getLoopID() != nullptr && start && start.getLine() != 0)
      plan.line.line = start.getLine();
    plan.tests_first =
        llvm::isa<llvm::BranchInst>(branch) && loop.isLoopExiting(header) && !loop.isLoopLatch(header);
    if (request_.spin_waits && may_spin(loop, dominators_))
      plan.spin = out_.function().spin_registers.emplace_back(out_.fresh());
    plans_[&loop] = plan;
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
      if (plan.spin != Register::None) out_.emit({.op = Op::SpinBegin, .result = plan.spin});
    }
    for (llvm::Instruction& instruction : block) {
      out_.at(symbols_.line_of(instruction));
      if (instruction.isTerminator())
        terminate(instruction);
      else
        values_.lower(instruction, repeating_loop(instruction));
    }
  }

  /// The spin register of the loop whose last round repeats this store.
  Register repeating_loop(const llvm::Instruction& instruction) {
    const auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
    const llvm::Loop* loop = loops_.getLoopFor(instruction.getParent());
    return store != nullptr && loop != nullptr && is_repeated_by_last_round(*store, *loop, dominators_)
               ? plans_[loop].spin
               : Register::None;
  }

  void terminate(llvm::Instruction& instruction) {
    llvm::BasicBlock* from = instruction.getParent();
    const auto edge_if = [&](Operand condition, llvm::BasicBlock* to) {
      const Builder::Label otherwise = out_.label();
      out_.jump_unless(condition, otherwise);
      edge(from, to);
      out_.place(otherwise);
    };
    if (auto* branch = llvm::dyn_cast<llvm::BranchInst>(&instruction)) {
      if (branch->isConditional())
        edge_if(values_.scalar(branch->getCondition(), instruction), branch->getSuccessor(0));
      edge(from, branch->getSuccessor(branch->getNumSuccessors() - 1));
    } else if (auto* choice = llvm::dyn_cast<llvm::SwitchInst>(&instruction)) {
      const Operand value = values_.scalar(choice->getCondition(), instruction);
      for (const auto& each : choice->cases())
        edge_if(out_.arithmetic(Op::Eq, value, values_.scalar(each.getCaseValue(), instruction)),
                each.getCaseSuccessor());
      edge(from, choice->getDefaultDest());
    } else if (auto* leave = llvm::dyn_cast<llvm::ReturnInst>(&instruction)) {
      llvm::Value* value = leave->getReturnValue();
      out_.emit({.op = Op::Return, .a = value == nullptr ? constant(0) : values_.scalar(value, instruction)});
    } else if (llvm::isa<llvm::UnreachableInst>(instruction)) {
      out_.emit({.op = Op::Assert, .text = out_.text("code marked unreachable was reached")});
      out_.emit({.op = Op::Return});
    } else {
      refuse(instruction, llvm::isa<llvm::CallBrInst>(instruction) ? "inline assembly" : "a computed goto");
    }
  }

  void edge(llvm::BasicBlock* from, llvm::BasicBlock* to) {
    const llvm::Instruction& branch = *from->getTerminator();
    if (const llvm::Loop* left = loop_headed_by(from);
        left != nullptr && left->contains(to) && plans_[left].tests_first) {
      out_.at(plans_[left].line);
      out_.begin_round(plans_[left].bound);
    }
    const llvm::Loop* loop = loop_headed_by(to);
    const bool ends_spin_round =
        loop != nullptr && loop->contains(from) && plans_[loop].spin != Register::None;
    Operand unchanged = constant(1);
    std::vector<std::pair<Register, Operand>> moves; // all phis take their values at once
    for (llvm::PHINode& phi : to->phis()) {
      const Parts targets = values_.parts(&phi, branch);
      const Parts sources = values_.parts(phi.getIncomingValueForBlock(from), branch);
      for (std::size_t i = 0; i < targets.size(); ++i) {
        moves.emplace_back(targets[i].reg, out_.arithmetic(Op::Move, sources[i]));
        if (ends_spin_round && !is_refreshed(phi, *loop))
          unchanged = out_.arithmetic(Op::And, unchanged, out_.arithmetic(Op::Eq, targets[i], sources[i]));
      }
    }
    if (ends_spin_round) out_.emit({.op = Op::SpinEnd, .a = in(plans_[loop].spin), .b = unchanged});
    for (const auto& [target, source] : moves) out_.move(target, source);
    if (loop != nullptr && !loop->contains(from)) out_.enter_loop(plans_[loop].bound, plans_[loop].unroll);
    out_.jump(labels_[to]);
  }

  llvm::Function& function_;
  ModuleSymbols& symbols_;
  Builder& out_;
  const CRequest& request_;
  llvm::DominatorTree dominators_;
  llvm::LoopInfo loops_;
  InstructionLowering values_;
  llvm::DenseMap<const llvm::BasicBlock*, Builder::Label> labels_;
  llvm::DenseMap<const llvm::Loop*, LoopPlan> plans_;
};

} // namespace

Bytecode lower(llvm::Module& module, const CRequest& request) {
  Bytecode program;
  program.threads_have_names = true;
  program.files.add(printable(request.path));
  llvm::Function* main = module.getFunction("main");
  if (main == nullptr || main->isDeclaration())
    throw InputError(program.files.front() + ": there is no function 'main'");
  for (const char* list : {"llvm.global_ctors", "llvm.global_dtors"})
    if (module.getNamedGlobal(list) != nullptr)
      refuse(main->front().front(), "a function with the attribute constructor or destructor");

  Builder out(program);
  ModuleSymbols symbols(module, program, out);
  const GlobalId argv = out.add_global({.name = "argv", .size = 16, .cell_size = 8});
  program.threads.push_back(
      {"main", symbols.function_id(*main), {1, static_cast<Value>(program.globals[argv].address)}});
  while (llvm::Function* function = symbols.next_function())
    FunctionLowering(*function, symbols, out, request).run();
  return program;
}

} // namespace tracecount::c
