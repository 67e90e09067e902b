#include "core/c/lowering/instructions.hpp"

#include "core/c/lowering/escapes.hpp"
#include "core/c/lowering/primitives.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/c/marks.hpp"
#include "core/c/source/accesses.hpp"
#include "core/program/values/pairs.hpp"

#include <llvm/ADT/MapVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/PatternMatch.h>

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
  if (has_mark(update, Mark::Negates)) return Atomic::Negate;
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
    refuse("the atomic operation '" + llvm::AtomicRMWInst::getOperationName(update.getOperation()).str() +
           "'");
  }
}

} // namespace

InstructionLowering::InstructionLowering(ModuleSymbols& symbols, Builder& out, llvm::Function& function,
                                         const CRequest& request)
    : symbols_(symbols), out_(out), request_(request) {
  std::size_t next = 0;
  for (const llvm::Argument& argument : function.args())
    for (std::uint32_t left = scalars_in(argument.getType()); left > 0; --left)
      registers_[&argument].push_back(in(make_id<Register>(next++)));
}

void InstructionLowering::add_fields(llvm::Type* type, std::uint64_t offset, std::vector<Field>& fields) {
  const llvm::DataLayout& layout = symbols_.layout();
  if (auto* record = llvm::dyn_cast<llvm::StructType>(type)) {
    for (unsigned i = 0; i < record->getNumElements(); ++i)
      add_fields(record->getElementType(i), offset + layout.getStructLayout(record)->getElementOffset(i),
                 fields);
  } else if (type->isArrayTy()) {
    for (std::uint64_t i = 0; i < type->getArrayNumElements(); ++i)
      add_fields(type->getArrayElementType(),
                 offset + i * std::uint64_t{layout.getTypeAllocSize(type->getArrayElementType())}, fields);
  } else if (is_wide(type)) {
    fields.insert(fields.end(), {{offset, 64, false}, {offset + 8, 64, false}});
  } else if (const std::uint64_t bits = bits_of_vector(type); bits != 0) {
    for (std::uint64_t done = 0; done < bits; done += 64)
      fields.push_back(
          {offset + done / 8, static_cast<std::uint8_t>(std::min<std::uint64_t>(bits - done, 64)), false});
  } else if (!type->isVoidTy()) {
    fields.push_back({offset, static_cast<std::uint8_t>(bits_of(type)), type->isX86_FP80Ty()});
  }
}

std::vector<InstructionLowering::Field> InstructionLowering::fields_of(llvm::Type* type) {
  std::vector<Field> fields;
  add_fields(type, 0, fields);
  return fields;
}

Parts InstructionLowering::parts(llvm::Value* value) {
  if (auto* expression = llvm::dyn_cast<llvm::ConstantExpr>(value)) {
    const llvm::unique_value instruction(expression->getAsInstruction());
    return compute(llvm::cast<llvm::Instruction>(*instruction));
  }
  auto* known = llvm::dyn_cast<llvm::Constant>(value);
  if (known == nullptr) {
    Parts& registers = registers_[value];
    if (registers.empty())
      for (std::size_t left = fields_of(value->getType()).size(); left > 0; --left)
        registers.push_back(in(out_.fresh()));
    return registers;
  }
  if (known->getType()->isAggregateType()) {
    Parts all;
    for (unsigned i = 0; llvm::Constant* element = known->getAggregateElement(i); ++i)
      all.append(parts(element));
    return all;
  }
  if (known->getType()->isVectorTy()) return constant_vector(*known);
  if (is_wide(known->getType())) {
    const auto* number = llvm::dyn_cast<llvm::ConstantInt>(known);
    const auto word = [&](unsigned shift) {
      return constant(
          number == nullptr ? 0 : static_cast<Value>(number->getValue().extractBitsAsZExtValue(64, shift)));
    };
    return {word(0), word(64)};
  }
  if (const auto* real = llvm::dyn_cast<llvm::ConstantFP>(known);
      real != nullptr && real->getType()->isX86_FP80Ty()) {
    const llvm::APInt bits = real->getValueAPF().bitcastToAPInt();
    return {out_.value_of({.op = Op::MakePair,
                           .a = constant(static_cast<Value>(bits.extractBitsAsZExtValue(64, 0))),
                           .b = constant(static_cast<Value>(bits.extractBitsAsZExtValue(16, 64)))})};
  }
  const Operand operand = constant(symbols_.value_of(*known));
  const auto* global = llvm::dyn_cast<llvm::GlobalVariable>(known);
  return {global != nullptr && global->isThreadLocal() ? out_.value_of({.op = Op::ThreadLocal, .a = operand})
                                                       : operand};
}

