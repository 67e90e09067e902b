#include "core/litmus/c_expressions.hpp"

#include <fmt/core.h>

#include <algorithm>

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

Expression leaf(Operand value) { return {.leaf = value}; }

Expression computed(Op op, Expression left, Expression right) {
  Expression result{.kind = Expression::Kind::Computed, .step = {.op = op}};
  result.operands.push_back(std::move(left));
  result.operands.push_back(std::move(right));
  return result;
}

} // namespace

Expression plain_access(Op op, std::vector<Expression> operands) {
  return {.kind = Expression::Kind::Event,
          .step = {.op = op, .order = MemoryOrder::NonAtomic},
          .operands = std::move(operands)};
}

bool is_type_name(std::string_view word) {
  return is_one_of(word, "int", "long", "char", "short", "unsigned", "void", "volatile", "const", "_Atomic",
                   "atomic_int") ||
         word.ends_with("_t");
}

Expression ExpressionReader::expression(int least_level) {
  constexpr std::size_t kMostOperators = 500;
  Expression left = unary();
  for (;;) {
    const auto* found = std::ranges::find(kOperators, tokens_.peek().text, &BinaryOperator::sign);
    if (found == kOperators.end() || found->level < least_level) return left;
    if (++operators_ > kMostOperators)
      tokens_.fail(fmt::format("more than {} operators in an expression", kMostOperators));
    tokens_.take();
    Expression right = expression(found->level + 1);
    left = computed(found->op, std::move(left), std::move(right));
    left.is_mirrored = found->is_mirrored;
    if (is_one_of(found->sign, "||", "&&")) left.kind = Expression::Kind::ShortCircuit;
  }
}

Expression ExpressionReader::in_brackets() {
  tokens_.expect("(");
  Expression value = expression();
  tokens_.expect(")");
  return value;
}

Expression ExpressionReader::unary() {
  const auto nesting = tokens_.nest();
  if (tokens_.accept("*")) return plain_access(Op::Load, {unary()});
  if (tokens_.accept("!")) return computed(Op::Eq, unary(), leaf(constant(0)));
  if (tokens_.accept("-")) return computed(Op::Sub, leaf(constant(0)), unary());
  if (tokens_.accept("~")) return computed(Op::Xor, unary(), leaf(constant(-1)));
  if (tokens_.peek().text == "(" && is_type_name(tokens_.peek(1).text)) { // a cast changes nothing
    while (tokens_.take().text != ")") {
    }
    return unary();
  }
  if (tokens_.peek().text == "(") return in_brackets();
  if (tokens_.peek().kind != Token::Kind::Word) return leaf(constant(test_.read_number()));
  if (is_one_of(tokens_.peek(1).text, "(", "{")) return call();
  const std::string name(tokens_.peek().text);
  if (!test_.has_register(name) && !parameters_.contains(name))
    tokens_.fail(fmt::format("'{}' is not declared", name));
  tokens_.take();
  return leaf(test_.has_register(name) ? in(test_.register_named(name)) : constant(test_.address_of(name)));
}

MemoryOrder ExpressionReader::order() {
  std::string_view name = tokens_.peek().text;
  if (!name.starts_with("memory_order_")) tokens_.expected("a memory order");
  name.remove_prefix(std::string_view("memory_order_").size());
  const std::optional<MemoryOrder> order = value_in(kMemoryOrders, name == "consume" ? "acquire" : name);
  if (!order) tokens_.expected("a memory order");
  tokens_.take();
  return *order;
}

Expression ExpressionReader::call() {
  std::string_view name = tokens_.peek().text;
  const bool is_explicit = name.ends_with("_explicit");
  if (is_explicit) name.remove_suffix(std::string_view("_explicit").size());
  const bool swaps = is_one_of(name, "atomic_compare_exchange_strong", "atomic_compare_exchange_weak");
  const std::optional<Atomic> update = swaps ? Atomic::CompareExchange : value_in(kUpdates, name);
  if (!update && !is_one_of(name, "atomic_load", "atomic_store", "atomic_thread_fence"))
    tokens_.fail(fmt::format("unsupported: the function '{}'", tokens_.peek().text));
  tokens_.take();
  tokens_.expect("(");
  const auto next_order = [&] { return is_explicit ? (tokens_.expect(","), order()) : MemoryOrder::SeqCst; };
  Expression event{.kind = Expression::Kind::Event, .is_weak = name.ends_with("weak")};
  if (name == "atomic_thread_fence") {
    event.step = {.op = Op::Fence, .order = order()};
  } else {
    const Op op = update ? Op::Update : name == "atomic_load" ? Op::Load : Op::Store;
    event.operands.push_back(expression());
    for (int more = swaps ? 2 : op == Op::Load ? 0 : 1; more > 0; --more) {
      tokens_.expect(",");
      event.operands.push_back(expression());
    }
    event.step = {.op = op, .atomic = update.value_or(Atomic::None), .order = next_order()};
    if (swaps) event.step.failure_order = next_order();
  }
  tokens_.expect(")");
  return event;
}

} // namespace tracecount::litmus
