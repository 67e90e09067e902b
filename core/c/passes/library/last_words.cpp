#include "core/c/passes/library/last_words.hpp"

#include "core/c/passes/library/output.hpp"
#include "core/c/passes/library/reach.hpp"
#include "tracecount/names.hpp"

#include <llvm/IR/CFG.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/Cloning.h>

namespace tracecount::c {
namespace {

/// The places from which every way leads to a failure, with no loop or return on it, and no call that could
/// end it otherwise.
class Doom {
public:
  Doom(llvm::Module& module, const std::vector<llvm::CallBase*>& calls, bool exit_fails)
      : exit_fails_(exit_fails) {
    for (bool grew = true; std::exchange(grew, false);)
      for (const llvm::CallBase* call : calls)
        if (may_escape(*call)) grew |= escaping_.insert(call->getFunction()).second;
    for (bool grew = true; std::exchange(grew, false);)
      for (llvm::Function& function : llvm::reverse(module))
        for (llvm::BasicBlock& block : llvm::reverse(function))
          if (const llvm::Instruction* end = last_.count(&block) != 0 ? nullptr : last_doomed_in(block))
            grew = last_.try_emplace(&block, end).second;
  }

  [[nodiscard]] bool has(const llvm::Instruction& instruction) const {
    const llvm::Instruction* last = last_.lookup(instruction.getParent());
    return last != nullptr && (last == &instruction || instruction.comesBefore(last)) &&
           is_straight(instruction, *last);
  }

private:
  /// The library's own throws, for want of memory and the like, do not count.
  [[nodiscard]] bool may_escape(const llvm::CallBase& call) const {
    const llvm::Function* callee = function_called_by(call);
    if (callee == nullptr || !callee->isDeclaration())
      return callee == nullptr ? !call.isInlineAsm() : escaping_.contains(callee);
    return callee->getName().contains("assume") ||
           (call.doesNotReturn() && !fails(call) && !callee->getName().contains("__throw_"));
  }

  [[nodiscard]] bool is_straight(const llvm::Instruction& from, const llvm::Instruction& last) const {
    return std::none_of(from.getIterator(), std::next(last.getIterator()),
                        [&](const llvm::Instruction& each) {
                          const auto* call = llvm::dyn_cast<llvm::CallBase>(&each);
                          return call != nullptr && may_escape(*call) && !fails(*call);
                        });
  }

  [[nodiscard]] bool is_doomed(const llvm::BasicBlock* block) const { return has(block->front()); }

  [[nodiscard]] bool fails(const llvm::CallBase& call) const {
    const llvm::Function* callee = function_called_by(call);
    if (callee == nullptr || !callee->isDeclaration())
      return callee != nullptr && is_doomed(&callee->getEntryBlock());
    const std::string_view name = callee->getName();
    const auto* status =
        call.arg_size() == 1 ? llvm::dyn_cast<llvm::ConstantInt>(call.getArgOperand(0)) : nullptr;
    return is_one_of(name, "abort", "__assert_fail", "llvm.trap", "_ZSt9terminatev") ||
           (exit_fails_ && is_one_of(name, "exit", "_exit", "_Exit") && status != nullptr &&
            !status->isZero());
  }

  [[nodiscard]] const llvm::Instruction* last_doomed_in(const llvm::BasicBlock& block) const {
    for (const llvm::Instruction& instruction : block)
      if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction)) {
        if (fails(*call)) return call;
        if (call->doesNotReturn()) return nullptr;
      }
    const llvm::Instruction* end = block.getTerminator();
    if (const auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(end))
      return is_doomed(invoke->getNormalDest()) ? end : nullptr;
    return llvm::isa<llvm::UnreachableInst>(end) ||
                   (!llvm::succ_empty(&block) &&
                    llvm::all_of(llvm::successors(&block),
                                 [&](const llvm::BasicBlock* next) { return is_doomed(next); }))
               ? end
               : nullptr;
  }

