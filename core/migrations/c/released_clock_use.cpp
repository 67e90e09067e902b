#include "core/migrations/c/released_clock_use.hpp"

#include "core/c/passes/library/reach.hpp"
#include "core/c/source/places.hpp"
#include "tracecount/names.hpp"

#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Instructions.h>

namespace tracecount::c {
namespace released {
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

bool takes_deadline_or_seed(std::string_view name) {
  return is_one_of(name, "srand", "srandom", "srand48") || name.find("_timed") != std::string_view::npos ||
         name.find("_clock") != std::string_view::npos;
}

/// The values and the locals of one function that may hold the time.
class Readings {
public:
  /// False if the time gets where it cannot be followed.
  bool add_look(const llvm::CallBase& look) {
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
    return llvm::none_of(holders_, [&](const llvm::Value* each) {
      const auto* step = llvm::dyn_cast<llvm::BinaryOperator>(each);
      return step != nullptr && step->getOpcode() == llvm::Instruction::Sub &&
             holders_.contains(step->getOperand(1));
    });
  }

private:
  bool add_place(const llvm::Value& pointer) {
    const llvm::Value* object = llvm::getUnderlyingObject(&pointer, 0);
    holders_.insert(object);
    return llvm::isa<llvm::AllocaInst>(object);
  }

  bool follow(const llvm::Use& use) {
    const llvm::User* user = use.getUser();
    if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(user))
      return use.getOperandNo() == llvm::StoreInst::getPointerOperandIndex() ||
             (!use->getType()->isPointerTy() && add_place(*store->getPointerOperand()));
    if (const auto* call = llvm::dyn_cast<llvm::CallBase>(user))
      return is_look(name_of_external(*call)) || takes_deadline_or_seed(name_of_external(*call));
    if (llvm::isa<llvm::ICmpInst>(user)) return llvm::isa<llvm::Constant>(user->getOperand(1)); // a carry
    holders_.insert(user);
    return llvm::isa<llvm::LoadInst, llvm::GetElementPtrInst, llvm::CastInst, llvm::BinaryOperator>(user);
  }

  llvm::SetVector<const llvm::Value*> holders_;
};

bool measures_time(const llvm::Function& function) {
  if (function.isDeclaration()) return is_look(function.getName()) && function.hasAddressTaken();
  Readings readings;
  for (const llvm::Instruction& instruction : llvm::instructions(function))
    if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction))
      if (is_look(name_of_external(*call)) && !is_from_cpp_library(*call) && !readings.add_look(*call))
        return true;
  return !readings.are_harmless();
}

} // namespace
} // namespace released

bool measured_time_as_released(const llvm::Module& module) {
  return llvm::any_of(module, released::measures_time);
}

} // namespace tracecount::c
