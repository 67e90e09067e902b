#include "core/c/passes/library/output.hpp"

#include "core/c/passes/library/reach.hpp"
#include "tracecount/names.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>

#include <optional>

namespace tracecount::c {
namespace {

using Arguments = std::vector<unsigned>;

bool is_literal(const llvm::Value* text, int depth = 4) {
  if (llvm::StringRef ignored; llvm::getConstantStringInfo(text, ignored)) return true;
  const auto* choice = llvm::dyn_cast<llvm::User>(text);
  if (depth == 0 || !llvm::isa<llvm::PHINode, llvm::SelectInst>(text)) return false;
  return llvm::all_of(choice->operand_values(), [&](const llvm::Value* each) {
    return !each->getType()->isPointerTy() || is_literal(each, depth - 1);
  });
}

/// The arguments that the format reads as whole strings. Empty if it may do more than that with memory.
std::optional<Arguments> strings_in_format(const llvm::CallBase& call, const unsigned first) {
  unsigned at = first;
  llvm::StringRef format;
  if (at >= call.arg_size() || !llvm::getConstantStringInfo(call.getArgOperand(at), format))
    return std::nullopt;
  Arguments strings;
  for (std::size_t start = format.find('%'); start != llvm::StringRef::npos;) {
    const std::size_t end = format.find_first_not_of("-+ #'0123456789.*$hlLzjtq", start + 1);
    if (end == llvm::StringRef::npos) break;
    const llvm::StringRef style = format.slice(start, end);
    const char kind = format[end];
    at += static_cast<unsigned>(style.count('*')) + (is_one_of(kind, '%', 'm') ? 0U : 1U);
    if (unsigned number = 0;
        style.contains('$') && !style.drop_front().split('$').first.getAsInteger(10, number))
      at = first + number;
    if (is_one_of(kind, 'n', 'S') || (kind == 's' && at >= call.arg_size())) return std::nullopt;
    if (kind == 's' && !is_literal(call.getArgOperand(at))) {
      if (style.find_first_of(".l") != llvm::StringRef::npos) return std::nullopt;
      strings.push_back(at);
    }
    start = format.find('%', end + 1);
  }
  return strings;
}

/// Empty if the call is none of C's for output, or must be made in full.
std::optional<Arguments> strings_read_by(const llvm::CallBase& call, std::string_view name) {
  if (is_one_of(name, "printf", "fprintf")) return strings_in_format(call, name == "printf" ? 0 : 1);
  if (is_one_of(name, "putchar", "putc", "fputc")) return Arguments();
  const unsigned text = name == "pthread_setname_np" ? 1 : 0;
  if (is_one_of(name, "puts", "fputs", "perror", "pthread_setname_np") && text < call.arg_size() &&
      is_literal(call.getArgOperand(text)))
    return Arguments();
  return std::nullopt;
}

void read_before(llvm::CallBase& call, const char* reader, const Arguments& which) {
  if (is_literal(call.getArgOperand(which.front())) ||
      !call.getArgOperand(which.front())->getType()->isPointerTy())
    return;
  llvm::IRBuilder<> out(&call);
  std::vector<llvm::Value*> values{out.CreatePointerCast(call.getArgOperand(which.front()),
                                                         llvm::PointerType::getUnqual(out.getInt8Ty()))};
  std::vector<llvm::Type*> types{values.front()->getType()};
  if (which.size() > 1) types.push_back(values.emplace_back(call.getArgOperand(which.back()))->getType());
  out.CreateCall(
      call.getModule()->getOrInsertFunction(reader, llvm::FunctionType::get(out.getVoidTy(), types, false)),
      values);
}

void reduce_c_output(llvm::CallBase& call, const std::string& name) {
  const std::optional<Arguments> strings = strings_read_by(call, name);
  if (!strings || !call.use_empty()) return;
  for (const unsigned index : *strings) read_before(call, "__tc_read_string", {index});
  call.setCalledFunction(
      call.getModule()->getOrInsertFunction(std::string(kIdlePrefix) + name, call.getFunctionType()));
}

void read_cpp_output(llvm::CallBase& call, std::string_view name) {
  const auto has = [&](std::string_view part) { return name.find(part) != std::string_view::npos; };
  const bool is_operator = name.starts_with("_ZStls") && has("basic_ostream");
  if (call.arg_size() == 3 && (name.starts_with("_ZNSo5write") || name.starts_with("_ZSt16__ostream_insert")))
    read_before(call, "__tc_read_bytes", {1, 2});
  else if (call.arg_size() == 3 && is_operator && has("basic_string_view"))
    read_before(call, "__tc_read_bytes", {2, 1});
  else if (call.arg_size() == 2 && writes_plain_string(name))
    read_before(call, "__tc_read_string_object", {1});
  else if (call.arg_size() == 2 && is_operator &&
           (name.ends_with("PKc") || name.ends_with("PKh") || name.ends_with("PKa")))
    read_before(call, "__tc_read_string", {1});
}

} // namespace

bool writes_plain_string(std::string_view name) {
  return name.starts_with("_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostream") &&
         name.find("RKNSt7__cxx1112basic_string") != std::string_view::npos;
}

void reduce_output(llvm::Module& module) {
  for (llvm::CallBase* call : calls_in(module)) {
    const llvm::Function* callee = function_called_by(*call);
    if (callee == nullptr) continue;
    read_cpp_output(*call, callee->getName());
    if (callee->isDeclaration()) reduce_c_output(*call, callee->getName().str());
  }
}

} // namespace tracecount::c
