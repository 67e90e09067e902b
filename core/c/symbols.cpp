#include "core/c/symbols.hpp"

#include "core/c/marks.hpp"
#include "core/c/refusal.hpp"
#include "core/program/address.hpp"
#include "core/program/arithmetic.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Operator.h>

namespace tracecount::c {
namespace {

/// Whether the address goes anywhere but straight into accesses.
bool escapes(const llvm::Value& pointer) {
  return llvm::any_of(pointer.uses(), [](const llvm::Use& use) {
    const llvm::User* user = use.getUser();
    if (llvm::isa<llvm::GEPOperator, llvm::BitCastOperator>(user)) return escapes(*user);
    if (llvm::isa<llvm::StoreInst>(user))
      return use.getOperandNo() != llvm::StoreInst::getPointerOperandIndex();
    return !llvm::isa<llvm::LoadInst, llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(user) ||
           use.getOperandNo() != 0;
  });
}

} // namespace

unsigned ModuleSymbols::bits_of(const llvm::Type* type, const llvm::Instruction& user) {
  if (type->isPointerTy() || type->isDoubleTy()) return 64;
  if (type->isFloatTy()) return 32;
  if (type->isIntegerTy() && type->getIntegerBitWidth() <= 64) return type->getIntegerBitWidth();
  if (type->isIntegerTy()) refuse(user, "an integer of more than 64 bits");
  if (type->isAggregateType())
    refuse(user, "a struct passed in registers to or from a function that is not inlined");
  refuse(user, type->isVectorTy() ? "a vector" : "a floating-point type other than float and double");
}

FunctionId ModuleSymbols::function_id(llvm::Function& function) {
  const auto [entry, added] = functions_.try_emplace(&function, program_.functions.next_id());
  if (added) {
    program_.functions.add({.name = printable(function.getName().str()),
                            .parameters = static_cast<std::uint32_t>(function.arg_size()),
                            .address_taken = function.hasAddressTaken()});
    queued_.push_back(&function);
  }
  return entry->second;
}

llvm::Function* ModuleSymbols::next_function() {
  if (queued_.empty()) return nullptr;
  llvm::Function* function = queued_.back();
  queued_.pop_back();
  return function;
}

Value ModuleSymbols::value_of(llvm::Constant& constant, const llvm::Instruction& user) {
  const unsigned bits = bits_of(constant.getType(), user);
  if (constant.isNullValue() || llvm::isa<llvm::UndefValue>(constant)) return 0;
  if (const auto* number = llvm::dyn_cast<llvm::ConstantInt>(&constant))
    return wrap(number->getZExtValue(), bits);
  if (const auto* number = llvm::dyn_cast<llvm::ConstantFP>(&constant))
    return wrap(number->getValueAPF().bitcastToAPInt().getZExtValue(), bits);
  if (auto* alias = llvm::dyn_cast<llvm::GlobalAlias>(&constant)) return value_of(*alias->getAliasee(), user);
  if (auto* global = llvm::dyn_cast<llvm::GlobalVariable>(&constant))
    return static_cast<Value>(address_of(*global, user));
  if (auto* function = llvm::dyn_cast<llvm::Function>(&constant)) {
    if (function->isDeclaration())
      refuse(user, "a pointer to the external function '" + function->getName().str() + "'");
    return static_cast<Value>(function_address(function_id(*function)));
  }
  auto* expression = llvm::dyn_cast<llvm::ConstantExpr>(&constant);
  if (expression == nullptr) refuse(user, "the address of a label");
  const Value first = value_of(*expression->getOperand(0), user);
  const unsigned opcode = expression->getOpcode();
  if (opcode == llvm::Instruction::BitCast || opcode == llvm::Instruction::PtrToInt ||
      opcode == llvm::Instruction::IntToPtr)
    return wrap(static_cast<std::uint64_t>(first), bits);
  llvm::APInt offset(64, 0);
  if (const auto* element = llvm::dyn_cast<llvm::GEPOperator>(expression);
      element != nullptr && element->accumulateConstantOffset(layout(), offset))
    return compute(Op::Add, bits, first, offset.getSExtValue()).value();
  if (opcode != llvm::Instruction::Add && opcode != llvm::Instruction::Sub)
    refuse(user, std::string("the operation '") + expression->getOpcodeName() + "' in an initial value");
  return compute(opcode == llvm::Instruction::Add ? Op::Add : Op::Sub, bits, first,
                 value_of(*expression->getOperand(1), user))
      .value();
}

GlobalId ModuleSymbols::global_id(llvm::GlobalVariable& global, const llvm::Instruction& user) {
  if (const auto known = globals_.find(&global); known != globals_.end()) return known->second;
  const std::string name = printable(llvm::GlobalValue::dropLLVMManglingEscape(global.getName()).str());
  if (global.isDeclaration() && name != "stdout" && name != "stderr")
    refuse(user, "the external variable '" + name + "'");
  llvm::Type* type = global.getValueType();
  Global entry{.name = name, .size = layout().getTypeAllocSize(type), .read_only = global.isConstant()};
  if (type->isArrayTy()) entry.cell_size = layout().getTypeAllocSize(type->getArrayElementType());
  if (!global.isThreadLocal() && !escapes(global))
    entry.region = make_id<Region>(program_.globals.size() + 1);
  if (global.isThreadLocal() && entry.size > kLargestBlock) refuse(user, "so much thread-local memory");
  const GlobalId id = globals_[&global] = builder_.add_global(std::move(entry));
  std::string image;
  try {
    if (global.hasInitializer()) write_image(*global.getInitializer(), 0, image, user);
  } catch (const Unsupported& error) {
    throw InputError(error.what()); // others may point to the global by now, so this cannot wait for a run
  }
  program_.globals[id].image = std::move(image);
  return id;
}

void ModuleSymbols::write_image(llvm::Constant& constant, std::uint64_t offset, std::string& image,
                                const llvm::Instruction& user) {
  if (constant.isNullValue() || llvm::isa<llvm::UndefValue>(constant)) return;
  llvm::Type* type = constant.getType();
  if (type->isAggregateType()) {
    auto* record = llvm::dyn_cast<llvm::StructType>(type);
    for (unsigned i = 0; llvm::Constant* element = constant.getAggregateElement(i); ++i) {
      const std::uint64_t at = record != nullptr
                                   ? std::uint64_t{layout().getStructLayout(record)->getElementOffset(i)}
                                   : i * std::uint64_t{layout().getTypeAllocSize(element->getType())};
      write_image(*element, offset + at, image, user);
    }
    return;
  }
  const auto value = static_cast<std::uint64_t>(value_of(constant, user));
  const std::uint64_t size = layout().getTypeStoreSize(type);
  if (offset + size > kMostInputBytes / 4) refuse(user, "an initial value of more than 64 MiB");
  image.resize(std::max<std::size_t>(image.size(), offset + size));
  for (std::uint64_t byte = 0; byte < size; ++byte)
    image[offset + byte] = static_cast<char>(value >> (8 * byte));
}

Address ModuleSymbols::address_of(llvm::GlobalVariable& global, const llvm::Instruction& user) {
  const GlobalId id = global_id(global, user);
  return program_.globals[id].address;
}

Region ModuleSymbols::region_of(llvm::Value* pointer, const llvm::Instruction& user) {
  auto* global = llvm::dyn_cast<llvm::GlobalVariable>(llvm::getUnderlyingObject(pointer, 0));
  if (global == nullptr) return Region::Escaped;
  const GlobalId id = global_id(*global, user);
  return program_.globals[id].region;
}

SourceLine ModuleSymbols::line_of(const llvm::Instruction& instruction) {
  const Origin origin = origin_of(instruction);
  const auto index =
      static_cast<std::size_t>(std::ranges::find(program_.files, origin.file) - program_.files.begin());
  if (index == program_.files.size()) program_.files.add(origin.file);
  return {make_id<FileId>(index), has_mark(*instruction.getFunction(), Mark::Runtime) ? 0 : origin.line};
}

} // namespace tracecount::c
