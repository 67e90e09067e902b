#include "core/lang/body_compiler.hpp"

#include "core/lang/printer.hpp"
#include "core/program/address.hpp"

#include <fmt/core.h>

namespace tracecount::lang {
namespace {

class BodyCompiler {
public:
  explicit BodyCompiler(const CompileContext& context) : context_(context), out_(context.builder) {}

  void compile(const Declaration& declaration) {
    out_.begin_function(context_.layout.functions.at(&declaration));
    at(declaration.position);
    for (std::size_t i = 0; i < declaration.parameters.size(); ++i) {
      const auto& [name, is_array] = declaration.parameters[i];
      if (local(name)) fail(declaration.position, "the parameter '{}' is declared twice", name);
      declare(name, {make_id<Register>(i + 1), is_array});
    }
    if (declaration.kind == Declaration::Kind::Final) out_.emit({.op = Op::JoinAll});
    block(declaration.body);
    out_.end_function();
  }

private:
  static constexpr Register kId{0};
  struct LoopExits {
    Builder::Label next;
    Builder::Label done;
  };
  struct Local {
    Register reg; ///< holds the value, or the handle of an array
    bool is_array = false;
  };
  /// A shared cell or a mutex.
  struct Place {
    Operand address;
    Region region;
  };

  template <class... Args>
  [[noreturn]] void fail(Position position, fmt::format_string<Args...> cause, Args&&... args) const {
    fail_at(context_.module.source, position, fmt::format(cause, std::forward<Args>(args)...));
  }
  void at(Position position) { out_.at({FileId{}, position.line}); }

  void declare(const std::string& name, Local variable) {
    locals_[name].push_back(variable);
    declared_.push_back(name);
  }
  void forget_since(std::size_t mark) {
    for (; declared_.size() > mark; declared_.pop_back()) locals_[declared_.back()].pop_back();
  }
  [[nodiscard]] std::optional<Local> local(const std::string& name) const {
    const auto found = locals_.find(name);
    return found == locals_.end() || found->second.empty() ? std::nullopt
                                                           : std::optional(found->second.back());
  }
  Register copy_of(Operand value) { return out_.value_of({.op = Op::Move, .a = value}).reg; }

  void block(const Block& statements) {
    const std::size_t mark = declared_.size();
    for (const Stmt& stmt : statements) statement(stmt);
    forget_since(mark);
  }

  void statement(const Stmt& stmt) {
    at(stmt.position);
    switch (stmt.kind) {
    case Stmt::Kind::Let: declare(stmt.name, {copy_of(value(stmt.exprs[0]))}); break;
    case Stmt::Kind::LetArray: declare_array(stmt); break;
    case Stmt::Kind::Assign: assign(stmt.exprs[0], stmt.exprs[1]); break;
    case Stmt::Kind::Evaluate: value(stmt.exprs[0]); break;
    case Stmt::Kind::If: branches(stmt); break;
    case Stmt::Kind::While:
    case Stmt::Kind::For: loop(stmt); break;
    case Stmt::Kind::Scope: block(stmt.blocks[0]); break;
    case Stmt::Kind::Return:
      out_.emit({.op = Op::Return, .a = stmt.exprs.empty() ? constant(0) : value(stmt.exprs[0])});
      break;
    case Stmt::Kind::Break:
    case Stmt::Kind::Continue:
      const bool breaks = stmt.kind == Stmt::Kind::Break;
      if (loops_.empty()) fail(stmt.position, "'{}' stands outside any loop", breaks ? "break" : "continue");
      out_.jump(breaks ? loops_.back().done : loops_.back().next);
    }
  }

  void require_index_if(bool is_array, const Expr& expr) const {
    if (is_array != (expr.kind == Expr::Kind::Index))
      fail(expr.position, "'{}' is {}", expr.name,
           is_array ? "an array, so it needs an index" : "not an array");
  }

