#include "core/c/passes/assembly/x86_semantics.hpp"

#include "core/c/lowering/refusal.hpp"
#include "core/c/marks.hpp"
#include "tracecount/names.hpp"
#include "tracecount/text.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c::x86 {
namespace {

using llvm::AtomicOrdering;
using llvm::AtomicRMWInst;

bool is_in_memory(const Argument& argument) { return std::holds_alternative<MemoryPlace>(argument); }

/// The short encodings leave the accumulator out.
std::vector<Argument> with_accumulator(const Statement& statement) {
  std::vector<Argument> arguments = statement.arguments;
  if (statement.form.starts_with('i') || statement.form.starts_with('a'))
    arguments.insert(arguments.begin(), RegisterPart{Gpr::Ax, statement.bits});
  return arguments;
}

/// `lock; addl $0, (%rsp)` changes nothing, and is cheaper than `mfence`.
bool is_fence_on_stack(const Statement& statement) {
  if (!statement.is_locked || !is_one_of(statement.mnemonic, "ADD", "OR") || statement.arguments.size() != 2)
    return false;
  const auto* place = std::get_if<MemoryPlace>(&statement.arguments.front());
  const auto* amount = std::get_if<std::int64_t>(&statement.arguments.back());
  return place != nullptr && place->base && place->base->whole == Gpr::Sp && amount != nullptr &&
         *amount == 0;
}

} // namespace

Processor::Processor(llvm::IRBuilder<>& out) : out_(out) {
  for (llvm::AllocaInst*& each : registers_) each = out.CreateAlloca(out.getInt64Ty());
  for (llvm::AllocaInst*& each : flags_) each = out.CreateAlloca(out.getInt1Ty());
  for (llvm::AllocaInst* each : registers_) out.CreateStore(out.getInt64(0), each);
  for (llvm::AllocaInst* each : flags_) out.CreateStore(out.getFalse(), each);
}

llvm::Value* Processor::get(RegisterPart part) {
  if (part.whole == Gpr::Sp) refuse("the stack pointer");
  llvm::Value* whole = out_.CreateLoad(out_.getInt64Ty(), registers_[static_cast<std::size_t>(part.whole)]);
  return out_.CreateTrunc(part.shift == 0 ? whole : out_.CreateLShr(whole, part.shift),
                          out_.getIntNTy(part.bits));
}

// Writing 32 bits clears the rest of a register, and writing fewer keeps it.
void Processor::set(RegisterPart part, llvm::Value* value) {
  llvm::Value* wide = out_.CreateZExt(value, out_.getInt64Ty());
  if (part.bits < 32 || part.whole == Gpr::Sp)
    wide = out_.CreateOr(
        out_.CreateAnd(get({part.whole}), ~(((std::uint64_t{1} << part.bits % 64) - 1) << part.shift)),
        out_.CreateShl(wide, part.shift));
  out_.CreateStore(wide, registers_[static_cast<std::size_t>(part.whole)]);
}

// The odd codes are the negations of the even ones.
llvm::Value* Processor::condition(std::int64_t code) {
  const auto is_less = [&] { return out_.CreateXor(flag(Flag::Sign), flag(Flag::Overflow)); };
  llvm::Value* holds = nullptr;
  switch (code / 2) {
  case 0: holds = flag(Flag::Overflow); break;
  case 1: holds = flag(Flag::Carry); break;
  case 2: holds = flag(Flag::Zero); break;
  case 3: holds = out_.CreateOr(flag(Flag::Carry), flag(Flag::Zero)); break;
  case 4: holds = flag(Flag::Sign); break;
  case 6: holds = is_less(); break;
  case 7: holds = out_.CreateOr(is_less(), flag(Flag::Zero)); break;
  default: refuse("the parity flag");
  }
  return code % 2 == 0 ? holds : out_.CreateNot(holds);
}

void Processor::set_zero_and_sign(llvm::Value* result) {
  set(Flag::Zero, out_.CreateIsNull(result));
  set(Flag::Sign, out_.CreateICmpSLT(result, llvm::Constant::getNullValue(result->getType())));
}

