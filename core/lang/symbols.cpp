#include "core/lang/symbols.hpp"

#include "core/program/values/arithmetic.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>

namespace tracecount::lang {
namespace {

constexpr std::array<BuiltinInfo, 11> kBuiltins{{{"lock", Builtin::Lock, 1, 0, MemoryOrder::Acquire},
                                                 {"unlock", Builtin::Unlock, 1, 0, MemoryOrder::Release},
                                                 {"fence", Builtin::Fence, 0, 1, MemoryOrder::SeqCst},
                                                 {"assume", Builtin::Assume, 1, 0, MemoryOrder::Relaxed},
                                                 {"assert", Builtin::Assert, 1, 0, MemoryOrder::Relaxed},
                                                 {"cas", Builtin::Cas, 3, 2, MemoryOrder::SeqCst},
                                                 {"faa", Builtin::Faa, 2, 1, MemoryOrder::SeqCst},
                                                 {"xchg", Builtin::Xchg, 2, 1, MemoryOrder::SeqCst},
                                                 {"load", Builtin::Load, 1, 1, MemoryOrder::SeqCst},
                                                 {"store", Builtin::Store, 2, 1, MemoryOrder::SeqCst},
                                                 {"choose", Builtin::Choose, 2, 0, MemoryOrder::Relaxed}}};

Value parse_define(const std::string& file, const std::string& name, const std::string& text) {
  if (text == "true" || text == "false") return text == "true" ? 1 : 0;
  Value value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    throw InputError(fmt::format("{}: LoadOptions::defines {}={}: the value is not a 64-bit integer", file,
                                 name, printable(text)));
  return value;
}

bool order_fits(Builtin builtin, MemoryOrder order) {
  if (builtin == Builtin::Load) return order != MemoryOrder::Release && order != MemoryOrder::AcqRel;
  if (builtin == Builtin::Store) return order != MemoryOrder::Acquire && order != MemoryOrder::AcqRel;
  return order > (builtin == Builtin::Fence ? MemoryOrder::Relaxed : MemoryOrder::NonAtomic);
}

} // namespace

Symbols::Symbols(const Module& module, const std::map<std::string, std::string>& defines) : module_(module) {
  using Kind = Declaration::Kind;
  std::set<std::pair<Kind, std::string>> blocks;
  for (const Declaration& declaration : module.declarations) {
    const bool fresh = declaration.kind >= Kind::Thread
                           ? blocks.emplace(declaration.kind, declaration.name).second
                           : !by_name_.contains(declaration.name);
    if (!fresh)
      fail_at(module.source, declaration.position, fmt::format("'{}' is declared twice", declaration.name));
    Symbol symbol{&declaration};
    const auto define = declaration.kind == Kind::Param ? defines.find(declaration.name) : defines.end();
    if (symbol.is_table() && define != defines.end())
      fail_at(module.source, declaration.position,
              fmt::format(
                  "LoadOptions::defines {}: this param is a table, which LoadOptions::defines cannot replace",
                  declaration.name));
    if (symbol.is_table())
      for (const Expr& entry : declaration.value->operands) symbol.entries.push_back(evaluate(entry));
    else if (define != defines.end())
      symbol.value = parse_define(module.source.name, define->first, define->second);
    else if (declaration.kind == Kind::Param)
      symbol.value = evaluate(declaration.value.value());
    if (declaration.kind < Kind::Thread) by_name_.emplace(declaration.name, symbols_.size());
    symbols_.push_back(std::move(symbol));
  }
  for (const auto& [name, value] : defines)
    if (const Symbol* symbol = find(name); symbol == nullptr || symbol->kind() != Kind::Param)
      throw InputError(fmt::format("{}: LoadOptions::defines {}: the program has no param of that name",
                                   module.source.name, printable(name)));

  Value threads = 0;
  for (Symbol& symbol : symbols_) {
    const Declaration& declaration = *symbol.declaration;
    if (declaration.kind == Kind::Shared && declaration.value) symbol.value = evaluate(*declaration.value);
    if (declaration.size) symbol.size = evaluate(*declaration.size);
    const Value most = declaration.kind == Kind::Thread ? kMostCopies - threads : kMostCells;
    if (symbol.size < 0 || symbol.size > most)
      fail_at(module.source, declaration.position,
              fmt::format("the size of '{}' is {}, but must be from 0 to the limit of {}", declaration.name,
                          symbol.size, most));
    if (declaration.kind == Kind::Thread) threads += symbol.size;
  }
}

const Symbol* Symbols::find(const std::string& name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : &symbols_[found->second];
}

Value Symbols::evaluate_param(const Expr& expr) const {
  const auto fail = [&](std::string_view cause) {
    fail_at(module_.source, expr.position,
            fmt::format("a constant is needed here, and '{}' {}", expr.name, cause));
  };
  const Symbol* symbol = expr.kind == Expr::Kind::Call ? nullptr : find(expr.name);
  if (symbol == nullptr || symbol->kind() != Declaration::Kind::Param) fail("is no param declared above");
  if (symbol->is_table() != (expr.kind == Expr::Kind::Index))
    fail(symbol->is_table() ? "is a table, so it needs an index" : "is not a table");
  if (!symbol->is_table()) return symbol->value;
  const Value index = evaluate(expr.operands[0]);
  if (index < 0 || index >= std::ssize(symbol->entries)) fail(fmt::format("has no entry {}", index));
  return symbol->entries[static_cast<std::size_t>(index)];
}

Value Symbols::evaluate(const Expr& expr) const {
  switch (expr.kind) {
  case Expr::Kind::Number: return expr.number;
  case Expr::Kind::Not: return evaluate(expr.operands[0]) == 0 ? 1 : 0;
  case Expr::Kind::Negate: return compute(Op::Sub, 64, 0, evaluate(expr.operands[0])).value();
  case Expr::Kind::Chain: break;
  default: return evaluate_param(expr);
  }
  Value left = evaluate(expr.operands[0]);
  for (std::size_t i = 0; i < expr.operators.size(); ++i) {
    const Expr& right = expr.operands[i + 1];
    if (expr.operators[i] == Operator::Or) {
      left = left != 0 || evaluate(right) != 0 ? 1 : 0;
    } else if (expr.operators[i] == Operator::And) {
      left = left != 0 && evaluate(right) != 0 ? 1 : 0;
    } else {
      const auto [op, swapped] = lower(expr.operators[i]);
      const auto value =
          swapped ? compute(op, 64, evaluate(right), left) : compute(op, 64, left, evaluate(right));
      if (!value) fail_at(module_.source, right.position, "division by zero in a constant");
      left = *value;
    }
  }
  return left;
}

Lowered lower(Operator op) {
  switch (op) {
  case Operator::Eq: return {Op::Eq, false};
  case Operator::Ne: return {Op::Ne, false};
  case Operator::Lt: return {Op::Lt, false};
  case Operator::Le: return {Op::Le, false};
  case Operator::Gt: return {Op::Lt, true};
  case Operator::Ge: return {Op::Le, true};
  case Operator::Add: return {Op::Add, false};
  case Operator::Sub: return {Op::Sub, false};
  case Operator::Mul: return {Op::Mul, false};
  case Operator::Div: return {Op::Div, false};
  case Operator::Rem: return {Op::Rem, false};
  case Operator::Or: return {Op::Or, false};
  case Operator::And: break;
  }
  return {Op::And, false};
}

std::optional<BuiltinCall> builtin_call(const Module& module, const Symbols& symbols, const Expr& call) {
  const auto* info = std::ranges::find(kBuiltins, call.name, &BuiltinInfo::name);
  const Symbol* own = symbols.find(call.name);
  if (info == kBuiltins.end() || (own != nullptr && own->kind() == Declaration::Kind::Function))
    return std::nullopt;
  const std::size_t given = call.operands.size();
  if (given < info->operands || given > info->operands + info->orders)
    fail_at(module.source, call.position,
            fmt::format("'{}' takes {} argument{}{}, not {}", call.name, info->operands,
                        info->operands == 1 ? "" : "s", info->orders > 0 ? " and perhaps a memory order" : "",
                        given));
  const auto order_at = [&](std::size_t index, Builtin use, MemoryOrder otherwise) {
    if (index >= given) return otherwise;
    const Expr& word = call.operands[index];
    const auto order = word.kind == Expr::Kind::Name ? value_in(kMemoryOrders, word.name) : std::nullopt;
    if (!order)
      fail_at(module.source, word.position,
              "expected a memory order: nonatomic, relaxed, acquire, release, acq_rel or seq_cst");
    if (!order_fits(use, *order) || (use != info->value && *order == MemoryOrder::NonAtomic))
      fail_at(module.source, word.position,
              fmt::format("'{}' cannot have the order {} here", call.name, word.name));
    return *order;
  };
  const MemoryOrder order = order_at(info->operands, info->value, info->default_order);
  MemoryOrder read_part = order == MemoryOrder::Release ? MemoryOrder::Relaxed : order;
  if (order == MemoryOrder::AcqRel) read_part = MemoryOrder::Acquire;
  return BuiltinCall{info->value, order, order_at(info->operands + 1, Builtin::Load, read_part)};
}

} // namespace tracecount::lang