  void declare_array(const Stmt& stmt) {
    const Operand size = value(stmt.exprs[0]);
    if (!size.is_constant()) fail(stmt.position, "the size of '{}' must be a constant", stmt.name);
    const Value room = std::max<Value>(kMostCells - out_.function().registers, 0);
    if (size.value < 0 || size.value > room)
      fail(stmt.position, "the size of '{}' is {}, but must be from 0 to the limit of {}", stmt.name,
           size.value, room);
    const Operand initial = stmt.exprs.size() > 1 ? value(stmt.exprs[1]) : constant(0);
    declare(stmt.name, {out_.new_array(static_cast<std::uint32_t>(size.value), initial), true});
  }

  /// An instruction on the cell that `expr` indexes, in the local array or the table `whole`.
  Instruction on_cell(Op op, Operand whole, const Expr& expr) {
    Instruction instruction{.op = op, .a = whole, .b = value(expr.operands[0]), .text = out_.text(expr.name)};
    at(expr.position);
    return instruction;
  }

  void assign(const Expr& target, const Expr& source) {
    if (const std::optional<Local> variable = local(target.name)) {
      require_index_if(variable->is_array, target);
      if (!variable->is_array) return out_.move(variable->reg, value(source));
      Instruction store = on_cell(Op::SetCell, in(variable->reg), target);
      store.c = value(source);
      at(target.position);
      return out_.emit(std::move(store));
    }
    const Place cell = place(target, Declaration::Kind::Shared);
    access(target, cell, {.op = Op::Store, .b = value(source)});
  }

  void branches(const Stmt& stmt) {
    const Builder::Label done = out_.label();
    for (std::size_t i = 0; i < stmt.exprs.size(); ++i) {
      const Builder::Label otherwise = out_.label();
      out_.jump_unless(value(stmt.exprs[i]), otherwise);
      block(stmt.blocks[i]);
      if (i + 1 < stmt.blocks.size()) out_.jump(done);
      out_.place(otherwise);
    }
    if (stmt.blocks.size() > stmt.exprs.size()) block(stmt.blocks.back());
    out_.place(done);
  }

  // A `for` loop counts in a register of its own, so assigning to its variable does not change its rounds.
  void loop(const Stmt& stmt) {
    const bool counts = stmt.kind == Stmt::Kind::For;
    const Register counter = counts ? copy_of(value(stmt.exprs[0])) : Register::None;
    Operand end = counts ? value(stmt.exprs[1]) : Operand{};
    if (!end.is_constant()) end = in(copy_of(end));
    const Builder::Loop bound = out_.new_loop(context_.options.unroll);
    const Builder::Label test = out_.label();
    const LoopExits exits{out_.label(), out_.label()};
    out_.enter_loop(bound, context_.options.unroll);
    out_.place(test);
    out_.jump_unless(counts ? out_.arithmetic(Op::Lt, in(counter), end) : value(stmt.exprs[0]), exits.done);
    at(stmt.position);
    out_.begin_round(bound);
    const std::size_t mark = declared_.size();
    if (counts) declare(stmt.name, {copy_of(in(counter))});
    loops_.push_back(exits);
    block(stmt.blocks[0]);
    loops_.pop_back();
    forget_since(mark);
    out_.place(exits.next);
    if (counts) out_.emit({.op = Op::Add, .a = in(counter), .b = constant(1), .result = counter});
    out_.jump(test);
    out_.place(exits.done);
  }

  Operand value(const Expr& expr) {
    switch (expr.kind) {
    case Expr::Kind::Number: return constant(expr.number);
    case Expr::Kind::Not: return out_.arithmetic(Op::Eq, value(expr.operands[0]), constant(0));
    case Expr::Kind::Negate: return out_.arithmetic(Op::Sub, constant(0), value(expr.operands[0]));
    case Expr::Kind::Call: return call(expr);
    case Expr::Kind::Chain: return expr.operators[0] <= Operator::And ? logic(expr) : chain(expr);
    default: return named_value(expr);
    }
  }