Operand InstructionLowering::scalar(llvm::Value* value) {
  bits_of(value->getType());
  return parts(value).front();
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
    values = {emit_allocation(out_, symbols_.names().site_of(instruction),
                              out_.arithmetic(Op::Mul, scalar(local->getArraySize()), constant(size)),
                              constant(raw(Storage::Stack)),
                              constant(static_cast<Value>(local->getAlign().value())),
                              has_mark(*local, Mark::Mortal))};
  } else if (auto* invocation = llvm::dyn_cast<llvm::CallInst>(&instruction)) {
    values = call(*invocation);
  } else {
    values = compute(instruction);
  }
  if (instruction.use_empty()) return;
  if (may_disguise_address(instruction))
    for (const Operand word :
         llvm::isa<llvm::PtrToIntInst>(instruction) ? parts(instruction.getOperand(0)) : values)
      out_.emit({.op = Op::Expose, .a = word, .b = constant(shows_only_alignment(instruction) ? 1 : 0)});
  const Parts registers = parts(&instruction);
  for (std::size_t i = 0; i < registers.size(); ++i) out_.move(registers[i].reg, values[i]);
}

Parts InstructionLowering::compute(llvm::Instruction& instruction) {
  const auto operand = [&](unsigned index) { return scalar(instruction.getOperand(index)); };
  if (std::optional<Parts> value = compute_on_vectors(instruction)) return std::move(*value);
  if (std::optional<Parts> value = compute_wide(instruction)) return std::move(*value);
  if (const std::optional<Operand> value = compute_on_floats(instruction)) return {*value};
  if (const std::optional<Op> op = binary_op(instruction.getOpcode()))
    return {out_.arithmetic(*op, operand(0), operand(1), bits_of(instruction.getType()))};
  if (auto* comparison = llvm::dyn_cast<llvm::ICmpInst>(&instruction)) return {compare(*comparison)};
  if (auto* cast = llvm::dyn_cast<llvm::CastInst>(&instruction)) return {convert(*cast)};
  if (auto* element = llvm::dyn_cast<llvm::GetElementPtrInst>(&instruction))
    return {element_address(*element)};
  if (llvm::isa<llvm::SelectInst>(instruction)) {
    Parts chosen = parts(instruction.getOperand(1));
    const Parts others = parts(instruction.getOperand(2));
    for (std::size_t i = 0; i < chosen.size(); ++i)
      chosen[i] = out_.value_of({.op = Op::Select, .a = operand(0), .b = chosen[i], .c = others[i]});
    return chosen;
  }
  if (llvm::isa<llvm::FreezeInst>(instruction)) return parts(instruction.getOperand(0));
  if (auto* extraction = llvm::dyn_cast<llvm::ExtractValueInst>(&instruction)) {
    const Parts whole = parts(instruction.getOperand(0));
    const std::size_t first = first_part(instruction.getOperand(0)->getType(), extraction->getIndices());
    return {whole.begin() + first, whole.end()};
  }
  if (auto* insertion = llvm::dyn_cast<llvm::InsertValueInst>(&instruction)) {
    Parts whole = parts(instruction.getOperand(0));
    llvm::copy(parts(instruction.getOperand(1)),
               whole.begin() + first_part(instruction.getType(), insertion->getIndices()));
    return whole;
  }
  refuse(std::string("the instruction '") + instruction.getOpcodeName() + "'");
}

std::size_t InstructionLowering::first_part(llvm::Type* type, llvm::ArrayRef<unsigned> indices) {
  std::size_t first = 0;
  for (const unsigned index : indices) {
    for (unsigned i = 0; i < index; ++i)
      first += fields_of(llvm::ExtractValueInst::getIndexedType(type, i)).size();
    type = llvm::ExtractValueInst::getIndexedType(type, index);
  }
  return first;
}

