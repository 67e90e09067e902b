// The threads of a litmus test for C. As for herd7, `*x` is non-atomic whatever the type of x, and a
// compare-and-swap that fails writes what it has read to its expected location.
#include "core/litmus/test_state.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount::litmus {
namespace {

struct BinaryOperator {
  std::string_view sign;
  int level;
  Op op;
  bool is_mirrored = false;
};

constexpr auto kOperators = std::to_array<BinaryOperator>({{"||", 1, Op::Or},
                                                           {"&&", 2, Op::And},
                                                           {"|", 3, Op::Or},
                                                           {"^", 4, Op::Xor},
                                                           {"&", 5, Op::And},
                                                           {"==", 6, Op::Eq},
                                                           {"!=", 6, Op::Ne},
                                                           {"<", 7, Op::Lt},
                                                           {"<=", 7, Op::Le},
                                                           {">", 7, Op::Lt, true},
                                                           {">=", 7, Op::Le, true},
                                                           {"+", 8, Op::Add},
                                                           {"-", 8, Op::Sub},
                                                           {"*", 9, Op::Mul},
                                                           {"/", 9, Op::Div},
                                                           {"%", 9, Op::Rem}});

constexpr auto kUpdates = std::to_array<Named<Atomic>>({{"atomic_exchange", Atomic::Exchange},
                                                        {"atomic_fetch_add", Atomic::Add},
                                                        {"atomic_fetch_sub", Atomic::Sub},
                                                        {"atomic_fetch_and", Atomic::And},
                                                        {"atomic_fetch_or", Atomic::Or},
                                                        {"atomic_fetch_xor", Atomic::Xor}});

bool is_type_name(std::string_view word) {
  return is_one_of(word, "int", "long", "char", "short", "unsigned", "void", "volatile", "const", "_Atomic",
                   "atomic_int") ||
         word.ends_with("_t");
}

class CThread {
public:
  explicit CThread(TestState& test) : test_(test), tokens_(test.tokens), out_(test.out) {}

  void read() {
    tokens_.expect("(");
    while (!tokens_.accept(")"))
      if (const Token& token = tokens_.take();
          token.kind == Token::Kind::Word && is_one_of(tokens_.peek().text, ",", ")"))
        parameters_.emplace(token.text);
    if (tokens_.peek().text != "{") tokens_.expected("'{'");
    statement();
  }

private:
  void statement() {
    const auto nesting = tokens_.nest();
    test_.begin_statement();
    if (tokens_.accept("{")) {
      while (!tokens_.accept("}")) statement();
    } else if (tokens_.accept("if")) {
      conditional();
    } else if (tokens_.accept("while")) {
      loop();
    } else if (!tokens_.accept(";")) {
      simple_statement();
      tokens_.expect(";");
    }
  }

  Operand condition() {
    tokens_.expect("(");
    const Operand value = expression();
    tokens_.expect(")");
    return value;
  }

  void conditional() {
    const Builder::Label otherwise = out_.label();
    const Builder::Label end = out_.label();
    out_.jump_unless(condition(), otherwise);
    statement();
    out_.jump(end);
    out_.place(otherwise);
    if (tokens_.accept("else")) statement();
    out_.place(end);
  }

  void loop() {
    const Builder::Loop bound = out_.new_loop(test_.unroll);
    const Builder::Label test = out_.label();
    const Builder::Label end = out_.label();
    out_.enter_loop(bound, test_.unroll);
    out_.place(test);
    out_.jump_unless(condition(), end);
    out_.begin_round(bound);
    statement();
    out_.jump(test);
    out_.place(end);
  }

  void simple_statement() {
    const bool declares = is_type_name(tokens_.peek().text) || (tokens_.peek().kind == Token::Kind::Word &&
                                                                tokens_.peek(1).kind == Token::Kind::Word);
    while (declares && (tokens_.peek().text == "*" || tokens_.peek(1).kind == Token::Kind::Word ||
                        tokens_.peek(1).text == "*"))
      tokens_.take();
    if (declares || tokens_.peek(1).text == "=") {
      do {
        const Register target = test_.register_named(tokens_.word("a variable"));
        if (tokens_.accept("=")) out_.move(target, expression());
      } while (tokens_.accept(","));
    } else if (tokens_.accept("*")) {
      const Operand address = unary();
      if (tokens_.accept("="))
        store(address, expression(), MemoryOrder::NonAtomic);
      else
        load(address, MemoryOrder::NonAtomic);
    } else {
      expression();
    }
  }

  Operand load(Operand address, MemoryOrder order) {
    return out_.value_of({.op = Op::Load, .a = address, .order = order});
  }
  Operand store(Operand address, Operand value, MemoryOrder order) {
    out_.emit({.op = Op::Store, .a = address, .b = value, .order = order});
    return constant(0);
  }

  Operand expression(int least_level = 1) {
    Operand left = unary();
    for (;;) {
      const auto* found = std::ranges::find(kOperators, tokens_.peek().text, &BinaryOperator::sign);
      if (found == kOperators.end() || found->level < least_level) return left;
      tokens_.take();
      if (is_one_of(found->sign, "||", "&&")) {
        left = short_circuit(left, *found);
        continue;
      }
      const Operand right = expression(found->level + 1);
      left = found->is_mirrored ? out_.arithmetic(found->op, right, left)
                                : out_.arithmetic(found->op, left, right);
    }
  }

