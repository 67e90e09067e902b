#include "core/c/instructions.hpp"

#include "core/c/escapes.hpp"
#include "core/c/primitives.hpp"
#include "core/c/refusal.hpp"

#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Operator.h>

namespace tracecount::c {
namespace {

using llvm::AtomicOrdering;

MemoryOrder order_of(AtomicOrdering order) {
  switch (order) {
  case AtomicOrdering::NotAtomic: return MemoryOrder::NonAtomic;
  case AtomicOrdering::Acquire: return MemoryOrder::Acquire;
  case AtomicOrdering::Release: return MemoryOrder::Release;
  case AtomicOrdering::AcquireRelease: return MemoryOrder::AcqRel;
  case AtomicOrdering::SequentiallyConsistent: return MemoryOrder::SeqCst;
  default: return MemoryOrder::Relaxed;
  }
}

std::optional<Op> binary_op(unsigned opcode) {
  switch (opcode) {
  case llvm::Instruction::Add: return Op::Add;
  case llvm::Instruction::Sub: return Op::Sub;
  case llvm::Instruction::Mul: return Op::Mul;
  case llvm::Instruction::SDiv: return Op::Div;
  case llvm::Instruction::SRem: return Op::Rem;
  case llvm::Instruction::UDiv: return Op::UDiv;
  case llvm::Instruction::URem: return Op::URem;
  case llvm::Instruction::And: return Op::And;
  case llvm::Instruction::Or: return Op::Or;
  case llvm::Instruction::Xor: return Op::Xor;
  case llvm::Instruction::Shl: return Op::Shl;
  case llvm::Instruction::LShr: return Op::LShr;
  case llvm::Instruction::AShr: return Op::AShr;
  default: return std::nullopt;
  }
}

Atomic atomic_of(const llvm::AtomicRMWInst& update) {
  switch (update.getOperation()) {
  case llvm::AtomicRMWInst::Xchg: return Atomic::Exchange;
  case llvm::AtomicRMWInst::Add: return Atomic::Add;
  case llvm::AtomicRMWInst::Sub: return Atomic::Sub;
  case llvm::AtomicRMWInst::And: return Atomic::And;
  case llvm::AtomicRMWInst::Nand: return Atomic::Nand;
  case llvm::AtomicRMWInst::Or: return Atomic::Or;
  case llvm::AtomicRMWInst::Xor: return Atomic::Xor;
  case llvm::AtomicRMWInst::Max: return Atomic::Max;
  case llvm::AtomicRMWInst::Min: return Atomic::Min;
  case llvm::AtomicRMWInst::UMax: return Atomic::UMax;
  case llvm::AtomicRMWInst::UMin: return Atomic::UMin;
  default:
    refuse(update, "the atomic operation '" +
                       llvm::AtomicRMWInst::getOperationName(update.getOperation()).str() + "'");
  }
}

} // namespace

InstructionLowering::InstructionLowering(ModuleSymbols& symbols, Builder& out, llvm::Function& function,
                                         bool strict)
    : symbols_(symbols), out_(out), strict_(strict) {
  for (const llvm::Argument& argument : function.args())
    registers_[&argument] = {in(make_id<Register>(argument.getArgNo()))};
}

void InstructionLowering::add_fields(llvm::Type* type, std::uint64_t offset, const llvm::Instruction& user,
                                     std::vector<Field>& fields) {
  const llvm::DataLayout& layout = symbols_.layout();
  if (auto* record = llvm::dyn_cast<llvm::StructType>(type)) {
    for (unsigned i = 0; i < record->getNumElements(); ++i)
      add_fields(record->getElementType(i), offset + layout.getStructLayout(record)->getElementOffset(i),
                 user, fields);
  } else if (type->isArrayTy()) {
    for (std::uint64_t i = 0; i < type->getArrayNumElements(); ++i)
      add_fields(type->getArrayElementType(),
                 offset + i * std::uint64_t{layout.getTypeAllocSize(type->getArrayElementType())}, user,
                 fields);
  } else if (!type->isVoidTy()) {
    fields.push_back({offset, static_cast<std::uint8_t>(ModuleSymbols::bits_of(type, user))});
  }
}

std::vector<InstructionLowering::Field> InstructionLowering::fields_of(llvm::Type* type,
                                                                       const llvm::Instruction& user) {
  std::vector<Field> fields;
  add_fields(type, 0, user, fields);
  return fields;
}

Parts InstructionLowering::parts(llvm::Value* value, const llvm::Instruction& user) {
  if (auto* expression = llvm::dyn_cast<llvm::ConstantExpr>(value)) {
    const llvm::unique_value instruction(expression->getAsInstruction());
    return compute(llvm::cast<llvm::Instruction>(*instruction), user);
  }
  auto* known = llvm::dyn_cast<llvm::Constant>(value);
  if (known == nullptr) {
    Parts& registers = registers_[value];
    if (registers.empty())
      for (std::size_t left = fields_of(value->getType(), user).size(); left > 0; --left)
        registers.push_back(in(out_.fresh()));
    return registers;
  }
  if (known->getType()->isAggregateType()) {
    Parts all;
    for (unsigned i = 0; llvm::Constant* element = known->getAggregateElement(i); ++i)
      all.append(parts(element, user));
    return all;
  }
  const Operand operand = constant(symbols_.value_of(*known, user));
  const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(known);
  return {global != nullptr && global->isThreadLocal() ? out_.value_of({.op = Op::ThreadLocal, .a = operand})
                                                       : operand};
}

Operand InstructionLowering::scalar(llvm::Value* value, const llvm::Instruction& user) {
  ModuleSymbols::bits_of(value->getType(), user);
  return parts(value, user).front();
}

void InstructionLowering::lower(llvm::Instruction& instruction) {
  if (llvm::isa<llvm::PHINode, llvm::DbgInfoIntrinsic>(instruction)) return;
  Parts values;
  if (llvm::isa<llvm::LoadInst, llvm::StoreInst>(instruction)) {
    values = load_or_store(instruction);
  } else if (llvm::isa<llvm::AtomicRMWInst, llvm::AtomicCmpXchgInst>(instruction)) {
    values = update(instruction);
  } else if (auto* fence = llvm::dyn_cast<llvm::FenceInst>(&instruction)) {
    if (fence->getSyncScopeID() != llvm::SyncScope::SingleThread)
      out_.emit({.op = Op::Fence, .order = order_of(fence->getOrdering())});
  } else if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction)) {
    const auto size =
        static_cast<Value>(std::uint64_t{symbols_.layout().getTypeAllocSize(local->getAllocatedType())});
    values = {emit_allocation(
        out_, out_.arithmetic(Op::Mul, scalar(local->getArraySize(), instruction), constant(size)),
        constant(raw(Storage::Stack)), constant(static_cast<Value>(local->getAlign().value())))};
  } else if (auto* invocation = llvm::dyn_cast<llvm::CallInst>(&instruction)) {
    values = call(*invocation);
  } else {
    values = compute(instruction, instruction);
  }
  if (instruction.use_empty()) return;
  if (may_disguise_address(instruction))
    out_.emit({.op = Op::Expose,
               .a = llvm::isa<llvm::PtrToIntInst>(instruction)
                        ? scalar(instruction.getOperand(0), instruction)
                        : values.front()});
  const Parts registers = parts(&instruction, instruction);
  for (std::size_t i = 0; i < registers.size(); ++i) out_.move(registers[i].reg, values[i]);
}