void Processor::set_flags_of_sum(llvm::Value* a, llvm::Value* b, bool subtracts, bool keeps_carry) {
  llvm::Value* result = subtracts ? out_.CreateSub(a, b) : out_.CreateAdd(a, b);
  llvm::Value* zero = llvm::Constant::getNullValue(a->getType());
  set_zero_and_sign(result);
  if (subtracts) set(Flag::Zero, out_.CreateICmpEQ(a, b)); // a pointer that is only compared stays private
  if (!keeps_carry) set(Flag::Carry, subtracts ? out_.CreateICmpULT(a, b) : out_.CreateICmpULT(result, a));
  set(Flag::Overflow, out_.CreateXor(out_.CreateICmpSLT(result, a),
                                     subtracts ? out_.CreateICmpSGT(b, zero) : out_.CreateICmpSLT(b, zero)));
}

llvm::Value* Processor::address(const MemoryPlace& place, unsigned bits) {
  if (place.is_in_thread_block) refuse("anything but a load from %fs");
  llvm::Type* bytes = llvm::PointerType::getUnqual(out_.getInt8Ty());
  const auto word_in = [&](RegisterPart part) { return out_.CreateZExt(get(part), out_.getInt64Ty()); };
  llvm::Value* offset = out_.getInt64(static_cast<std::uint64_t>(place.offset));
  if (place.index)
    offset = out_.CreateAdd(offset, out_.CreateMul(word_in(*place.index),
                                                   out_.getInt64(static_cast<std::uint64_t>(place.scale))));
  llvm::Value* start = out_.CreateIntToPtr(place.base ? word_in(*place.base) : out_.getInt64(0), bytes);
  if (!place.symbol.empty()) {
    if (!symbols_.contains(place.symbol) || place.base)
      refuse("the symbol '" + printable(place.symbol) + "'");
    start = out_.CreatePointerCast(symbols_[place.symbol], bytes);
  }
  return out_.CreatePointerCast(out_.CreateGEP(out_.getInt8Ty(), start, offset),
                                llvm::PointerType::getUnqual(out_.getIntNTy(bits)));
}

llvm::Value* Processor::read(const Argument& argument, unsigned bits) {
  if (const auto* part = std::get_if<RegisterPart>(&argument)) return get(*part);
  if (const auto* number = std::get_if<std::int64_t>(&argument))
    return out_.CreateTrunc(out_.getInt64(static_cast<std::uint64_t>(*number)), out_.getIntNTy(bits));
  if (MemoryPlace place = std::get<MemoryPlace>(argument); std::exchange(place.is_in_thread_block, false)) {
    llvm::Type* word = out_.getInt64Ty();
    return out_.CreateTrunc(
        out_.CreateCall(out_.GetInsertBlock()->getModule()->getOrInsertFunction(kThreadBlock, word, word),
                        out_.CreatePtrToInt(address(place, 8), word)),
        out_.getIntNTy(bits));
  }
  llvm::LoadInst* load = out_.CreateAlignedLoad(
      out_.getIntNTy(bits), address(std::get<MemoryPlace>(argument), bits), llvm::Align(bits / 8));
  load->setAtomic(AtomicOrdering::Acquire);
  return load;
}

void Processor::write(const Argument& argument, llvm::Value* value) {
  if (const auto* part = std::get_if<RegisterPart>(&argument)) return set(*part, value);
  const unsigned bits = value->getType()->getIntegerBitWidth();
  out_.CreateAlignedStore(value, address(std::get<MemoryPlace>(argument), bits), llvm::Align(bits / 8))
      ->setAtomic(AtomicOrdering::Release);
}

llvm::Value* Processor::modify(const Argument& target, unsigned bits, bool is_locked, const Change& change,
                               AtomicRMWInst::BinOp operation, llvm::Value* operand) {
  if (!is_locked || !is_in_memory(target)) {
    llvm::Value* old = read(target, bits);
    write(target, change(old));
    return old;
  }
  llvm::Value* pointer = address(std::get<MemoryPlace>(target), bits);
  fence();
  llvm::AtomicRMWInst* old =
      out_.CreateAtomicRMW(operation, pointer, operand != nullptr ? operand : out_.getIntN(bits, 1),
                           llvm::Align(bits / 8), AtomicOrdering::SequentiallyConsistent);
  if (operand == nullptr) mark(*old, Mark::Negates);
  fence();
  return old;
}

