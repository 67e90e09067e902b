#include "proofs-checks/reference/threads.hpp"

#include "core/lang/parser.hpp"
#include "tracecount/errors.hpp"

#include <fmt/core.h>

namespace tracecount::reference {

using lang::Expr;
using lang::Operator;
using lang::Stmt;

std::optional<Number> Step::written(Number old) const {
  if (kind == Kind::Read || kind == Kind::Fence || kind == Kind::Choose ||
      (kind == Kind::Cas && old != expected))
    return std::nullopt;
  return kind == Kind::Faa
             ? static_cast<Number>(static_cast<std::uint64_t>(old) + static_cast<std::uint64_t>(operand))
             : operand;
}

class Threads::Walk {
public:
  /// Thrown to leave the walk.
  struct Pause {
    Step step;
  };

  Walk(const Threads& threads, Number id, const std::vector<Number>& results)
      : threads_(threads), id_(id), results_(results) {}

  enum class Flow : std::uint8_t { Next, Break, Continue, Return };

  Flow block(const lang::Block& statements) {
    const std::size_t outer = locals_.size();
    Flow flow = Flow::Next;
    for (auto stmt = statements.begin(); stmt != statements.end() && flow == Flow::Next; ++stmt)
      flow = statement(*stmt);
    locals_.resize(outer);
    return flow;
  }

  Number value(const Expr& expr) {
    switch (expr.kind) {
    case Expr::Kind::Number: return expr.number;
    case Expr::Kind::Not: return value(expr.operands[0]) == 0 ? 1 : 0;
    case Expr::Kind::Negate: return apply(Operator::Sub, 0, value(expr.operands[0]));
    case Expr::Kind::Call: return call(expr);
    case Expr::Kind::Chain: return chain(expr);
    default: break;
    }
    if (const Cells variable = local(expr.name)) return cell_of(variable, index_in(expr));
    const auto global = threads_.globals_.find(expr.name);
    if (global == threads_.globals_.end()) return id_;
    if (global->second.declaration->kind == lang::Declaration::Kind::Param)
      return cell_of(global->second.values, index_in(expr));
    return event({Step::Kind::Read, location(expr), "relaxed"});
  }

private:
  static void stop_unless(bool condition) {
    if (!condition) throw Pause{{Step::Kind::Stuck}};
  }

  Number event(Step step) {
    if (used_ == results_.size()) throw Pause{std::move(step)};
    return results_[used_++];
  }

  Number index_in(const Expr& expr) { return expr.kind == Expr::Kind::Index ? value(expr.operands[0]) : 0; }

  static Number& cell_of(const Cells& cells, Number index) {
    stop_unless(index >= 0 && index < std::ssize(*cells));
    return (*cells)[static_cast<std::size_t>(index)];
  }

  Cells local(const std::string& name) {
    for (auto each = locals_.rbegin(); each != locals_.rend(); ++each)
      if (each->first == name) return each->second;
    return nullptr;
  }

  std::string location(const Expr& expr) {
    if (expr.kind == Expr::Kind::Name) return expr.name;
    const Number index = value(expr.operands[0]);
    stop_unless(index >= 0 && index < threads_.globals_.at(expr.name).size);
    return fmt::format("{}[{}]", expr.name, index);
  }

  Flow statement(const Stmt& stmt) {
    switch (stmt.kind) {
    case Stmt::Kind::Let: locals_.emplace_back(stmt.name, cells(1, value(stmt.exprs[0]))); break;
    case Stmt::Kind::LetArray:
      locals_.emplace_back(stmt.name,
                           cells(value(stmt.exprs[0]), stmt.exprs.size() > 1 ? value(stmt.exprs[1]) : 0));
      break;
    case Stmt::Kind::Evaluate: value(stmt.exprs[0]); break;
    case Stmt::Kind::Break: return Flow::Break;
    case Stmt::Kind::Continue: return Flow::Continue;
    case Stmt::Kind::Return: returned_ = stmt.exprs.empty() ? 0 : value(stmt.exprs[0]); return Flow::Return;
    case Stmt::Kind::While:
    case Stmt::Kind::For: return loop(stmt);
    case Stmt::Kind::Assign:
      if (const Cells variable = local(stmt.exprs[0].name)) {
        const Number index = index_in(stmt.exprs[0]);
        const Number assigned = value(stmt.exprs[1]);
        cell_of(variable, index) = assigned;
      } else {
        event({Step::Kind::Write, location(stmt.exprs[0]), "relaxed", "", value(stmt.exprs[1])});
      }
      break;
    case Stmt::Kind::If:
    case Stmt::Kind::Scope:
      for (std::size_t arm = 0; arm < stmt.blocks.size(); ++arm)
        if (arm == stmt.exprs.size() || value(stmt.exprs[arm]) != 0) return block(stmt.blocks[arm]);
    }
    return Flow::Next;
  }

  Flow loop(const Stmt& stmt) {
    const bool counts = stmt.kind == Stmt::Kind::For;
    Number counter = counts ? value(stmt.exprs[0]) : 0;
    const Number end = counts ? value(stmt.exprs[1]) : 0;
    for (; counts ? counter < end : value(stmt.exprs[0]) != 0; ++counter) {
      locals_.emplace_back(stmt.name, cells(1, counter));
      const Flow flow = block(stmt.blocks[0]);
      locals_.pop_back();
      if (flow == Flow::Return) return flow;
      if (flow == Flow::Break) break;
    }
    return Flow::Next;
  }