  Operand short_circuit(Operand left, const BinaryOperator& joint) {
    const Register result = out_.fresh();
    const Builder::Label end = out_.label();
    out_.move(result, out_.arithmetic(Op::Ne, left, constant(0)));
    out_.jump_unless(out_.arithmetic(joint.op == Op::And ? Op::Ne : Op::Eq, left, constant(0)), end);
    out_.move(result, out_.arithmetic(Op::Ne, expression(joint.level + 1), constant(0)));
    out_.place(end);
    return in(result);
  }

  Operand unary() {
    const auto nesting = tokens_.nest();
    if (tokens_.accept("*")) return load(unary(), MemoryOrder::NonAtomic);
    if (tokens_.accept("!")) return out_.arithmetic(Op::Eq, unary(), constant(0));
    if (tokens_.accept("-")) return out_.arithmetic(Op::Sub, constant(0), unary());
    if (tokens_.accept("~")) return out_.arithmetic(Op::Xor, unary(), constant(-1));
    if (tokens_.peek().text == "(" && is_type_name(tokens_.peek(1).text)) { // a cast changes nothing
      while (tokens_.take().text != ")") {
      }
      return unary();
    }
    if (tokens_.peek().text == "(") return condition();
    if (tokens_.peek().kind != Token::Kind::Word) return constant(tokens_.number());
    if (is_one_of(tokens_.peek(1).text, "(", "{")) return call();
    const std::string name(tokens_.peek().text);
    if (!test_.has_register(name) && !parameters_.contains(name))
      tokens_.fail(fmt::format("'{}' is not declared", name));
    tokens_.take();
    return test_.has_register(name) ? in(test_.register_named(name)) : constant(test_.address_of(name));
  }

  MemoryOrder order() {
    std::string_view name = tokens_.peek().text;
    if (!name.starts_with("memory_order_")) tokens_.expected("a memory order");
    name.remove_prefix(std::string_view("memory_order_").size());
    const std::optional<MemoryOrder> order = value_in(kMemoryOrders, name == "consume" ? "acquire" : name);
    if (!order) tokens_.expected("a memory order");
    tokens_.take();
    return *order;
  }

  Operand call() {
    std::string_view name = tokens_.peek().text;
    const bool is_explicit = name.ends_with("_explicit");
    if (is_explicit) name.remove_suffix(std::string_view("_explicit").size());
    const bool swaps = is_one_of(name, "atomic_compare_exchange_strong", "atomic_compare_exchange_weak");
    const std::optional<Atomic> update = value_in(kUpdates, name);
    if (!swaps && !update && !is_one_of(name, "atomic_load", "atomic_store", "atomic_thread_fence"))
      tokens_.fail(fmt::format("unsupported: the function '{}'", tokens_.peek().text));
    tokens_.take();
    tokens_.expect("(");
    const auto next = [&] { return tokens_.expect(","), expression(); };
    const auto next_order = [&] {
      return is_explicit ? (tokens_.expect(","), order()) : MemoryOrder::SeqCst;
    };
    Operand result;
    if (name == "atomic_thread_fence") {
      if (const MemoryOrder strength = order(); strength != MemoryOrder::Relaxed)
        out_.emit({.op = Op::Fence, .order = strength});
    } else if (const Operand address = expression(); name == "atomic_load") {
      result = load(address, next_order());
    } else if (const Operand second = next(); swaps) {
      result = compare_and_swap({.op = Op::Update,
                                 .a = address,
                                 .b = next(),
                                 .atomic = Atomic::CompareExchange,
                                 .order = next_order(),
                                 .failure_order = next_order()},
                                second, name.ends_with("weak"));
    } else {
      const MemoryOrder strength = next_order();
      result = update
                   ? out_.value_of(
                         {.op = Op::Update, .a = address, .b = second, .atomic = *update, .order = strength})
                   : store(address, second, strength);
    }
    tokens_.expect(")");
    return result;
  }

  /// A weak one may also fail although it finds what it expects.
  Operand compare_and_swap(Instruction swap, Operand expected_at, bool is_weak) {
    const Register found = out_.fresh();
    const Register succeeded = out_.fresh();
    const Builder::Label strong = out_.label();
    const Builder::Label failed = out_.label();
    const Builder::Label end = out_.label();
    swap.c = load(expected_at, MemoryOrder::NonAtomic);
    out_.move(succeeded, constant(0));
    if (is_weak) {
      out_.jump_unless(out_.value_of({.op = Op::Choose, .a = constant(0), .b = constant(1)}), strong);
      out_.move(found, load(swap.a, swap.failure_order));
      out_.emit({.op = Op::Assume, .a = out_.arithmetic(Op::Eq, in(found), swap.c)});
      out_.jump(failed);
    }
    out_.place(strong);
    out_.move(found, out_.value_of(swap));
    out_.move(succeeded, out_.arithmetic(Op::Eq, in(found), swap.c));
    out_.jump_unless(in(succeeded), failed);
    out_.jump(end);
    out_.place(failed);
    store(expected_at, in(found), MemoryOrder::NonAtomic);
    out_.place(end);
    return in(succeeded);
  }

  TestState& test_;
  Tokens& tokens_;
  Builder& out_;
  std::set<std::string, std::less<>> parameters_;
};

} // namespace

void read_c_threads(TestState& test, std::size_t end) {
  for (std::size_t thread = 0; thread == 0 || test.tokens.position() < end; ++thread) {
    test.tokens.accept("void");
    test.tokens.expect(fmt::format("P{}", thread));
    test.add_thread([&] { CThread(test).read(); });
  }
}

} // namespace tracecount::litmus
