#include "core/c/passes/library/clock_use.hpp"

#include "core/c/passes/checks/lifetimes.hpp"
#include "core/c/passes/guards.hpp"
#include "core/c/passes/library/output.hpp"
#include "core/c/passes/library/reach.hpp"
#include "core/c/source/places.hpp"
#include "tracecount/names.hpp"

#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Operator.h>

namespace tracecount::c {
namespace {

std::string_view name_of_external(const llvm::CallBase& call) {
  const llvm::Function* callee = function_called_by(call);
  return callee != nullptr && callee->isDeclaration() ? std::string_view(callee->getName()) : "";
}

bool is_look(std::string_view name) {
  return is_one_of(name, "time", "clock", "gettimeofday", "clock_gettime", "timespec_get",
                   "__tc_time_stamp") ||
         (name.starts_with("_ZNSt6chrono") && name.ends_with("clock3nowEv"));
}

bool takes_deadline(std::string_view name) {
  return name.find("_timed") != std::string_view::npos || name.find("_clock") != std::string_view::npos;
}

/// Arithmetic that cannot fail.
bool only_computes(const llvm::User& step) {
  if (const auto* division = llvm::dyn_cast<llvm::BinaryOperator>(&step); division && division->isIntDivRem())
    return llvm::isa<llvm::ConstantInt>(step.getOperand(1)) &&
           !llvm::cast<llvm::ConstantInt>(step.getOperand(1))->isZero();
  if (llvm::isa<llvm::CastInst>(step)) return !llvm::isa<llvm::IntToPtrInst, llvm::PtrToIntInst>(step);
  return llvm::isa<llvm::BinaryOperator, llvm::ExtractValueInst, llvm::InsertValueInst>(step);
}

/// Whether the loop goes on while a number is large, and takes at least a million from one in each round.
bool counts_down(const llvm::BranchInst& branch) {
  const auto takes_much = [](const llvm::Instruction& step) {
    const auto* amount = step.getOpcode() == llvm::Instruction::Sub
                             ? llvm::dyn_cast<llvm::ConstantInt>(step.getOperand(1))
                             : nullptr;
    return amount != nullptr && amount->getValue().sge(1'000'000);
  };
  const auto* test = llvm::dyn_cast<llvm::ICmpInst>(branch.getCondition());
  return test != nullptr &&
         is_one_of(test->getUnsignedPredicate(), llvm::ICmpInst::ICMP_UGT, llvm::ICmpInst::ICMP_UGE) &&
         llvm::any_of(*branch.getSuccessor(0), takes_much);
}

/// The values that may hold the time, and the pointers to variables that may. They are harmless if they steer
/// nothing but each other, and end only in deadlines, seeds and output. Whatever each clock shows, the
/// threads then take the same steps.
class Readings {
public:
  /// False if the time gets where it cannot be followed.
  bool add_look(const llvm::CallBase& look) {
    counts_only_cycles_ &= name_of_external(look) == "__tc_time_stamp";
    if (!is_one_of(name_of_external(look), "gettimeofday", "clock_gettime", "timespec_get"))
      holders_.insert(&look);
    return llvm::all_of(look.args(), [&](const llvm::Value* argument) {
      return !argument->getType()->isPointerTy() || llvm::isa<llvm::ConstantPointerNull>(argument) ||
             add_place(*argument);
    });
  }

  bool are_harmless() {
    for (std::size_t next = 0; next != holders_.size();) // it grows on the way
      if (!llvm::all_of(holders_[next++]->uses(), [&](const llvm::Use& use) { return follow(use); }))
        return false;
    // A global is part of the final state. Cycles have no unit and no common origin, so any sum of them will
    // do.
    if (!counts_only_cycles_ &&
        llvm::any_of(holders_, [](const llvm::Value* each) { return llvm::isa<llvm::GlobalVariable>(each); }))
      return false;
    // A span that is made a deadline could be malformed, or not, by the clock.
    return !makes_deadlines_ || llvm::none_of(holders_, [&](const llvm::Value* each) {
      const auto* step = llvm::dyn_cast<llvm::BinaryOperator>(each);
      return step != nullptr && step->getOpcode() == llvm::Instruction::Sub &&
             holders_.contains(step->getOperand(1));
    });
  }

private:
  bool add(const llvm::Value& value) {
    holders_.insert(&value);
    return true;
  }

  bool add_place(const llvm::Value& pointer) {
    const llvm::Value* object = llvm::getUnderlyingObject(&pointer, 0);
    return llvm::isa<llvm::AllocaInst, llvm::GlobalVariable>(object) && add(*object);
  }