  Operand named_value(const Expr& expr) {
    if (const std::optional<Local> variable = local(expr.name)) {
      require_index_if(variable->is_array, expr);
      return variable->is_array ? out_.value_of(on_cell(Op::Cell, in(variable->reg), expr))
                                : in(variable->reg);
    }
    const Symbol* symbol = context_.symbols.find(expr.name);
    if (symbol == nullptr && expr.name == "id" && expr.kind == Expr::Kind::Name) return in(kId);
    if (symbol == nullptr || symbol->kind() != Declaration::Kind::Param)
      return access(expr, place(expr, Declaration::Kind::Shared), {.op = Op::Load});
    require_index_if(symbol->is_table(), expr);
    if (!symbol->is_table()) return constant(symbol->value);
    const TableId table = context_.layout.tables.at(symbol->declaration);
    Instruction entry = on_cell(Op::Entry, constant(static_cast<Value>(table)), expr);
    const bool known =
        entry.b.is_constant() && entry.b.value >= 0 && entry.b.value < std::ssize(symbol->entries);
    return known ? constant(symbol->entries[static_cast<std::size_t>(entry.b.value)])
                 : out_.value_of(std::move(entry));
  }

  Operand chain(const Expr& expr) {
    Operand left = value(expr.operands[0]);
    for (std::size_t i = 0; i < expr.operators.size(); ++i) {
      const Operand right = value(expr.operands[i + 1]);
      const auto [op, swapped] = lower(expr.operators[i]);
      at(expr.operands[i + 1].position);
      left = swapped ? out_.arithmetic(op, right, left) : out_.arithmetic(op, left, right);
    }
    return left;
  }

  Operand logic(const Expr& expr) {
    const bool any = expr.operators[0] == Operator::Or;
    const Register result = copy_of(constant(any ? 1 : 0));
    const Builder::Label done = out_.label();
    for (const Expr& operand : expr.operands) {
      const Operand term = value(operand);
      out_.jump_unless(any ? out_.arithmetic(Op::Eq, term, constant(0)) : term, done);
    }
    out_.move(result, constant(any ? 0 : 1));
    out_.place(done);
    return in(result);
  }

  Place place(const Expr& expr, Declaration::Kind wanted) {
    const char* what = wanted == Declaration::Kind::Mutex ? "mutex" : "shared location";
    if (expr.kind != Expr::Kind::Name && expr.kind != Expr::Kind::Index)
      fail(expr.position, "expected a {}", what);
    const Symbol* symbol = context_.symbols.find(expr.name);
    if (symbol == nullptr && !local(expr.name) && expr.name != "id")
      fail(expr.position, "'{}' is not declared", expr.name);
    if (symbol == nullptr || local(expr.name) || symbol->kind() != wanted)
      fail(expr.position, "'{}' is not a {}", expr.name, what);
    require_index_if(symbol->is_array(), expr);
    const Global& global = context_.program.globals[context_.layout.globals.at(symbol->declaration)];
    if (!symbol->is_array()) return {constant(global.address), global.region};
    const Operand index = value(expr.operands[0]);
    at(expr.position);
    if (!index.is_constant() || index.value < 0 || index.value >= symbol->size)
      out_.emit(
          {.op = Op::CheckIndex, .a = index, .b = constant(symbol->size), .text = out_.text(expr.name)});
    const Operand offset = out_.arithmetic(Op::Mul, index, constant(Value{kCellSize}));
    return {out_.arithmetic(Op::Add, constant(global.address), offset), global.region};
  }

  Operand access(const Expr& expr, const Place& cell, Instruction instruction) {
    instruction.a = cell.address;
    instruction.region = cell.region;
    at(expr.position);
    if (instruction.op != Op::Store) return out_.value_of(std::move(instruction));
    out_.emit(std::move(instruction));
    return constant(0);
  }