bool Processor::move(const Statement& statement) {
  const std::string& name = statement.mnemonic;
  const std::vector<Argument>& arguments = statement.arguments;
  const unsigned bits = statement.bits;
  if (name != "SETCC" && (arguments.size() < 2 || bits == 0)) return false;
  if (name == "SETCC") {
    write(arguments[0], out_.CreateZExt(condition(std::get<std::int64_t>(arguments[1])), out_.getInt8Ty()));
  } else if (name == "MOV") {
    write(arguments[0], read(arguments[1], bits));
  } else if (is_one_of(name, "MOVZX", "MOVSX")) {
    const auto from = static_cast<unsigned>(std::stoul(statement.form.substr(2)));
    write(arguments[0], out_.CreateIntCast(read(arguments[1], from), out_.getIntNTy(bits), name == "MOVSX"));
  } else if (name == "LEA") {
    write(arguments[0], out_.CreatePtrToInt(address(std::get<MemoryPlace>(arguments[1]), 8),
                                            read(arguments[0], bits)->getType()));
  } else if (name == "CMOV") {
    llvm::Value* value = read(arguments[1], bits);
    write(arguments[0], out_.CreateSelect(condition(std::get<std::int64_t>(arguments[2])), value,
                                          read(arguments[0], bits)));
  } else {
    return false;
  }
  return true;
}

bool Processor::compute(const Statement& statement) {
  const std::string& name = statement.mnemonic;
  const bool is_step = is_one_of(name, "INC", "DEC");
  const bool subtracts = is_one_of(name, "SUB", "DEC", "CMP");
  const bool is_sum = subtracts || is_one_of(name, "ADD", "INC");
  if (!is_sum && !is_one_of(name, "AND", "OR", "XOR", "TEST", "NOT", "NEG")) return false;
  const std::vector<Argument> arguments = with_accumulator(statement);
  const unsigned bits = statement.bits;
  if (name == "NEG") {
    llvm::Value* old = modify(arguments[0], bits, statement.is_locked,
                              [&](llvm::Value* value) { return out_.CreateNeg(value); });
    set_flags_of_sum(out_.getIntN(bits, 0), old, true);
    return true;
  }
  llvm::Value* operand = read(is_step ? Argument(1) : name == "NOT" ? Argument(-1) : arguments[1], bits);
  using Plain = llvm::Instruction;
  const auto [plain, atomic] = is_sum         ? subtracts ? std::pair{Plain::Sub, AtomicRMWInst::Sub}
                                                          : std::pair{Plain::Add, AtomicRMWInst::Add}
                                       : name == "OR" ? std::pair{Plain::Or, AtomicRMWInst::Or}
                               : is_one_of(name, "XOR", "NOT") ? std::pair{Plain::Xor, AtomicRMWInst::Xor}
                                                               : std::pair{Plain::And, AtomicRMWInst::And};
  const Change change = [&, operation = plain](llvm::Value* value) {
    return out_.CreateBinOp(operation, value, operand);
  };
  llvm::Value* old = is_one_of(name, "CMP", "TEST")
                         ? read(arguments[0], bits)
                         : modify(arguments[0], bits, statement.is_locked, change, atomic, operand);
  if (is_sum) {
    set_flags_of_sum(old, operand, subtracts, is_step);
  } else if (name != "NOT") {
    set_zero_and_sign(change(old));
    set(Flag::Carry, out_.getFalse());
    set(Flag::Overflow, out_.getFalse());
  }
  return true;
}

// The shift is made on 64 bits, since the count of a narrow one may exceed its width.
bool Processor::shift(const Statement& statement) {
  const std::string& name = statement.mnemonic;
  if (!is_one_of(name, "SHL", "SHR", "SAR")) return false;
  const unsigned bits = statement.bits;
  const Argument amount = statement.form.ends_with("CL")    ? RegisterPart{Gpr::Cx, 8}
                          : statement.arguments.size() == 1 ? Argument(1)
                                                            : statement.arguments[1];
  llvm::Value* count =
      out_.CreateZExt(out_.CreateAnd(read(amount, 8), bits == 64 ? 63U : 31U), out_.getInt64Ty());
  const auto shifted = [&](llvm::Value* value, llvm::Value* by) {
    const auto operation = name == "SHL"   ? llvm::Instruction::Shl
                           : name == "SHR" ? llvm::Instruction::LShr
                                           : llvm::Instruction::AShr;
    return out_.CreateTrunc(
        out_.CreateBinOp(operation, out_.CreateIntCast(value, out_.getInt64Ty(), name == "SAR"), by),
        value->getType());
  };
  const auto top_of = [&](llvm::Value* value) { return out_.CreateICmpSLT(value, out_.getIntN(bits, 0)); };
  llvm::Value* old =
      modify(statement.arguments[0], bits, false, [&](llvm::Value* value) { return shifted(value, count); });
  llvm::Value* result = shifted(old, count);
  llvm::Value* one_short = shifted(old, out_.CreateAnd(out_.CreateSub(count, out_.getInt64(1)), 63));
  llvm::Value* carry = name == "SHL" ? top_of(one_short) : out_.CreateTrunc(one_short, out_.getInt1Ty());
  for (const auto& [which, value] : {std::pair{Flag::Carry, carry},
                                     {Flag::Zero, out_.CreateIsNull(result)},
                                     {Flag::Sign, top_of(result)},
                                     {Flag::Overflow, out_.CreateXor(top_of(result), top_of(old))}})
    set(which, out_.CreateSelect(out_.CreateIsNull(count), flag(which), value));
  return true;
}

