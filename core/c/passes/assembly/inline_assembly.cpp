// A statement's operands get registers and symbols as a compiler would give them. Its text then goes through
// the assembler, and the instructions run on the locals of a new function, which is then inlined.
#include "core/c/passes/assembly/inline_assembly.hpp"

#include "core/c/lowering/refusal.hpp"
#include "core/c/passes/assembly/x86_semantics.hpp"
#include "tracecount/names.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>

#include <bitset>
#include <llvm/IR/Dominators.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

namespace tracecount::c {
namespace {

using x86::Gpr;
using x86::RegisterPart;

constexpr const char* kAssemblyFault = "tracecount.fault";

/// As in `=@ccnz`.
std::int64_t condition_named(llvm::StringRef name) {
  constexpr auto kConditions = std::to_array<Named<std::int64_t>>({{"o", 0},
                                                                   {"b", 2},
                                                                   {"c", 2},
                                                                   {"ae", 3},
                                                                   {"e", 4},
                                                                   {"z", 4},
                                                                   {"be", 6},
                                                                   {"a", 7},
                                                                   {"s", 8},
                                                                   {"p", 10},
                                                                   {"l", 12},
                                                                   {"ge", 13},
                                                                   {"le", 14},
                                                                   {"g", 15}});
  const bool is_negated = name.consume_front("n");
  const std::int64_t code = value_in(kConditions, name).value_or(10);
  return !is_negated ? code : code % 2 == 0 ? code + 1 : code - 1;
}

/// The number as the text gets it, if the constraint takes it so. Else it goes into a register.
std::optional<std::int64_t> immediate_for(const std::vector<std::string>& codes,
                                          const llvm::ConstantInt& number) {
  if (number.getBitWidth() > 64) return std::nullopt;
  const std::uint64_t bits = number.getZExtValue();
  const std::int64_t value =
      number.getBitWidth() == 1 ? static_cast<std::int64_t>(bits) : number.getSExtValue();
  constexpr auto kLargest = std::to_array<Named<std::uint64_t>>(
      {{"I", 31}, {"J", 63}, {"M", 3}, {"N", 255}, {"O", 127}, {"Z", 0xFFFF'FFFF}});
  for (const std::string& code : codes) {
    if (const std::optional<std::uint64_t> largest = value_in(kLargest, code);
        largest ? bits <= *largest : code == "L" && is_one_of(bits, 0xFFU, 0xFFFFU, 0xFFFF'FFFFU))
      return static_cast<std::int64_t>(bits);
    if (is_one_of(code, "i", "n") ? llvm::isInt<32>(value) || std::ranges::count(codes, "r") == 0
        : code == "K"             ? llvm::isInt<8>(value)
                                  : code == "e" && llvm::isInt<32>(value))
      return value;
  }
  return std::nullopt;
}

class AssemblyTranslation {
public:
  AssemblyTranslation(llvm::CallBase& call, llvm::Function& function)
      : call_(call), assembly_(*llvm::cast<llvm::InlineAsm>(call.getCalledOperand())), function_(function),
        out_(llvm::BasicBlock::Create(call.getContext(), "", &function)) {}

  void run() {
    read_constraints();
    const bool is_empty = llvm::StringRef(assembly_.getAsmString()).trim(" \t\n;").empty();
    fill_tied_memory(is_empty);
    if (is_empty) return pass_through();
    if (function_.getParent()->getTargetTriple().find("x86_64") != 0) refuse("a processor other than x86-64");
    x86::Processor processor(out_);
    for (std::size_t index = 0; index < operands_.size(); ++index) place_operand(index, processor);
    processor.run(x86::parse(filled_text(), assembly_.getDialect() == llvm::InlineAsm::AD_Intel));
    give_results([&](const AssemblyOperand& output) {
      llvm::Value* bits =
          output.condition ? processor.condition(*output.condition) : processor.get(*output.place);
      if (output.type->isIntegerTy(128))
        return out_.CreateOr(out_.CreateShl(out_.CreateZExt(processor.get({Gpr::Dx}), output.type), 64),
                             out_.CreateZExt(bits, output.type));
      return output.type->isPointerTy() ? out_.CreateIntToPtr(bits, output.type)
                                        : out_.CreateZExtOrTrunc(bits, output.type);
    });
  }

  /// Afterwards: the loads that clang has made for inputs which the statement reads in memory.
  [[nodiscard]] const std::vector<llvm::LoadInst*>& needless_loads() const { return needless_loads_; }

private:
  struct AssemblyOperand {
    llvm::InlineAsm::ConstraintInfo constraint;
    llvm::Type* type = nullptr;
    llvm::Argument* argument = nullptr; ///< null for a result
    std::optional<RegisterPart> place{};
    std::optional<std::int64_t> condition{};
    std::string text{}; ///< if it is in no register
  };

  void read_constraints() {
    unsigned arguments = 0;
    unsigned results = 0;
    for (llvm::InlineAsm::ConstraintInfo& constraint : assembly_.ParseConstraints()) {
      if (constraint.isMultipleAlternative) constraint.selectAlternative(0);
      if (constraint.Codes.empty()) refuse("an operand without a constraint");
      for (const std::string& code : constraint.Codes) {
        if (const std::optional<RegisterPart> named = register_in(code))
          taken_.set(static_cast<std::size_t>(named->whole));
        if (code == "A") taken_.set(static_cast<std::size_t>(Gpr::Dx));
      }
      if (constraint.Type == llvm::InlineAsm::isClobber) continue;
      AssemblyOperand& operand = operands_.emplace_back(AssemblyOperand{constraint});
      if (constraint.Type == llvm::InlineAsm::isOutput && !constraint.isIndirect)
        operand.type = call_.getType()->isStructTy() ? call_.getType()->getStructElementType(results++)
                                                     : call_.getType();
      else
        operand.type = (operand.argument = function_.getArg(arguments++))->getType();
    }
  }

  static std::optional<RegisterPart> register_in(llvm::StringRef code) {
    if (code == "A") return RegisterPart{Gpr::Ax};
    return code.consume_front("{") && code.consume_back("}") ? x86::register_named(code.str()) : std::nullopt;
  }

  /// Null unless it is an input that is tied to an output.
  [[nodiscard]] const AssemblyOperand* output_of(const AssemblyOperand& input) const {
    std::size_t index = 0;
    return llvm::StringRef(input.constraint.Codes.front()).getAsInteger(10, index) ? nullptr
                                                                                   : &operands_.at(index);
  }

  [[nodiscard]] llvm::Value* source_of(const AssemblyOperand& operand) const {
    return operand.argument == nullptr ? nullptr : call_.getArgOperand(operand.argument->getArgNo());
  }

  /// An output that may be in memory is there. Under "+rm" its input is there already.
  void fill_tied_memory(bool is_empty) {
    for (const AssemblyOperand& input : operands_) {
      const AssemblyOperand* output = output_of(input);
      if (output == nullptr || !output->constraint.isIndirect) continue;
      auto* load = llvm::dyn_cast<llvm::LoadInst>(source_of(input));
      if (load == nullptr ||
          load->getPointerOperand()->stripPointerCasts() != source_of(*output)->stripPointerCasts())
        out_.CreateStore(input.argument,
                         out_.CreatePointerCast(output->argument, llvm::PointerType::getUnqual(input.type)));
      else if (!is_empty)
        needless_loads_.push_back(load);
    }
  }

  void give_results(const std::function<llvm::Value*(const AssemblyOperand&)>& value_of) {
    llvm::Value* all =
        call_.getType()->isStructTy() ? llvm::Constant::getNullValue(call_.getType()) : nullptr;
    unsigned results = 0;
    for (const AssemblyOperand& operand : operands_)
      if (operand.argument == nullptr)
        all = call_.getType()->isStructTy() ? out_.CreateInsertValue(all, value_of(operand), results++)
                                            : value_of(operand);
    out_.CreateRet(all);
  }

  /// An empty statement only keeps a compiler from knowing a value, which may be of any type.
  void pass_through() {
    give_results([&](const AssemblyOperand& output) -> llvm::Value* {
      if (!output.constraint.hasMatchingInput()) return llvm::Constant::getNullValue(output.type);
      llvm::Value* input = operands_[static_cast<std::size_t>(output.constraint.MatchingInput)].argument;
      if (input->getType() != output.type) refuse("tied operands of different types");
      return input;
    });
  }

  /// The highest ones go first, since the text is least likely to name them.
  Gpr free_register(bool needs_high_byte) {
    for (std::size_t number = needs_high_byte ? 4 : x86::kRegisters; number-- > 0;)
      if (const auto whole = static_cast<Gpr>(number); !taken_.test(number) && whole != Gpr::Sp) {
        taken_.set(number);
        return whole;
      }
    refuse("more operands than there are registers");
  }

  void place_operand(std::size_t index, x86::Processor& processor) {
    AssemblyOperand& operand = operands_[index];
    const std::vector<std::string>& codes = operand.constraint.Codes;
    const auto* number = llvm::dyn_cast_or_null<llvm::ConstantInt>(source_of(operand));
    const AssemblyOperand* tied = output_of(operand);
    if (operand.constraint.isIndirect) {
      processor.bind(operand.text = fmt::format("tracecount_operand_{}", index), operand.argument);
    } else if (tied != nullptr && tied->constraint.isIndirect) {
      operand.constraint.isIndirect = true;
      operand.text = tied->text;
    } else if (codes.front().starts_with("{@cc")) {
      operand.condition = condition_named(llvm::StringRef(codes.front()).drop_front(4).drop_back());
    } else if (const auto immediate = number == nullptr ? std::nullopt : immediate_for(codes, *number)) {
      operand.text = std::to_string(*immediate);
    } else {
      place_in_register(operand, tied, processor);
    }
  }

  /// "A" is `rax`, with `rdx` for the high half of 128 bits.
  void place_in_register(AssemblyOperand& operand, const AssemblyOperand* tied, x86::Processor& processor) {
    const std::vector<std::string>& codes = (tied != nullptr ? *tied : operand).constraint.Codes;
    const auto allows = [&](auto... wanted) {
      return std::ranges::any_of(codes, [&](const std::string& code) { return is_one_of(code, wanted...); });
    };
    const bool is_pair = operand.type->isIntegerTy(128) && allows("A");
    const unsigned bits = operand.type->isPointerTy() || is_pair ? 64
                          : operand.type->isIntegerTy() ? std::max(operand.type->getIntegerBitWidth(), 8U)
                                                        : 0;
    const std::optional<RegisterPart> given = tied != nullptr ? tied->place : register_in(codes.front());
    if (!is_one_of(bits, 8U, 16U, 32U, 64U) || !(given || allows("r", "q", "Q", "R", "l", "p", "X")))
      refuse("an operand with the constraint '" + printable(codes.front()) + "' and this type");
    operand.place = {given ? given->whole : free_register(allows("Q")), bits};
    if (operand.argument == nullptr) return;
    if (is_pair)
      processor.set({Gpr::Dx}, out_.CreateTrunc(out_.CreateLShr(operand.argument, 64), out_.getInt64Ty()));
    processor.set({operand.place->whole}, operand.type->isPointerTy()
                                              ? out_.CreatePtrToInt(operand.argument, out_.getInt64Ty())
                                              : out_.CreateZExtOrTrunc(operand.argument, out_.getInt64Ty()));
  }

  [[nodiscard]] std::string text_of(const AssemblyOperand& operand, llvm::StringRef modifier) const {
    const bool is_intel = assembly_.getDialect() == llvm::InlineAsm::AD_Intel;
    if (operand.constraint.isIndirect) return operand.text + (modifier == "H" ? "+8" : "");
    if (!operand.place) return (modifier == "c" || modifier == "P" || is_intel ? "" : "$") + operand.text;
    constexpr auto kSizes =
        std::to_array<Named<unsigned>>({{"b", 8}, {"h", 8}, {"w", 16}, {"k", 32}, {"q", 64}});
    const std::string name =
        (is_intel ? "" : "%") +
        x86::name_of({operand.place->whole, value_in(kSizes, modifier).value_or(operand.place->bits),
                      modifier == "h" ? 8U : 0U});
    return modifier == "a" ? '(' + name + ')' : name;
  }

  /// LLVM writes an operand as `$0` or `${0:k}`, and the forms for each syntax as `$( … $| … $)`.
  [[nodiscard]] std::string filled_text() const {
    std::string text;
    std::optional<unsigned> form;
    for (llvm::StringRef rest = assembly_.getAsmString(); !rest.empty();) {
      std::string piece(1, rest.front());
      rest = rest.drop_front();
      if (piece != "$" || rest.consume_front("$")) {
      } else if (rest.consume_front("{:uid}")) {
        piece = "0";
      } else if (const char mark = rest.empty() ? ' ' : rest.front(); is_one_of(mark, '(', '|', ')')) {
        form = mark == ')' ? std::nullopt : std::optional(mark == '(' ? 0 : form.value_or(0) + 1);
        rest = rest.drop_front();
        continue;
      } else {
        const bool is_braced = rest.consume_front("{");
        std::size_t index = 0;
        if (rest.consumeInteger(10, index) || index >= operands_.size())
          refuse("an operand that it does not have");
        const llvm::StringRef modifier =
            is_braced ? rest.take_until([](char each) { return each == '}'; }) : "";
        rest = rest.substr(is_braced ? modifier.size() + 1 : 0);
        piece = text_of(operands_[index], modifier.ltrim(':'));
      }
      if (!form || *form == static_cast<unsigned>(assembly_.getDialect())) text += piece;
    }
    return text;
  }

  llvm::CallBase& call_;
  const llvm::InlineAsm& assembly_;
  llvm::Function& function_;
  llvm::IRBuilder<> out_;
  std::vector<AssemblyOperand> operands_;
  std::bitset<x86::kRegisters> taken_;
  std::vector<llvm::LoadInst*> needless_loads_;
};

void replace_statement(llvm::CallInst& call) {
  llvm::Function* function = llvm::Function::Create(
      call.getFunctionType(), llvm::GlobalValue::InternalLinkage, "assembly", call.getModule());
  std::vector<llvm::LoadInst*> needless;
  try {
    AssemblyTranslation translation(call, *function);
    translation.run();
    needless = translation.needless_loads();
  } catch (const Unsupported& error) {
    function->eraseFromParent();
    return call.setMetadata(
        kAssemblyFault,
        llvm::MDNode::get(call.getContext(), llvm::MDString::get(call.getContext(), error.what())));
  }
  llvm::EliminateUnreachableBlocks(*function);
  std::vector<llvm::AllocaInst*> registers;
  for (llvm::Instruction& instruction : function->getEntryBlock())
    if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction)) registers.push_back(local);
  llvm::DominatorTree dominators(*function);
  llvm::PromoteMemToReg(registers, dominators);
  call.setAttributes({});
  call.setCalledFunction(function);
  llvm::InlineFunctionInfo inlined;
  llvm::InlineFunction(call, inlined);
  function->eraseFromParent();
  for (llvm::LoadInst* load : needless)
    if (load->use_empty()) load->eraseFromParent();
}

} // namespace

void replace_inline_assembly(llvm::Module& module) {
  std::vector<llvm::CallInst*> statements;
  for (llvm::Function& function : module)
    for (llvm::Instruction& instruction : llvm::instructions(function))
      if (auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction); call != nullptr && call->isInlineAsm())
        statements.push_back(call);
  for (llvm::CallInst* call : statements) replace_statement(*call);
}

std::string fault_in_assembly(const llvm::CallBase& call) {
  const llvm::MDNode* fault = call.getMetadata(kAssemblyFault);
  return fault == nullptr ? "this form" : llvm::cast<llvm::MDString>(fault->getOperand(0))->getString().str();
}

} // namespace tracecount::c