  Operand call(const Expr& expr) {
    if (const auto builtin = builtin_call(context_.module, context_.symbols, expr))
      return call_builtin(expr, *builtin);
    const Symbol* symbol = context_.symbols.find(expr.name);
    if (symbol == nullptr || symbol->kind() != Declaration::Kind::Function)
      fail(expr.position, "there is no function '{}'", expr.name);
    const std::size_t wanted = symbol->declaration->parameters.size();
    if (expr.operands.size() != wanted)
      fail(expr.position, "'{}' takes {} argument{}, not {}", expr.name, wanted, wanted == 1 ? "" : "s",
           expr.operands.size());
    Instruction instruction{
        .op = Op::Call, .a = constant(function_address(context_.layout.functions.at(symbol->declaration)))};
    instruction.arguments.push_back(in(kId));
    for (std::size_t i = 0; i < wanted; ++i)
      instruction.arguments.push_back(symbol->declaration->parameters[i].is_array
                                          ? array_argument(expr.operands[i])
                                          : value(expr.operands[i]));
    at(expr.position);
    return out_.value_of(std::move(instruction));
  }

  Operand array_argument(const Expr& expr) const {
    const std::optional<Local> array = expr.kind == Expr::Kind::Name ? local(expr.name) : std::nullopt;
    if (!array || !array->is_array) fail(expr.position, "expected the name of a local array");
    return in(array->reg);
  }

  Operand call_builtin(const Expr& expr, const BuiltinCall& call) {
    const Builtin builtin = call.builtin;
    if (builtin == Builtin::Choose) {
      const Instruction choice{.op = Op::Choose, .a = value(expr.operands[0]), .b = value(expr.operands[1])};
      at(expr.position);
      return out_.value_of(choice);
    }
    Instruction instruction{.op = Op::Update, .order = call.order, .failure_order = call.failure_order};
    if (builtin == Builtin::Fence || builtin == Builtin::Assume || builtin == Builtin::Assert) {
      instruction.op = builtin == Builtin::Fence    ? Op::Fence
                       : builtin == Builtin::Assume ? Op::Assume
                                                    : Op::Assert;
      if (builtin != Builtin::Fence) instruction.a = value(expr.operands[0]);
      if (builtin == Builtin::Assert)
        instruction.text = out_.text("assertion failed: " + print(expr.operands[0]));
      at(expr.position);
      out_.emit(std::move(instruction));
      return constant(0);
    }
    const bool on_mutex = builtin == Builtin::Lock || builtin == Builtin::Unlock;
    const Place cell =
        place(expr.operands[0], on_mutex ? Declaration::Kind::Mutex : Declaration::Kind::Shared);
    if (builtin == Builtin::Cas) instruction.c = value(expr.operands[1]);
    if (!on_mutex && builtin != Builtin::Load)
      instruction.b = value(expr.operands[builtin == Builtin::Cas ? 2 : 1]);
    switch (builtin) {
    case Builtin::Lock: instruction.atomic = Atomic::Lock; break;
    case Builtin::Cas: instruction.atomic = Atomic::CompareExchange; break;
    case Builtin::Faa: instruction.atomic = Atomic::Add; break;
    case Builtin::Xchg: instruction.atomic = Atomic::Exchange; break;
    case Builtin::Load: instruction.op = Op::Load; break;
    case Builtin::Unlock: instruction.atomic = Atomic::Unlock; [[fallthrough]];
    default: instruction.op = Op::Store; break;
    }
    const Operand old = access(expr, cell, instruction);
    return builtin == Builtin::Cas ? out_.arithmetic(Op::Eq, old, instruction.c) : old;
  }

  const CompileContext& context_;
  Builder& out_;
  std::unordered_map<std::string, std::vector<Local>> locals_;
  std::vector<std::string> declared_;
  std::vector<LoopExits> loops_;
};

} // namespace

void compile_body(const CompileContext& context, const Declaration& declaration) {
  BodyCompiler(context).compile(declaration);
}

} // namespace tracecount::lang