Parts InstructionLowering::compute(llvm::Instruction& instruction, const llvm::Instruction& user) {
  const auto operand = [&](unsigned index) { return scalar(instruction.getOperand(index), user); };
  if (const std::optional<Op> op = binary_op(instruction.getOpcode()))
    return {
        out_.arithmetic(*op, operand(0), operand(1), ModuleSymbols::bits_of(instruction.getType(), user))};
  if (auto* comparison = llvm::dyn_cast<llvm::ICmpInst>(&instruction)) return {compare(*comparison, user)};
  if (auto* cast = llvm::dyn_cast<llvm::CastInst>(&instruction)) return {convert(*cast, user)};
  if (auto* element = llvm::dyn_cast<llvm::GetElementPtrInst>(&instruction))
    return {element_address(*element, user)};
  if (llvm::isa<llvm::SelectInst>(instruction))
    return {out_.value_of({.op = Op::Select, .a = operand(0), .b = operand(1), .c = operand(2)})};
  if (llvm::isa<llvm::FreezeInst>(instruction)) return parts(instruction.getOperand(0), user);
  if (auto* extraction = llvm::dyn_cast<llvm::ExtractValueInst>(&instruction)) {
    const Parts whole = parts(instruction.getOperand(0), user);
    const std::size_t first =
        first_part(instruction.getOperand(0)->getType(), extraction->getIndices(), user);
    return {whole.begin() + first, whole.end()};
  }
  if (auto* insertion = llvm::dyn_cast<llvm::InsertValueInst>(&instruction)) {
    Parts whole = parts(instruction.getOperand(0), user);
    llvm::copy(parts(instruction.getOperand(1), user),
               whole.begin() + first_part(instruction.getType(), insertion->getIndices(), user));
    return whole;
  }
  const bool floating = llvm::isa<llvm::FPMathOperator>(instruction);
  refuse(user, std::string(floating ? "floating-point arithmetic ('" : "the instruction ('") +
                   instruction.getOpcodeName() + "')");
}

