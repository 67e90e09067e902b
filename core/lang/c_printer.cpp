// C leaves the order of evaluation open, so every event and call gets a statement and a temporary of its
// own, and only pure arithmetic stays inside expressions. Prefixes keep the user's names apart from C's.
#include "core/lang/c_printer.hpp"

#include "core/lang/symbols.hpp"
#include "core/lang/translated.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace tracecount::lang {
namespace {

class CPrinter {
public:
  CPrinter(const Module& module, const Symbols& symbols) : module_(module), symbols_(symbols) {}

  std::string print() {
    out_ = "#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n\n";
    line("const int {} = 1; /* as in .conc, sc is the default model and arithmetic wraps */",
         kMarkOfTranslation);
    for (const Symbol& symbol : symbols_.all()) declare(symbol);
    for (const Symbol& symbol : symbols_.all())
      if (symbol.kind() >= Kind::Function) define(*symbol.declaration);
    print_main();
    return (needs_verifier_ ? "#include <genmc.h>\n" : "") + out_;
  }

private:
  using Kind = Declaration::Kind;

  template <class... Args> void line(fmt::format_string<Args...> format, Args&&... args) {
    const std::string text = fmt::format(format, std::forward<Args>(args)...);
    if (text.starts_with('}')) --depth_;
    out_.append(2 * depth_, ' ') += text + '\n';
    if (text.ends_with('{')) ++depth_;
  }

  static std::string number(Value value) {
    if (value == std::numeric_limits<Value>::min()) return "(-9223372036854775807L - 1)";
    return fmt::format(fmt::runtime(value < 0 ? "({}L)" : "{}L"), value);
  }
  static std::string order_name(MemoryOrder order) {
    return fmt::format("memory_order_{}", name_in(kMemoryOrders, order));
  }
  static std::string function_name(const Declaration& declaration) {
    if (declaration.kind == Kind::Function) return "fn_" + declaration.name;
    return (declaration.kind == Kind::Thread ? "thread_" : "block_") + declaration.name;
  }

  void declare(const Symbol& symbol) {
    const Declaration& declaration = *symbol.declaration;
    const std::string size = symbol.is_array() ? fmt::format("[{}]", std::max<Value>(symbol.size, 1)) : "";
    if (symbol.kind() == Kind::Mutex) line("pthread_mutex_t g_{}{};", declaration.name, size);
    if (symbol.kind() == Kind::Shared)
      line("atomic_long g_{}{}{};", declaration.name, size,
           symbol.is_array() ? "" : " = " + number(symbol.value));
    if (symbol.is_table()) {
      std::string entries;
      for (const Value entry : symbol.entries) entries += number(entry) + ", ";
      line("const long g_{}[] = {{{}}};", declaration.name, entries.empty() ? "0" : entries);
    }
    if (symbol.kind() == Kind::Function) {
      std::vector<std::string_view> types{"long"};
      for (const Parameter& parameter : declaration.parameters)
        types.emplace_back(parameter.is_array ? "long *" : "long");
      line("long {}({});", function_name(declaration), fmt::join(types, ", "));
    }
  }

  void define(const Declaration& declaration) {
    in_function_ = declaration.kind == Kind::Function;
    temporaries_ = 0;
    locals_.clear();
    declared_.clear();
    std::string parameters = "long id";
    for (const Parameter& parameter : declaration.parameters)
      parameters += (parameter.is_array ? ", long *" : ", long ") + new_local(parameter.name);
    out_ += '\n';
    if (in_function_) {
      line("long {}({}) {{", function_name(declaration), parameters);
    } else {
      line("void *{}(void *argument) {{", function_name(declaration));
      line("long id = (long)argument;");
    }
    line("(void)id;");
    block(declaration.body);
    line("return 0;");
    line("}}");
  }

  void print_main() {
    out_ += '\n';
    line("int main(void) {{");
    const auto each = [&](Kind kind, auto print_one) {
      for (const Symbol& symbol : symbols_.all())
        if (symbol.kind() == kind && symbol.size > 0) print_one(symbol, symbol.declaration->name);
    };
    each(Kind::Shared, [&](const Symbol& symbol, const std::string& name) {
      if (symbol.is_array() && symbol.value != 0)
        line("for (long i = 0; i < {}; i++) atomic_init(&g_{}[i], {});", symbol.size, name,
             number(symbol.value));
    });
    each(Kind::Init, [&](const Symbol&, const std::string&) { line("block_init(0);"); });
    each(Kind::Thread, [&](const Symbol& symbol, const std::string& name) {
      line("pthread_t h_{}[{}];", name, symbol.size);
      line("for (long i = 0; i < {1}; i++) pthread_create(&h_{0}[i], 0, thread_{0}, (void *)i);", name,
           symbol.size);
    });
    each(Kind::Final, [&](const Symbol&, const std::string&) {
      each(Kind::Thread, [&](const Symbol& symbol, const std::string& name) {
        line("for (long i = 0; i < {}; i++) pthread_join(h_{}[i], 0);", symbol.size, name);
      });
      line("block_final(0);");
    });
    line("return 0;");
    line("}}");
  }