  bool exit_fails_;
  llvm::DenseSet<const llvm::Function*> escaping_;
  llvm::DenseMap<const llvm::BasicBlock*, const llvm::Instruction*> last_;
};

bool is_standard_stream(const llvm::Value& stream) {
  if (const auto* earlier = llvm::dyn_cast<llvm::CallBase>(&stream))
    return earlier->arg_size() != 0 && is_standard_stream(*earlier->getArgOperand(0));
  return llvm::isa<llvm::GlobalVariable>(stream) &&
         is_one_of(std::string_view(stream.getName()), "_ZSt4cout", "_ZSt4cerr", "_ZSt4clog");
}

/// Says what one call prints, just before it.
class Speaker {
public:
  explicit Speaker(llvm::CallBase& call) : call_(call), out_(&call) {}

  void say_c_output(std::string_view name) {
    const unsigned first = is_one_of(name, "fprintf", "vfprintf", "write") ? 1 : 0;
    if (first >= call_.arg_size() || (name == "fwrite" && call_.arg_size() < 3)) return;
    llvm::Value* text = call_.getArgOperand(first);
    if (is_one_of(name, "putchar", "putc", "fputc")) return say("character", {word(text, 32)});
    if (!text->getType()->isPointerTy()) return;
    if (is_one_of(name, "printf", "fprintf")) return say_format(first);
    if (name.starts_with('v')) return say("list", {text, call_.getArgOperand(call_.arg_size() - 1)});
    llvm::Value* most = name == "write" ? word(call_.getArgOperand(call_.arg_size() - 1))
                        : name == "fwrite"
                            ? out_.CreateMul(word(call_.getArgOperand(1)), word(call_.getArgOperand(2)))
                            : out_.getInt64(~std::uint64_t{0});
    say("text", {text, most});
    if (is_one_of(name, "puts", "perror")) say("character", {out_.getInt32('\n')});
  }

  /// The last letters of the name give the type.
  void say_stream_output(std::string_view name) {
    llvm::Value* value = call_.getArgOperand(1);
    if (name.ends_with("PKc")) return say("text", {value, out_.getInt64(~std::uint64_t{0})});
    if (writes_plain_string(name)) return say("string_object", {value});
    if (name.ends_with("PFRSoS_E")) return say("character", {out_.getInt32('\n')});
    if (value->getType()->isFloatingPointTy())
      return say("real",
                 {out_.CreateFPCast(value, out_.getDoubleTy()), out_.getInt32('g'), out_.getInt32(~0U)});
    if (!value->getType()->isIntegerTy()) return;
    if (value->getType()->isIntegerTy(8)) return say("character", {word(value, 32)});
    const bool is_signed = is_one_of(name.back(), 's', 'i', 'l', 'x');
    say("number", {out_.CreateIntCast(value, out_.getInt64Ty(), is_signed), out_.getInt32(10),
                   out_.getInt32(is_signed ? 1 : 0)});
  }

private:
  void call(const std::string& name, const std::vector<llvm::Value*>& arguments) {
    std::vector<llvm::Type*> types;
    types.reserve(arguments.size());
    for (const llvm::Value* each : arguments) types.push_back(each->getType());
    out_.CreateCall(
        call_.getModule()->getOrInsertFunction(name, llvm::FunctionType::get(out_.getVoidTy(), types, false)),
        arguments);
  }
  void say(const char* what, const std::vector<llvm::Value*>& arguments) {
    call(std::string(kSayPrefix) + what, arguments);
  }

  llvm::Value* word(llvm::Value* value, unsigned bits = 64) {
    llvm::Type* type = out_.getIntNTy(bits);
    if (value->getType()->isFloatingPointTy())
      value = out_.CreateBitCast(out_.CreateFPCast(value, out_.getDoubleTy()), out_.getInt64Ty());
    if (value->getType()->isPointerTy()) return out_.CreatePtrToInt(value, type);
    return value->getType()->isIntegerTy() ? out_.CreateSExtOrTrunc(value, type) : out_.getIntN(bits, 0);
  }