std::size_t InstructionLowering::first_part(llvm::Type* type, llvm::ArrayRef<unsigned> indices,
                                            const llvm::Instruction& user) {
  std::size_t first = 0;
  for (const unsigned index : indices) {
    for (unsigned i = 0; i < index; ++i)
      first += fields_of(llvm::ExtractValueInst::getIndexedType(type, i), user).size();
    type = llvm::ExtractValueInst::getIndexedType(type, index);
  }
  return first;
}

Operand InstructionLowering::compare(llvm::ICmpInst& comparison, const llvm::Instruction& user) {
  using llvm::CmpInst;
  Operand left = scalar(comparison.getOperand(0), user);
  Operand right = scalar(comparison.getOperand(1), user);
  CmpInst::Predicate predicate = comparison.getPredicate();
  if (comparison.isEquality())
    return out_.arithmetic(predicate == CmpInst::ICMP_EQ ? Op::Eq : Op::Ne, left, right);
  // As a signed number, the one-bit 1 is -1.
  const bool one_signed_bit = comparison.isSigned() && comparison.getOperand(0)->getType()->isIntegerTy(1);
  if ((llvm::ICmpInst::isGT(predicate) || llvm::ICmpInst::isGE(predicate)) != one_signed_bit)
    std::swap(left, right);
  if (CmpInst::isStrictPredicate(predicate))
    return out_.arithmetic(comparison.isSigned() ? Op::Lt : Op::ULt, left, right);
  return out_.arithmetic(comparison.isSigned() ? Op::Le : Op::ULe, left, right);
}

Operand InstructionLowering::convert(llvm::CastInst& cast, const llvm::Instruction& user) {
  const Operand value = scalar(cast.getOperand(0), user);
  const unsigned from = ModuleSymbols::bits_of(cast.getSrcTy(), user);
  const unsigned to = ModuleSymbols::bits_of(cast.getDestTy(), user);
  switch (cast.getOpcode()) {
  case llvm::Instruction::SExt: return from == 1 ? out_.arithmetic(Op::Sub, constant(0), value) : value;
  case llvm::Instruction::ZExt:
  case llvm::Instruction::IntToPtr: return out_.arithmetic(Op::ZeroExtend, value, {}, from);
  case llvm::Instruction::Trunc:
  case llvm::Instruction::PtrToInt:
  case llvm::Instruction::BitCast: return from == to ? value : out_.arithmetic(Op::Move, value, {}, to);
  default: refuse(user, std::string("floating-point arithmetic ('") + cast.getOpcodeName() + "')");
  }
}

Operand InstructionLowering::element_address(llvm::GetElementPtrInst& element,
                                             const llvm::Instruction& user) {
  llvm::MapVector<llvm::Value*, llvm::APInt> scaled;
  llvm::APInt offset(64, 0);
  if (!element.collectOffset(symbols_.layout(), 64, scaled, offset)) refuse(user, "a vector");
  Operand distance = constant(offset.getSExtValue());
  for (const auto& [index, scale] : scaled)
    distance = out_.arithmetic(Op::Add, distance,
                               out_.arithmetic(Op::Mul, scalar(index, user), constant(scale.getSExtValue())));
  return out_.arithmetic(Op::Offset, scalar(element.getPointerOperand(), user), distance);
}

Operand InstructionLowering::live_address(llvm::Value* pointer, const llvm::Instruction& user) {
  const Operand address = scalar(pointer, user);
  if (!llvm::isa<llvm::GlobalVariable, llvm::AllocaInst>(llvm::getUnderlyingObject(pointer, 0)))
    out_.emit({.op = Op::CheckAlive, .a = address});
  return address;
}

