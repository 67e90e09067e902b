#include "core/lang/printer.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tracecount::lang {
namespace {

int level_of(const Expr& expr) {
  if (expr.kind != Expr::Kind::Chain) return kOperatorLevels;
  return std::ranges::find(kOperators, expr.operators.front(), &OperatorInfo::value)->level;
}

std::string print_operand(const Expr& operand, int above_level) {
  return level_of(operand) > above_level ? print(operand) : "(" + print(operand) + ")";
}

template <class Item, class Print> std::string list_of(const std::vector<Item>& items, Print print_one) {
  std::string list;
  for (const Item& item : items) list += (list.empty() ? "" : ", ") + print_one(item);
  return list;
}

std::string print_operands(const Expr& expr) {
  return list_of(expr.operands, [](const Expr& operand) { return print(operand); });
}

std::string print_parameter(const Parameter& parameter) {
  return parameter.name + (parameter.is_array ? "[]" : "");
}

void print_block(std::string& out, const Block& block, std::size_t indent);

void print_statement(std::string& out, const Stmt& stmt, std::size_t indent) {
  const auto expr = [&](std::size_t index) { return print(stmt.exprs[index]); };
  switch (stmt.kind) {
  case Stmt::Kind::Let: out += fmt::format("let {} = {};", stmt.name, expr(0)); break;
  case Stmt::Kind::LetArray:
    out += fmt::format("let {}[{}]{};", stmt.name, expr(0), stmt.exprs.size() > 1 ? " = " + expr(1) : "");
    break;
  case Stmt::Kind::Assign: out += fmt::format("{} = {};", expr(0), expr(1)); break;
  case Stmt::Kind::Evaluate: out += expr(0) + ";"; break;
  case Stmt::Kind::Break: out += "break;"; break;
  case Stmt::Kind::Continue: out += "continue;"; break;
  case Stmt::Kind::Return: out += stmt.exprs.empty() ? "return;" : "return " + expr(0) + ";"; break;
  case Stmt::Kind::While: out += fmt::format("while ({}) ", expr(0)); break;
  case Stmt::Kind::For: out += fmt::format("for {} in {} .. {} ", stmt.name, expr(0), expr(1)); break;
  case Stmt::Kind::If:
  case Stmt::Kind::Scope: break;
  }
  for (std::size_t index = 0; index < stmt.blocks.size(); ++index) {
    if (index > 0) out += " else ";
    if (stmt.kind == Stmt::Kind::If && index < stmt.exprs.size()) out += fmt::format("if ({}) ", expr(index));
    print_block(out, stmt.blocks[index], indent);
  }
}

void print_block(std::string& out, const Block& block, std::size_t indent) {
  out += "{\n";
  for (const Stmt& stmt : block) {
    out.append(indent + 2, ' ');
    print_statement(out, stmt, indent + 2);
    out += '\n';
  }
  out.append(indent, ' ') += '}';
}

} // namespace

std::string print(const Expr& expr) {
  switch (expr.kind) {
  case Expr::Kind::Number: return std::to_string(static_cast<std::uint64_t>(expr.number));
  case Expr::Kind::Name: return expr.name;
  case Expr::Kind::Index: return fmt::format("{}[{}]", expr.name, print(expr.operands[0]));
  case Expr::Kind::Not: return "!" + print_operand(expr.operands[0], kOperatorLevels - 1);
  case Expr::Kind::Negate: return "-" + print_operand(expr.operands[0], kOperatorLevels - 1);
  case Expr::Kind::Call: return fmt::format("{}({})", expr.name, print_operands(expr));
  case Expr::Kind::Table: return fmt::format("[{}]", print_operands(expr));
  case Expr::Kind::Chain: break;
  }
  const int level = level_of(expr);
  std::string out = print_operand(expr.operands[0], level);
  for (std::size_t i = 0; i < expr.operators.size(); ++i)
    out += fmt::format(" {} {}", name_in(kOperators, expr.operators[i]),
                       print_operand(expr.operands[i + 1], level));
  return out;
}

std::string print(const Module& module) {
  using Kind = Declaration::Kind;
  constexpr std::array<Named<Kind>, 5> kKeywords{{{"param ", Kind::Param},
                                                  {"shared ", Kind::Shared},
                                                  {"mutex ", Kind::Mutex},
                                                  {"fn ", Kind::Function},
                                                  {"thread ", Kind::Thread}}};
  std::string out;
  for (const Declaration& declaration : module.declarations) {
    const bool has_body = declaration.kind >= Kind::Function;
    if (has_body && !out.empty()) out += '\n';
    out += fmt::format("{}{}", name_in(kKeywords, declaration.kind), declaration.name);
    if (declaration.size) out += fmt::format("[{}]", print(*declaration.size));
    if (declaration.value) out += " = " + print(*declaration.value);
    if (declaration.kind == Kind::Function)
      out += fmt::format("({})", list_of(declaration.parameters, print_parameter));
    out += has_body ? ' ' : ';';
    if (has_body) print_block(out, declaration.body, 0);
    out += '\n';
  }
  return out;
}

} // namespace tracecount::lang
