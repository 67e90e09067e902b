#include "core/c/lowering/symbols.hpp"

#include "core/c/lowering/escapes.hpp"
#include "core/c/lowering/refusal.hpp"
#include "core/program/values/arithmetic.hpp"
#include "core/program/values/floating.hpp"
#include "core/support/files/text_input.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Operator.h>

namespace tracecount::c {

std::uint64_t bits_of_vector(const llvm::Type* type) {
  return llvm::isa<llvm::FixedVectorType>(type) ? std::uint64_t{type->getPrimitiveSizeInBits()} : 0;
}

std::uint32_t scalars_in(llvm::ArrayRef<llvm::Type*> types) {
  std::uint64_t scalars = 0;
  for (llvm::Type* type : types)
    scalars += type->isArrayTy()    ? type->getArrayNumElements() * scalars_in(type->getArrayElementType())
               : type->isStructTy() ? scalars_in(type->subtypes())
               : is_wide(type)      ? 2
                                    : std::max<std::uint64_t>((bits_of_vector(type) + 63) / 64, 1);
  return static_cast<std::uint32_t>(scalars);
}

unsigned bits_of(const llvm::Type* type) {
  if (type->isPointerTy() || (type->isX86_FP80Ty() && kHasLongDouble)) return 64;
  if (type->isIntegerTy() || type->isFloatTy() || type->isDoubleTy())
    if (const std::uint64_t bits = type->getPrimitiveSizeInBits(); bits <= 64)
      return static_cast<unsigned>(bits);
  if (type->isIntegerTy())
    refuse(fmt::format("an integer of {} bits in this place", type->getIntegerBitWidth()));
  if (type->isVectorTy()) refuse("a vector in this place");
  refuse(type->isFloatingPointTy() ? "a floating-point type other than float, double and long double"
                                   : "a value of this type");
}

FunctionId ModuleSymbols::function_id(llvm::Function& function) {
  const auto [entry, added] = functions_.try_emplace(&function, program_.functions.next_id());
  if (added) {
    program_.functions.add({.name = name_if_own(function),
                            .parameters = scalars_in(function.getFunctionType()->params()),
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

Value ModuleSymbols::value_of(llvm::Constant& constant) {
  const unsigned bits = bits_of(constant.getType());
  if (constant.isNullValue() || llvm::isa<llvm::UndefValue>(constant)) return 0;
  if (const auto* number = llvm::dyn_cast<llvm::ConstantInt>(&constant))
    return wrap(number->getZExtValue(), bits);
  if (const auto* number = llvm::dyn_cast<llvm::ConstantFP>(&constant))
    return wrap(number->getValueAPF().bitcastToAPInt().getZExtValue(), bits);
  if (auto* global = llvm::dyn_cast<llvm::GlobalVariable>(&constant)) {
    const GlobalId id = global_id(*global);
    return static_cast<Value>(program_.globals[id].address);
  }
  if (auto* function = llvm::dyn_cast<llvm::Function>(&constant);
      function != nullptr && !function->isDeclaration())
    return static_cast<Value>(function_address(function_id(*function)));
  auto* expression = llvm::dyn_cast<llvm::ConstantExpr>(&constant);
  if (expression == nullptr) refuse("the address of a label");
  const Value first = value_of(*expression->getOperand(0));
  const unsigned opcode = expression->getOpcode();
  if (is_one_of(opcode, llvm::Instruction::BitCast, llvm::Instruction::PtrToInt, llvm::Instruction::IntToPtr))
    return wrap(low_bits(first, bits_of(expression->getOperand(0)->getType())), bits);
  llvm::APInt offset(64, 0);
  if (const auto* element = llvm::dyn_cast<llvm::GEPOperator>(expression);
      element != nullptr && element->accumulateConstantOffset(layout(), offset))
    return compute(Op::Add, bits, first, offset.getSExtValue()).value();
  if (opcode != llvm::Instruction::Add && opcode != llvm::Instruction::Sub)
    refuse(std::string("the operation '") + expression->getOpcodeName() + "'");
  return compute(opcode == llvm::Instruction::Add ? Op::Add : Op::Sub, bits, first,
                 value_of(*expression->getOperand(1)))
      .value();
}

GlobalId ModuleSymbols::global_id(llvm::GlobalVariable& global) {
  if (const auto known = globals_.find(&global); known != globals_.end()) return known->second;
  const std::string name = source_name(global.getName());
  llvm::Type* type = global.getValueType();
  Global entry{.name = name,
               .size = type->isSized() ? std::uint64_t{layout().getTypeAllocSize(type)} : 0,
               .read_only = global.isConstant(),
               .type = names_.type_of(global)};
  entry.is_data = !global.isConstant() && !global.isThreadLocal() && !global.isDeclaration() &&
                  !name.starts_with('<') && !name.starts_with("std::") && !name.starts_with("guard variable");
  if (type->isArrayTy()) entry.cell_size = layout().getTypeAllocSize(type->getArrayElementType());
  if (!global.isThreadLocal() && !escapes(global))
    entry.region = make_id<Region>(program_.globals.size() + 1);
  if (global.isThreadLocal() && entry.size > kLargestBlock) refuse("so much thread-local memory");
  if (global.isDeclaration() && name != "stdout" && name != "stderr") {
    if (global.isThreadLocal())
      refuse("the external variable '" + name + "'", "Name the file that defines it too.");
    entry.size = kLargestBlock; // an array may be declared without its length
    entry.unsupported = "the external variable '" + name + "'\nName the file that defines it too.";
  }
  const GlobalId id = globals_[&global] = builder_.add_global(std::move(entry));
  std::string image;
  try {
    if (global.hasInitializer()) write_image(*global.getInitializer(), 0, image);
  } catch (const Unsupported& error) {
    if (global.isThreadLocal())
      throw InputError(program_.files.front() + ": unsupported: " + error.what() +
                       " in the initial value of '" + name + "'");
    program_.globals[id].unsupported =
        std::string(error.what()) + " in the initial value of '" + name + "'\n" + error.advice();
  }
  program_.globals[id].image = std::move(image);
  return id;
}

void ModuleSymbols::write_image(llvm::Constant& constant, std::uint64_t offset, std::string& image) {
  if (constant.isNullValue() || llvm::isa<llvm::UndefValue>(constant)) return;
  llvm::Type* type = constant.getType();
  if (type->isAggregateType() || type->isVectorTy()) {
    auto* record = llvm::dyn_cast<llvm::StructType>(type);
    for (unsigned i = 0; llvm::Constant* element = constant.getAggregateElement(i); ++i) {
      const std::uint64_t at = record != nullptr
                                   ? std::uint64_t{layout().getStructLayout(record)->getElementOffset(i)}
                                   : i * std::uint64_t{layout().getTypeAllocSize(element->getType())};
      write_image(*element, offset + at, image);
    }
    return;
  }
  const std::uint64_t size = layout().getTypeStoreSize(type);
  if (offset + size > kMostInputBytes / 4) refuse("more than 64 MiB");
  image.resize(std::max<std::size_t>(image.size(), offset + size));
  const auto* whole = llvm::dyn_cast<llvm::ConstantInt>(&constant);
  const auto* real = llvm::dyn_cast<llvm::ConstantFP>(&constant);
  const llvm::APInt bits =
      (whole != nullptr  ? whole->getValue()
       : real != nullptr ? real->getValueAPF().bitcastToAPInt()
                         : llvm::APInt(64, static_cast<std::uint64_t>(value_of(constant))))
          .zextOrTrunc(static_cast<unsigned>(8 * size));
  for (unsigned byte = 0; byte < size; ++byte)
    image[offset + byte] = static_cast<char>(bits.extractBitsAsZExtValue(8, 8 * byte));
}

Region ModuleSymbols::region_of(llvm::Value* pointer) {
  auto* global = llvm::dyn_cast<llvm::GlobalVariable>(llvm::getUnderlyingObject(pointer, 0));
  if (global == nullptr) return Region::Escaped;
  const GlobalId id = global_id(*global);
  return program_.globals[id].region;
}

SourceLine ModuleSymbols::line_of(const Origin& origin) {
  const auto index =
      static_cast<std::size_t>(std::ranges::find(program_.files, origin.file) - program_.files.begin());
  if (index == program_.files.size()) program_.files.add(origin.file);
  return {make_id<FileId>(index), origin.line, origin.in_library};
}

SourceLine ModuleSymbols::line_of(const llvm::Instruction& instruction) {
  SourceLine line = line_of(origin_of(instruction));
  if (!instruction.mayReadOrWriteMemory()) return line;
  const auto [entry, is_new] =
      details_.try_emplace(detail_of(instruction, names_.callee_at(instruction)), program_.details.next_id());
  if (is_new) program_.details.add(entry->first);
  line.detail = entry->second;
  return line;
}

} // namespace tracecount::c