  std::string new_local(const std::string& name) {
    declared_.push_back(name);
    return locals_[name].emplace_back(fmt::format("v{}_{}", ++temporaries_, name));
  }
  void forget_since(std::size_t mark) {
    for (; declared_.size() > mark; declared_.pop_back()) locals_[declared_.back()].pop_back();
  }
  std::string temporary(const std::string& value) {
    line("long t{} = {};", ++temporaries_, value);
    return fmt::format("t{}", temporaries_);
  }

  void block(const Block& statements) {
    const std::size_t mark = declared_.size();
    for (const Stmt& stmt : statements) statement(stmt);
    forget_since(mark);
  }

  void statement(const Stmt& stmt) {
    switch (stmt.kind) {
    case Stmt::Kind::Let: {
      const std::string initial = value(stmt.exprs[0]);
      line("long {} = {};", new_local(stmt.name), initial);
      break;
    }
    case Stmt::Kind::LetArray: declare_array(stmt); break;
    case Stmt::Kind::Assign: assign(stmt.exprs[0], stmt.exprs[1]); break;
    case Stmt::Kind::Evaluate:
      if (const std::string result = value(stmt.exprs[0]); result != "0") line("(void){};", result);
      break;
    case Stmt::Kind::Break: line("break;"); break;
    case Stmt::Kind::Continue: line("continue;"); break;
    case Stmt::Kind::Return: {
      const std::string result = stmt.exprs.empty() ? "0" : value(stmt.exprs[0]);
      line("return {};", in_function_ ? result : "0");
      break;
    }
    case Stmt::Kind::If: branches(stmt); break;
    default: loop_or_scope(stmt); break;
    }
  }

  // C has no empty array, so each gets a spare cell.
  void declare_array(const Stmt& stmt) {
    const std::string size = value(stmt.exprs[0]);
    const std::string initial = stmt.exprs.size() > 1 ? value(stmt.exprs[1]) : "0";
    const std::string name = new_local(stmt.name);
    line("long {}[{} + 1];", name, size);
    line("for (long i = 0; i < {}; i++) {}[i] = {};", size, name, initial);
  }

  std::string local_place(const Expr& expr) {
    const std::string name = locals_[expr.name].back();
    return expr.kind == Expr::Kind::Name ? name : fmt::format("{}[{}]", name, value(expr.operands[0]));
  }

  void assign(const Expr& target, const Expr& source) {
    if (!locals_[target.name].empty()) {
      const std::string variable = local_place(target);
      line("{} = {};", variable, value(source));
      return;
    }
    const std::string cell = place(target);
    line("atomic_store_explicit({}, {}, memory_order_relaxed);", cell, value(source));
  }

  void branches(const Stmt& stmt) {
    for (std::size_t i = 0; i < stmt.blocks.size(); ++i) {
      if (i > 0) line("}} else {{");
      if (i < stmt.exprs.size()) line("if ({}) {{", value(stmt.exprs[i]));
      block(stmt.blocks[i]);
    }
    for (std::size_t i = 0; i < stmt.exprs.size(); ++i) line("}}");
  }

  void loop_or_scope(const Stmt& stmt) {
    const std::size_t mark = declared_.size();
    if (stmt.kind == Stmt::Kind::For) {
      const std::string counter = temporary(value(stmt.exprs[0]));
      line("for (; {0} < {1}; {0}++) {{", counter, temporary(value(stmt.exprs[1])));
      line("long {} = {};", new_local(stmt.name), counter);
    } else if (stmt.kind == Stmt::Kind::While) {
      line("for (;;) {{");
      line("if (!{}) break;", value(stmt.exprs[0]));
    } else {
      line("{{");
    }
    block(stmt.blocks[0]);
    forget_since(mark);
    line("}}");
  }

  std::string place(const Expr& expr) {
    if (expr.kind == Expr::Kind::Name) return "&g_" + expr.name;
    return fmt::format("&g_{}[{}]", expr.name, value(expr.operands[0]));
  }