  static Number apply(Operator op, Number a, Number b) {
    const auto x = static_cast<std::uint64_t>(a);
    const auto y = static_cast<std::uint64_t>(b);
    stop_unless(b != 0 || op < Operator::Div);
    switch (op) {
    case Operator::Add: return static_cast<Number>(x + y);
    case Operator::Sub: return static_cast<Number>(x - y);
    case Operator::Mul: return static_cast<Number>(x * y);
    case Operator::Div: return b == -1 ? static_cast<Number>(0 - x) : a / b;
    case Operator::Rem: return b == -1 ? 0 : a % b;
    case Operator::Eq: return a == b ? 1 : 0;
    case Operator::Ne: return a != b ? 1 : 0;
    case Operator::Lt: return a < b ? 1 : 0;
    case Operator::Le: return a <= b ? 1 : 0;
    case Operator::Gt: return a > b ? 1 : 0;
    case Operator::Ge: return a >= b ? 1 : 0;
    default: return b != 0 ? 1 : 0;
    }
  }

  Number chain(const Expr& expr) {
    Number left = value(expr.operands[0]);
    for (std::size_t i = 0; i < expr.operators.size(); ++i) {
      const Operator op = expr.operators[i];
      if (op == Operator::Or && left != 0) return 1;
      if (op == Operator::And && left == 0) return 0;
      left = apply(op, left, value(expr.operands[i + 1]));
    }
    return left;
  }

  Number call(const Expr& expr) {
    const auto global = threads_.globals_.find(expr.name);
    if (global == threads_.globals_.end() ||
        global->second.declaration->kind != lang::Declaration::Kind::Function)
      return builtin(expr);
    const lang::Declaration& function = *global->second.declaration;
    std::vector<std::pair<std::string, Cells>> frame;
    for (std::size_t i = 0; i < expr.operands.size(); ++i)
      frame.emplace_back(function.parameters[i].name, function.parameters[i].is_array
                                                          ? local(expr.operands[i].name)
                                                          : cells(1, value(expr.operands[i])));
    frame.swap(locals_);
    const Flow flow = block(function.body);
    frame.swap(locals_);
    return flow == Flow::Return ? returned_ : 0;
  }

  Number builtin(const Expr& expr) {
    const std::string& name = expr.name;
    const std::vector<Expr>& given = expr.operands;
    const auto order = [&](std::size_t index) {
      return index < given.size() ? given[index].name : "seq_cst";
    };
    if (name == "fence") return event({Step::Kind::Fence, "", order(0)});
    if (name == "assume" || name == "assert") {
      stop_unless(value(given[0]) != 0);
      return 0;
    }
    if (name == "choose") {
      Step choice{.kind = Step::Kind::Choose, .values = {}};
      const Number low = value(given[0]);
      for (Number each = value(given[1]); each >= low; --each) choice.values.push_back(each);
      stop_unless(!choice.values.empty());
      return event(choice);
    }
    const std::string cell = location(given[0]);
    if (name == "lock") return event({Step::Kind::Lock, cell, "acquire", "", 1});
    if (name == "unlock") return event({Step::Kind::Write, cell, "release"});
    if (name == "load") return event({Step::Kind::Read, cell, order(1)});
    const Number first = value(given[1]);
    if (name != "cas")
      return event({name == "store" ? Step::Kind::Write
                    : name == "faa" ? Step::Kind::Faa
                                    : Step::Kind::Xchg,
                    cell, order(2), "", first});
    const std::string read_part = order(3) == "release"   ? "relaxed"
                                  : order(3) == "acq_rel" ? "acquire"
                                                          : order(3);
    return event({Step::Kind::Cas, cell, order(3), given.size() > 4 ? order(4) : read_part, value(given[2]),
                  first}) == first
               ? 1
               : 0;
  }

  const Threads& threads_;
  Number id_;
  const std::vector<Number>& results_;
  std::size_t used_ = 0;
  std::vector<std::pair<std::string, Cells>> locals_;
  Number returned_ = 0;
};

Threads::Threads(const std::string& program) : module_(lang::parse({"<program>", program})) {
  using Kind = lang::Declaration::Kind;
  const std::vector<Number> none;
  for (const lang::Declaration& declaration : module_.declarations) {
    if (declaration.kind > Kind::Thread) throw InputError("the references take no init or final block");
    const Number size = declaration.size ? Walk(*this, 0, none).value(*declaration.size) : 1;
    const Cells values = cells(declaration.value ? 0 : 1, 0);
    if (declaration.value)
      for (const Expr& each : declaration.value->kind == Expr::Kind::Table ? declaration.value->operands
                                                                           : std::vector{*declaration.value})
        values->push_back(Walk(*this, 0, none).value(each));
    if (declaration.kind != Kind::Thread) globals_[declaration.name] = {&declaration, values, size};
    for (Number id = 0; declaration.kind == Kind::Thread && id < size; ++id)
      threads_.push_back({declaration.size ? fmt::format("{}[{}]", declaration.name, id) : declaration.name,
                          &declaration.body, id});
  }
}

const Step& Threads::next(std::size_t thread, const std::vector<Number>& results) {
  const auto [entry, added] = threads_[thread].known.try_emplace(results);
  try {
    if (added) Walk(*this, threads_[thread].id, results).block(*threads_[thread].body);
  } catch (const Walk::Pause& pause) {
    entry->second = pause.step;
  }
  return entry->second;
}

} // namespace tracecount::reference