  void say_format(unsigned format) {
    for (unsigned index = format + 1; index < call_.arg_size(); ++index)
      call("__tc_value_to_say", {out_.getInt64(index - format - 1), word(call_.getArgOperand(index))});
    say("format", {call_.getArgOperand(format)});
  }

  llvm::CallBase& call_;
  llvm::IRBuilder<> out_;
};

std::string_view library_function_of(const llvm::CallBase& call) {
  const llvm::Function* callee = function_called_by(call);
  if (callee == nullptr || !(callee->isDeclaration() || callee->getName().find("_ZStls") == 0)) return "";
  return callee->getName();
}

bool is_c_output(std::string_view name) {
  return is_one_of(name, "printf", "fprintf", "vprintf", "vfprintf", "puts", "fputs", "putchar", "putc",
                   "fputc", "fwrite", "perror", "write");
}

bool prints(const llvm::CallBase& call) {
  const std::string_view name = library_function_of(call);
  return is_c_output(name) || ((name.starts_with("_ZNSols") || name.starts_with("_ZStls")) &&
                               call.arg_size() == 2 && is_standard_stream(*call.getArgOperand(0)));
}

class LastWords {
public:
  LastWords(const std::vector<llvm::CallBase*>& calls, const Doom& doom) {
    for (bool grew = true; std::exchange(grew, false);)
      for (const llvm::CallBase* call : calls)
        if (!doom.has(*call) && !printers_.contains(call->getFunction()) && leads_to_output(*call))
          grew = printers_.insert(call->getFunction()).second;
  }

  [[nodiscard]] bool leads_to_output(const llvm::CallBase& call) const {
    return prints(call) || printers_.contains(call.getCalledFunction());
  }

  /// All copies are made before any function has been changed.
  void say_all(std::vector<llvm::CallBase*> calls) {
    open_ = std::move(calls);
    std::vector<llvm::CallBase*> outputs;
    while (!open_.empty()) {
      llvm::CallBase* call = open_.back();
      open_.pop_back();
      if (prints(*call))
        outputs.push_back(call);
      else
        call->setCalledFunction(speaking_copy_of(*call->getCalledFunction()));
    }
    for (llvm::CallBase* call : outputs)
      if (const std::string_view name = library_function_of(*call); is_c_output(name))
        Speaker(*call).say_c_output(name);
      else
        Speaker(*call).say_stream_output(name);
  }

private:
  /// For a function that prints for others too, such as a logger.
  llvm::Function* speaking_copy_of(llvm::Function& original) {
    llvm::Function*& copy = copies_[&original];
    if (copy != nullptr) return copy;
    llvm::ValueToValueMapTy values;
    copy = llvm::CloneFunction(&original, values);
    copy->setLinkage(llvm::GlobalValue::InternalLinkage);
    copy->setComdat(nullptr);
    for (llvm::Instruction& instruction : llvm::instructions(*copy))
      if (auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
          call != nullptr && leads_to_output(*call))
        open_.push_back(call);
    return copy;
  }

  llvm::DenseSet<const llvm::Function*> printers_;
  llvm::DenseMap<const llvm::Function*, llvm::Function*> copies_;
  std::vector<llvm::CallBase*> open_;
};

} // namespace

void keep_last_words(llvm::Module& module, bool exit_fails) {
  std::vector<llvm::CallBase*> calls = calls_in(module);
  // A thread that can be cancelled is never sure to get anywhere.
  if (uses_any(module, {"pthread_cancel"}) ||
      llvm::none_of(calls, [](const llvm::CallBase* each) { return prints(*each); }))
    return;
  const Doom doom(module, calls, exit_fails);
  LastWords words(calls, doom);
  std::erase_if(
      calls, [&](const llvm::CallBase* each) { return !doom.has(*each) || !words.leads_to_output(*each); });
  words.say_all(std::move(calls));
}

} // namespace tracecount::c