// In memory, a bit's number in a register may reach into other words.
bool Processor::test_bit(const Statement& statement) {
  const std::string& name = statement.mnemonic;
  if (!is_one_of(name, "BT", "BTS", "BTR", "BTC")) return false;
  const unsigned bits = statement.bits;
  Argument target = statement.arguments[0];
  llvm::Value* number = read(statement.arguments[1], bits);
  if (is_in_memory(target) && std::holds_alternative<RegisterPart>(statement.arguments[1])) {
    llvm::Value* words = out_.CreateAShr(out_.CreateSExt(number, out_.getInt64Ty()), llvm::Log2_32(bits));
    bind("the word",
         out_.CreateGEP(out_.getIntNTy(bits), address(std::get<MemoryPlace>(target), bits), words));
    target = MemoryPlace{"the word"};
  }
  llvm::Value* mask = out_.CreateShl(out_.getIntN(bits, 1), out_.CreateAnd(number, bits - 1));
  llvm::Value* operand = name == "BTR" ? out_.CreateNot(mask) : mask;
  const Change change = [&](llvm::Value* value) {
    return name == "BTS"   ? out_.CreateOr(value, operand)
           : name == "BTR" ? out_.CreateAnd(value, operand)
                           : out_.CreateXor(value, operand);
  };
  const auto atomic = name == "BTS"   ? AtomicRMWInst::Or
                      : name == "BTR" ? AtomicRMWInst::And
                                      : AtomicRMWInst::Xor;
  llvm::Value* old =
      name == "BT" ? read(target, bits) : modify(target, bits, statement.is_locked, change, atomic, operand);
  set(Flag::Carry, out_.CreateIsNotNull(out_.CreateAnd(old, mask)));
  return true;
}

// The forms for 8 and 16 bytes have their values in pairs of registers.
void Processor::compare_exchange(const Statement& statement) {
  const bool is_double = statement.form == "B";
  const unsigned bits = is_double ? 8 * statement.bits : statement.bits;
  const unsigned half = bits / 2;
  const auto pair_in = [&](Gpr high, Gpr low) {
    const auto wide = [&](Gpr whole) { return out_.CreateZExt(get({whole, half}), out_.getIntNTy(bits)); };
    return out_.CreateOr(out_.CreateShl(wide(high), half), wide(low));
  };
  llvm::Value* expected = is_double ? pair_in(Gpr::Dx, Gpr::Ax) : get({Gpr::Ax, bits});
  llvm::Value* wanted = is_double ? pair_in(Gpr::Cx, Gpr::Bx) : read(statement.arguments[1], bits);
  const Argument& target = statement.arguments[0];
  llvm::Value* old = nullptr;
  if (statement.is_locked && is_in_memory(target)) {
    fence();
    old = out_.CreateExtractValue(out_.CreateAtomicCmpXchg(address(std::get<MemoryPlace>(target), bits),
                                                           expected, wanted, llvm::Align(bits / 8),
                                                           AtomicOrdering::SequentiallyConsistent,
                                                           AtomicOrdering::SequentiallyConsistent),
                                  0);
    fence();
  } else {
    old = modify(target, bits, false, [&](llvm::Value* value) {
      return out_.CreateSelect(out_.CreateICmpEQ(value, expected), wanted, value);
    });
  }
  if (is_double)
    set(Flag::Zero, out_.CreateICmpEQ(old, expected));
  else
    set_flags_of_sum(expected, old, true);
  // To write 32 bits would clear the upper ones, and one that succeeds writes nothing.
  const auto give = [&](RegisterPart part, llvm::Value* value) {
    llvm::Value* before = get({part.whole});
    set(part, out_.CreateTrunc(value, out_.getIntNTy(part.bits)));
    if (part.bits == 32) set({part.whole}, out_.CreateSelect(flag(Flag::Zero), before, get({part.whole})));
  };
  give({Gpr::Ax, is_double ? half : bits}, old);
  if (is_double) give({Gpr::Dx, half}, out_.CreateLShr(old, half));
}