Operand InstructionLowering::compare(llvm::ICmpInst& comparison) {
  using llvm::CmpInst;
  Operand left = scalar(comparison.getOperand(0));
  Operand right = scalar(comparison.getOperand(1));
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

Operand InstructionLowering::as_signed(Operand value, unsigned bits) {
  return bits == 1 ? out_.arithmetic(Op::Sub, constant(0), value) : value;
}

Operand InstructionLowering::convert(llvm::CastInst& cast) {
  const Operand value = scalar(cast.getOperand(0));
  const unsigned from = bits_of(cast.getSrcTy());
  const unsigned to = bits_of(cast.getDestTy());
  switch (cast.getOpcode()) {
  case llvm::Instruction::SExt: return as_signed(value, from);
  case llvm::Instruction::ZExt:
  case llvm::Instruction::IntToPtr: return out_.arithmetic(Op::ZeroExtend, value, {}, from);
  case llvm::Instruction::Trunc:
  case llvm::Instruction::PtrToInt:
  case llvm::Instruction::BitCast: return from == to ? value : out_.arithmetic(Op::Move, value, {}, to);
  default: refuse(std::string("the conversion '") + cast.getOpcodeName() + "'");
  }
}

Operand InstructionLowering::element_address(llvm::GetElementPtrInst& element) {
  llvm::MapVector<llvm::Value*, llvm::APInt> scaled;
  llvm::APInt offset(64, 0);
  if (!element.collectOffset(symbols_.layout(), 64, scaled, offset)) refuse("a vector");
  Operand distance = constant(offset.getSExtValue());
  for (const auto& [index, scale] : scaled)
    distance = out_.arithmetic(Op::Add, distance,
                               out_.arithmetic(Op::Mul, as_signed(scalar(index), bits_of(index->getType())),
                                               constant(scale.getSExtValue())));
  return out_.arithmetic(Op::Offset, scalar(element.getPointerOperand()), distance);
}

Operand InstructionLowering::live_address(llvm::Value* pointer) {
  const Operand address = scalar(pointer);
  if (!llvm::isa<llvm::GlobalVariable, llvm::AllocaInst>(llvm::getUnderlyingObject(pointer, 0)))
    out_.emit({.op = Op::CheckAlive, .a = address});
  return address;
}

namespace {

/// A store that sets a waiter's flag, the count of an exception's holders, or the look that tells why an
/// unlock has failed.
bool is_orderly(const llvm::Instruction& access) {
  using namespace llvm::PatternMatch;
  if (!has_mark(access, Mark::Runtime)) return false;
  if (const auto* store = llvm::dyn_cast<llvm::StoreInst>(&access))
    return store->getOrdering() == AtomicOrdering::Release && match(store->getValueOperand(), m_One());
  if (const auto* update = llvm::dyn_cast<llvm::AtomicRMWInst>(&access))
    return update->getOrdering() == AtomicOrdering::AcquireRelease && match(update->getValOperand(), m_One());
  return llvm::isa<llvm::LoadInst>(access) && access.hasOneUse() &&
         llvm::isa<llvm::ICmpInst>(access.user_back()) &&
         match(access.user_back()->getOperand(1), m_SpecificInt(kDestroyedMutex));
}

} // namespace

Instruction InstructionLowering::access(Op op, llvm::Value* pointer, AtomicOrdering order,
                                        const llvm::Instruction& instruction) {
  return {.op = op,
          .a = live_address(pointer),
          .order = order_of(order),
          .only_copies = only_copies(instruction),
          .region = symbols_.region_of(pointer),
          .is_volatile = has_mark(instruction, Mark::Volatile),
          .first_bit = first_bit_of(instruction),
          .is_orderly = is_orderly(instruction)};
}

Parts InstructionLowering::load_or_store(llvm::Instruction& instruction) {
  auto* store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
  const AtomicOrdering order =
      store != nullptr ? store->getOrdering() : llvm::cast<llvm::LoadInst>(instruction).getOrdering();
  Instruction whole = access(store != nullptr ? Op::Store : Op::Load,
                             llvm::getLoadStorePointerOperand(&instruction), order, instruction);
  if (instruction.isAtomic() && is_wide(llvm::getLoadStoreType(&instruction))) {
    whole.bits = kPairBits;
    if (store == nullptr) return parts_in_cell(out_.value_of(whole), kPairBits);
    whole.b = cell_value(store->getValueOperand());
    out_.emit(whole);
    return {};
  }
  if (bits_of_vector(llvm::getLoadStoreType(&instruction)) >= 128 &&
      llvm::getLoadStoreAlignment(&instruction) >= 16)
    out_.emit({.op = Op::Assert,
               .a = out_.arithmetic(Op::Eq, out_.arithmetic(Op::And, whole.a, constant(15)), constant(0)),
               .text = out_.text("a vector is not aligned to 16 bytes")});
  const std::vector<Field> fields = fields_of(llvm::getLoadStoreType(&instruction));
  Parts values = store != nullptr ? parts(store->getValueOperand()) : Parts(fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) {
    Instruction part = whole;
    if (fields[i].offset != 0)
      part.a = out_.arithmetic(Op::Add, whole.a, constant(static_cast<Value>(fields[i].offset)));
    part.bits = fields[i].bits;
    part.b = values[i];
    if (fields[i].is_long_double)
      values[i] = access_long_double(part);
    else if (store != nullptr)
      out_.emit(part);
    else
      values[i] = out_.value_of(part);
  }
  return values;
}

Operand InstructionLowering::access_long_double(const Instruction& whole) {
  if (whole.order != MemoryOrder::NonAtomic) refuse("an atomic long double");
  Instruction mantissa = whole;
  Instruction exponent = whole;
  exponent.a = out_.arithmetic(Op::Add, whole.a, constant(8));
  exponent.bits = 16;
  if (whole.op == Op::Load) {
    const Operand low = out_.value_of(mantissa);
    return out_.value_of({.op = Op::MakePair,
                          .a = low,
                          .b = out_.arithmetic(Op::ZeroExtend, out_.value_of(exponent), {}, 16)});
  }
  mantissa.b = out_.value_of({.op = Op::HalfOfPair, .a = whole.b, .b = constant(0)});
  exponent.b = out_.arithmetic(Op::Move,
                               out_.value_of({.op = Op::HalfOfPair, .a = whole.b, .b = constant(1)}), {}, 16);
  out_.emit(mantissa);
  out_.emit(exponent);
  return whole.b;
}

// A failure for no reason is a read of the expected value; on any other, the strong form fails as well. A
// round that only fails so is idle, and costs nothing. The allowance ends the loops whose rounds do more.
Parts InstructionLowering::swap_weakly(const Instruction& swap) {
  constexpr Operand kFailuresSoFar = constant(-2); // beside the notes of runtime/primitives.h
  constexpr Value kMostInAThread = 3;
  const Register found = out_.fresh();
  const Register succeeded = out_.fresh();
  const Builder::Label strong = out_.label();
  const Builder::Label end = out_.label();
  const Operand earlier = out_.value_of({.op = Op::Note, .a = kFailuresSoFar});
  out_.jump_unless(out_.arithmetic(Op::Lt, earlier, constant(kMostInAThread)), strong);
  out_.jump_unless(emit_whim(out_, "the weak compare-and-swap fails for no reason"), strong);
  out_.emit({.op = Op::SetNote, .a = kFailuresSoFar, .b = out_.arithmetic(Op::Add, earlier, constant(1))});
  out_.move(found, out_.value_of({.op = Op::Load,
                                  .a = swap.a,
                                  .bits = swap.bits,
                                  .order = swap.failure_order,
                                  .region = swap.region}));
  out_.emit({.op = Op::Assume, .a = out_.arithmetic(Op::Eq, in(found), swap.c)});
  out_.move(succeeded, constant(0));
  out_.jump(end);
  out_.place(strong);
  out_.move(found, out_.value_of(swap));
  out_.move(succeeded, out_.arithmetic(Op::Eq, in(found), swap.c));
  out_.place(end);
  Parts results = parts_in_cell(in(found), swap.bits);
  results.push_back(in(succeeded));
  return results;
}

Parts InstructionLowering::update(llvm::Instruction& instruction) {
  auto* swap = llvm::dyn_cast<llvm::AtomicCmpXchgInst>(&instruction);
  auto* change = llvm::dyn_cast<llvm::AtomicRMWInst>(&instruction);
  Instruction event =
      access(Op::Update, instruction.getOperand(0),
             swap != nullptr ? swap->getSuccessOrdering() : change->getOrdering(), instruction);
  llvm::Value* operand = swap != nullptr ? swap->getNewValOperand() : change->getValOperand();
  event.bits =
      is_wide(operand->getType()) ? kPairBits : static_cast<std::uint8_t>(bits_of(operand->getType()));
  event.b = cell_value(operand);
  event.atomic = swap != nullptr ? Atomic::CompareExchange : atomic_of(*change);
  if (event.bits == kPairBits && !is_one_of(event.atomic, Atomic::Exchange, Atomic::CompareExchange))
    event.c = constant(static_cast<Value>(std::exchange(event.atomic, Atomic::OnPair)));
  event.counts_references = has_mark(instruction, Mark::ReferenceCount);
  if (swap == nullptr) return parts_in_cell(out_.value_of(event), event.bits);
  event.c = cell_value(swap->getCompareOperand());
  event.failure_order = order_of(swap->getFailureOrdering());
  if (swap->isWeak() && request_.spurious) return swap_weakly(event);
  const Operand old = out_.value_of(event);
  Parts results = parts_in_cell(old, event.bits);
  results.push_back(out_.arithmetic(Op::Eq, old, event.c));
  return results;
}

} // namespace tracecount::c