  bool follow(const llvm::Use& use) {
    const llvm::User* user = use.getUser();
    const bool is_pointer = use->getType()->isPointerTy();
    if (is_for_lifetime(*user) || check_made_by(*user)) return true;
    if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(user))
      return use.getOperandNo() == llvm::StoreInst::getPointerOperandIndex() ||
             (!is_pointer && add_place(*store->getPointerOperand()));
    if (const auto* call = llvm::dyn_cast<llvm::CallBase>(user)) return follow_into(*call, use);
    if (llvm::isa<llvm::LoadInst>(user)) return !user->getType()->isPointerTy() && add(*user);
    if (is_pointer) return llvm::isa<llvm::GEPOperator, llvm::BitCastOperator>(user) && add(*user);
    if (const auto* result = llvm::dyn_cast<llvm::ReturnInst>(user))
      return follow_out_of(*result->getFunction());
    if (const auto* branch = llvm::dyn_cast<llvm::BranchInst>(user)) return is_carry(*branch);
    if (llvm::isa<llvm::ICmpInst>(user))
      return llvm::isa<llvm::ConstantInt>(user->getOperand(1)) && add(*user);
    return only_computes(*user) && add(*user);
  }

  bool follow_into(const llvm::CallBase& call, const llvm::Use& argument) {
    const std::string_view name = name_of_external(call);
    makes_deadlines_ |= takes_deadline(name);
    if (is_look(name) || takes_deadline(name) || is_one_of(name, "srand", "srandom", "srand48")) return true;
    if (argument->getType()->isPointerTy()) return false;
    if (name.starts_with(kIdlePrefix)) return true;
    const llvm::Function* callee = call.getCalledFunction();
    return callee != nullptr && !callee->isDeclaration() && argument.getOperandNo() < callee->arg_size() &&
           add(*callee->getArg(argument.getOperandNo()));
  }

  bool follow_out_of(const llvm::Function& function) {
    return function.getName() != "main" && llvm::all_of(function.uses(), [&](const llvm::Use& use) {
             const auto* call = llvm::dyn_cast<llvm::CallBase>(use.getUser());
             return call != nullptr && call->isCallee(&use) && add(*call);
           });
  }

  /// `if (at.tv_nsec >= BILLION) …`, or the same with `while`: a single block that only computes with locals.
  bool is_carry(const llvm::BranchInst& branch) {
    const llvm::BasicBlock* body = branch.getSuccessor(0);
    const llvm::BasicBlock* after = branch.getSuccessor(1);
    const auto is_quiet = [&](const llvm::Instruction& step) {
      const llvm::Value* cell = llvm::getLoadStorePointerOperand(&step);
      if (cell == nullptr)
        return only_computes(step) || check_made_by(step) || is_for_lifetime(step) ||
               llvm::isa<llvm::GetElementPtrInst, llvm::ICmpInst, llvm::BranchInst, llvm::DbgInfoIntrinsic>(
                   step);
      // What it reads is followed too, which shows whether another thread can reach that.
      return llvm::isa<llvm::AllocaInst>(cell->stripInBoundsConstantOffsets()) && add_place(*cell);
    };
    const bool is_loop = body->getSingleSuccessor() == branch.getParent();
    if (is_loop && !counts_down(branch)) return false;
    return (is_loop ? llvm::all_of(*branch.getParent(), is_quiet) : body->getSingleSuccessor() == after) &&
           after->phis().empty() && llvm::all_of(*body, is_quiet);
  }

  llvm::SetVector<const llvm::Value*> holders_;
  bool makes_deadlines_ = false;
  bool counts_only_cycles_ = true;
};

} // namespace

bool measures_time(const llvm::Module& module) {
  Readings readings;
  for (const llvm::Function& function : module) {
    if (function.isDeclaration() && is_look(function.getName()) && function.hasAddressTaken()) return true;
    for (const llvm::Instruction& instruction : llvm::instructions(function))
      if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction))
        if (is_look(name_of_external(*call)) && !is_from_cpp_library(*call) && !readings.add_look(*call))
          return true;
  }
  return !readings.are_harmless();
}

bool checks_sleeps(const llvm::Module& module) {
  const auto is_checked_sleep = [](const llvm::Instruction& instruction) {
    const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
    return call != nullptr && !call->use_empty() && !is_from_cpp_library(*call) &&
           is_one_of(name_of_external(*call), "nanosleep", "clock_nanosleep", "thrd_sleep");
  };
  return llvm::any_of(module, [&](const llvm::Function& each) {
    return llvm::any_of(llvm::instructions(each), is_checked_sleep);
  });
}

} // namespace tracecount::c