bool Processor::exchange(const Statement& statement) {
  if (statement.mnemonic == "CMPXCHG") return compare_exchange(statement), true;
  const bool adds = statement.mnemonic == "XADD";
  if (!adds && statement.mnemonic != "XCHG") return false;
  std::vector<Argument> arguments = with_accumulator(statement);
  if (is_in_memory(arguments[1])) std::swap(arguments[0], arguments[1]);
  llvm::Value* operand = read(arguments[1], statement.bits);
  // `xchg` locks by itself.
  llvm::Value* old = modify(
      arguments[0], statement.bits, statement.is_locked || !adds,
      [&](llvm::Value* value) { return adds ? out_.CreateAdd(value, operand) : operand; },
      adds ? AtomicRMWInst::Add : AtomicRMWInst::Xchg, operand);
  if (adds) set_flags_of_sum(old, operand, false);
  write(arguments[1], old);
  return true;
}

llvm::BasicBlock* Processor::block_at(const std::string& label) {
  if (!labels_.contains(label)) refuse("a jump out of the statement");
  return labels_[label];
}

bool Processor::steer(const Statement& statement) {
  const std::string& name = statement.mnemonic;
  if (is_one_of(name, "JCC", "JMP") && statement.form.starts_with('_')) {
    llvm::BasicBlock* onward =
        llvm::BasicBlock::Create(out_.getContext(), "", out_.GetInsertBlock()->getParent());
    const auto* target = std::get_if<MemoryPlace>(&statement.arguments.front());
    llvm::BasicBlock* taken = block_at(target == nullptr ? "" : target->symbol);
    if (name == "JMP") out_.CreateBr(taken);
    if (name == "JCC")
      out_.CreateCondBr(condition(std::get<std::int64_t>(statement.arguments[1])), taken, onward);
    out_.SetInsertPoint(onward);
  } else if (is_one_of(name, "MFENCE", "LFENCE", "SFENCE") || is_fence_on_stack(statement)) {
    out_.CreateFence(name == "LFENCE"   ? AtomicOrdering::Acquire
                     : name == "SFENCE" ? AtomicOrdering::Release
                                        : AtomicOrdering::SequentiallyConsistent);
  } else if (is_one_of(name, "RDTSC", "RDTSCP")) {
    llvm::Value* stamp = out_.CreateCall(
        out_.GetInsertBlock()->getModule()->getOrInsertFunction(kTimeStamp, out_.getInt64Ty()));
    set({Gpr::Ax, 32}, out_.CreateTrunc(stamp, out_.getInt32Ty()));
    set({Gpr::Dx, 32}, out_.CreateTrunc(out_.CreateLShr(stamp, 32), out_.getInt32Ty()));
    if (name == "RDTSCP") set({Gpr::Cx, 32}, out_.getInt32(0));
  } else {
    // A repeated string instruction is refused by its own name.
    return is_one_of(name, "NOOP", "PAUSE", "REP") || name.starts_with("PREFETCH");
  }
  return true;
}

void Processor::run(const std::vector<Statement>& statements) {
  for (const Statement& statement : statements)
    if (!statement.label.empty())
      labels_[statement.label] =
          llvm::BasicBlock::Create(out_.getContext(), "", out_.GetInsertBlock()->getParent());
  for (const Statement& statement : statements) {
    if (!statement.label.empty()) {
      out_.CreateBr(labels_[statement.label]);
      out_.SetInsertPoint(labels_[statement.label]);
    } else if (!steer(statement) && !move(statement) && !compute(statement) && !shift(statement) &&
               !test_bit(statement) && !exchange(statement)) {
      refuse("the instruction '" + statement.text.substr(0, statement.text.find_first_of(" \t\\")) + "'");
    }
  }
}

} // namespace tracecount::c::x86