  std::string value(const Expr& expr) {
    switch (expr.kind) {
    case Expr::Kind::Number: return number(expr.number);
    case Expr::Kind::Not: return "!" + value(expr.operands[0]);
    case Expr::Kind::Negate: return "(-" + value(expr.operands[0]) + ")";
    case Expr::Kind::Call: return call(expr);
    case Expr::Kind::Chain: return chain(expr);
    default: break;
    }
    // A later call in the same expression may change a local array, so a cell is read at once.
    if (!locals_[expr.name].empty())
      return expr.kind == Expr::Kind::Name ? local_place(expr) : temporary(local_place(expr));
    const Symbol* symbol = symbols_.find(expr.name);
    if (symbol == nullptr) return "id";
    if (symbol->is_table()) return fmt::format("g_{}[{}]", expr.name, value(expr.operands[0]));
    if (symbol->kind() == Kind::Param) return number(symbol->value);
    return temporary(fmt::format("atomic_load_explicit({}, memory_order_relaxed)", place(expr)));
  }

  bool is_pure(const Expr& expr) {
    if (expr.kind == Expr::Kind::Call || expr.kind == Expr::Kind::Index) return false;
    if (expr.kind == Expr::Kind::Name && locals_[expr.name].empty())
      if (const Symbol* symbol = symbols_.find(expr.name)) return symbol->kind() == Kind::Param;
    return std::ranges::all_of(expr.operands, [&](const Expr& operand) { return is_pure(operand); });
  }

  std::string chain(const Expr& expr) {
    std::string text = value(expr.operands[0]);
    if (expr.operators[0] <= Operator::And && !is_pure(expr)) {
      std::string result = temporary("!!" + text);
      for (std::size_t i = 1; i < expr.operands.size(); ++i) {
        line("if ({}{}) {{", expr.operators[0] == Operator::Or ? "!" : "", result);
        line("{} = !!{};", result, value(expr.operands[i]));
        line("}}");
      }
      return result;
    }
    for (std::size_t i = 0; i < expr.operators.size(); ++i)
      text += fmt::format(" {} {}", name_in(kOperators, expr.operators[i]), value(expr.operands[i + 1]));
    return "(" + text + ")";
  }

  std::string call(const Expr& expr) {
    if (const auto builtin = builtin_call(module_, symbols_, expr)) return call_builtin(expr, *builtin);
    std::string arguments = "id";
    for (const Expr& argument : expr.operands) arguments += ", " + value(argument);
    return temporary(fmt::format("fn_{}({})", expr.name, arguments));
  }

  std::string call_builtin(const Expr& expr, const BuiltinCall& call) {
    const std::string order = order_name(call.order);
    const bool plain = call.order == MemoryOrder::NonAtomic;
    const auto argument = [&](std::size_t index) { return value(expr.operands[index]); };
    const bool has_place =
        !is_one_of(call.builtin, Builtin::Fence, Builtin::Assume, Builtin::Assert, Builtin::Choose);
    const std::string cell = has_place ? place(expr.operands[0]) : "";
    switch (call.builtin) {
    case Builtin::Lock: line("pthread_mutex_lock({});", cell); break;
    case Builtin::Unlock: line("pthread_mutex_unlock({});", cell); break;
    case Builtin::Fence: line("atomic_thread_fence({});", order); break;
    case Builtin::Assert: line("assert({});", argument(0)); break;
    case Builtin::Assume:
      needs_verifier_ = true;
      line("__VERIFIER_assume({} != 0);", "(" + argument(0) + ")");
      break;
    case Builtin::Choose: {
      needs_verifier_ = true;
      const std::string low = argument(0);
      return temporary(fmt::format("__VERIFIER_choose({}, {})", low, argument(1)));
    }
    case Builtin::Store:
      if (plain)
        line("*(long *){} = {};", cell, argument(1));
      else
        line("atomic_store_explicit({}, {}, {});", cell, argument(1), order);
      break;
    case Builtin::Load:
      return temporary(plain ? "*(long *)" + cell : fmt::format("atomic_load_explicit({}, {})", cell, order));
    case Builtin::Faa:
      return temporary(fmt::format("atomic_fetch_add_explicit({}, {}, {})", cell, argument(1), order));
    case Builtin::Xchg:
      return temporary(fmt::format("atomic_exchange_explicit({}, {}, {})", cell, argument(1), order));
    case Builtin::Cas: {
      const std::string expected = temporary(argument(1));
      return temporary(fmt::format("atomic_compare_exchange_strong_explicit({}, &{}, {}, {}, {})", cell,
                                   expected, argument(2), order, order_name(call.failure_order)));
    }
    }
    return "0";
  }

  const Module& module_;
  const Symbols& symbols_;
  std::string out_;
  std::size_t depth_ = 0;
  std::size_t temporaries_ = 0;
  bool in_function_ = false;
  bool needs_verifier_ = false;
  std::unordered_map<std::string, std::vector<std::string>> locals_;
  std::vector<std::string> declared_;
};

} // namespace

std::string print_as_c(const Module& module, const std::map<std::string, std::string>& defines) {
  const Symbols symbols(module, defines);
  return CPrinter(module, symbols).print();
}

} // namespace tracecount::lang