Instruction InstructionLowering::access(Op op, llvm::Value* pointer, AtomicOrdering order,
                                        const llvm::Instruction& user) {
  return {.op = op,
          .a = live_address(pointer, user),
          .order = order_of(order),
          .only_copies = only_copies(user),
          .region = symbols_.region_of(pointer, user)};
}

Parts InstructionLowering::load_or_store(llvm::Instruction& instruction) {
  auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
  const AtomicOrdering order =
      store != nullptr ? store->getOrdering() : llvm::cast<llvm::LoadInst>(instruction).getOrdering();
  const Instruction whole = access(store != nullptr ? Op::Store : Op::Load,
                                   llvm::getLoadStorePointerOperand(&instruction), order, instruction);
  const std::vector<Field> fields = fields_of(llvm::getLoadStoreType(&instruction), instruction);
  Parts values = store != nullptr ? parts(store->getValueOperand(), instruction) : Parts(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    Instruction part = whole;
    if (fields[i].offset != 0)
      part.a = out_.arithmetic(Op::Add, whole.a, constant(static_cast<Value>(fields[i].offset)));
    part.bits = fields[i].bits;
    part.b = values[i];
    if (store != nullptr)
      out_.emit(part);
    else
      values[i] = out_.value_of(part);
  }
  return values;
}

Parts InstructionLowering::update(llvm::Instruction& instruction) {
  auto* swap = llvm::dyn_cast<llvm::AtomicCmpXchgInst>(&instruction);
  auto* change = llvm::dyn_cast<llvm::AtomicRMWInst>(&instruction);
  Instruction event =
      access(Op::Update, instruction.getOperand(0),
             swap != nullptr ? swap->getSuccessOrdering() : change->getOrdering(), instruction);
  llvm::Value* operand = swap != nullptr ? swap->getNewValOperand() : change->getValOperand();
  event.bits = static_cast<std::uint8_t>(ModuleSymbols::bits_of(operand->getType(), instruction));
  event.b = scalar(operand, instruction);
  event.atomic = swap != nullptr ? Atomic::CompareExchange : atomic_of(*change);
  if (swap == nullptr) return {out_.value_of(event)};
  event.c = scalar(swap->getCompareOperand(), instruction);
  event.failure_order = order_of(swap->getFailureOrdering());
  const Operand old = out_.value_of(event);
  return {old, out_.arithmetic(Op::Eq, old, event.c)};
}

Parts InstructionLowering::call(llvm::CallInst& call) {
  if (call.isInlineAsm()) refuse(call, "inline assembly");
  const auto argument = [&](unsigned index) {
    if (index >= call.arg_size()) refuse(call, "a call with too few arguments");
    return scalar(call.getArgOperand(index), call);
  };
  const auto* callee = llvm::dyn_cast<llvm::Function>(call.getCalledOperand()->stripPointerCasts());
  const auto result = [&](Operand value) {
    return call.use_empty()
               ? Parts()
               : Parts{out_.arithmetic(Op::Move, value, {}, ModuleSymbols::bits_of(call.getType(), call))};
  };
  if (callee == nullptr || !callee->isDeclaration()) {
    Instruction invocation{.op = Op::Call, .a = scalar(call.getCalledOperand(), call)};
    for (unsigned index = 0; index < call.arg_size(); ++index)
      invocation.arguments.push_back(argument(index));
    return result(out_.value_of(invocation));
  }
  const std::string name = callee->getName().str();
  for (const char* idle :
       {"llvm.lifetime.", "llvm.stack", "llvm.assume", "llvm.prefetch", "llvm.experimental.noalias"})
    if (name.starts_with(idle)) return result(constant(0));
  if (name.starts_with("llvm.expect") || name.starts_with("llvm.threadlocal.address"))
    return result(argument(0));
  llvm::StringRef message;
  if (call.arg_size() > 0 && call.getArgOperand(0)->getType()->isPointerTy())
    llvm::getConstantStringInfo(call.getArgOperand(0), message);
  const auto object = [&] { return live_address(call.getArgOperand(0), call); };
  const auto value = emit_primitive(out_, {name, argument, object, printable(message.str()), strict_});
  if (!value)
    refuse(call, name.starts_with("llvm.va_") ? "a function with variable arguments"
                                              : "the external function '" + printable(name) + "'");
  return result(*value);
}

} // namespace tracecount::c
