#include "core/litmus/c_evaluation.hpp"

#include "core/program/address.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace tracecount::litmus {
namespace {

using Kind = Expression::Kind;
using Events = std::vector<const Expression*>;

void add_events(const Expression& expression, Events& events) {
  if (expression.kind == Kind::Event) events.push_back(&expression);
  for (const Expression& operand : expression.operands) add_events(operand, events);
}

/// Whether a fence of its thread can give the event a meaning that it lacks by itself.
bool needs_fences(const Expression* event) {
  const Instruction& step = event->step;
  if (step.order == MemoryOrder::NonAtomic) return false;
  return step.op == Op::Fence || (step.op != Op::Store && !acquires(step.order)) ||
         (step.op != Op::Load && !releases(step.order)) ||
         (step.atomic == Atomic::CompareExchange && !acquires(step.failure_order));
}

/// Under RC11, program order means nothing between reads of different locations that do not acquire.
bool are_indifferent_to_order(const std::vector<Events>& operands) {
  std::set<Value> locations;
  return std::ranges::all_of(operands, [&](const Events& events) {
    return std::ranges::all_of(events, [&](const Expression* event) {
      if (event->step.op != Op::Load || acquires(event->step.order)) return false;
      const Expression& address = event->operands.front();
      return address.kind == Kind::Leaf && address.leaf.is_constant() &&
             locations.insert(address.leaf.value).second;
    });
  });
}

} // namespace

Operand Evaluation::value_of(const Expression& expression) {
  switch (expression.kind) {
  case Kind::Leaf: return expression.leaf;
  case Kind::Handed: return load(expression.leaf, MemoryOrder::NonAtomic);
  case Kind::ShortCircuit: return short_circuit(expression);
  case Kind::Event: return event(expression);
  case Kind::Computed: break;
  }
  std::vector<Operand> values = values_of(expression.operands);
  if (expression.is_mirrored) std::ranges::reverse(values);
  return out_.arithmetic(expression.step.op, values.front(), values.back(), kBitsInC);
}

std::vector<Operand> Evaluation::values_of(const std::vector<Expression>& operands) {
  std::vector<Events> events(operands.size());
  std::vector<std::size_t> strands;
  for (std::size_t index = 0; index < operands.size(); ++index) {
    add_events(operands[index], events[index]);
    if (!events[index].empty()) strands.push_back(index);
  }
  if (strands.size() < 2 || is_one_of(test_.model, Model::Tso, Model::Pso) ||
      (test_.model != Model::Sc && are_indifferent_to_order(events)))
    strands.clear();
  const auto needs_its_thread = [&](std::size_t index) {
    return std::ranges::any_of(events[index], needs_fences);
  };
  if (!strands.empty()) strands.erase(std::ranges::max_element(strands, {}, needs_its_thread));
  if (test_.model != Model::Sc && std::ranges::any_of(strands, needs_its_thread))
    strand_needing_fences_ = out_.where();

  std::vector<Operand> values(operands.size());
  for (const std::size_t index : strands) values[index] = start_strand(operands[index]);
  for (std::size_t index = 0; index < operands.size(); ++index)
    if (std::ranges::count(strands, index) == 0) values[index] = value_of(operands[index]);
  for (const std::size_t index : strands) values[index] = out_.value_of({.op = Op::Join, .a = values[index]});
  return values;
}

Operand Evaluation::start_strand(Expression expression) {
  hand_over_variables(expression);
  const FunctionId function = test_.add_spawned_function("operand");
  strands_.push_back({function, std::move(expression), out_.where()});
  return out_.value_of({.op = Op::Spawn, .a = constant(function_address(function))});
}

void Evaluation::hand_over_variables(Expression& expression) {
  for (Expression& operand : expression.operands) hand_over_variables(operand);
  if (expression.kind != Kind::Leaf || expression.leaf.is_constant()) return;
  const Operand place = constant(test_.address_of(fmt::format("<variable {}>", ++variables_handed_)));
  store(place, expression.leaf);
  expression = {.kind = Kind::Handed, .leaf = place};
}

void Evaluation::finish_thread() {
  for (; !strands_.empty(); strands_.pop_front()) {
    out_.begin_function(strands_.front().function);
    out_.at(strands_.front().where);
    out_.emit({.op = Op::Return, .a = value_of(strands_.front().expression)});
    out_.end_function();
  }
  const std::optional<SourceLine> where = std::exchange(strand_needing_fences_, std::nullopt);
  if (std::exchange(has_fence_, false) && where)
    test_.tokens.fail_at(where->line, "unsupported: two unsequenced operands with relaxed accesses, in a "
                                      "thread with a fence; give one a statement of its own");
}

Operand Evaluation::short_circuit(const Expression& joint) {
  const Operand left = value_of(joint.operands.front());
  const Register result = out_.fresh();
  const Builder::Label end = out_.label();
  out_.move(result, out_.arithmetic(Op::Ne, left, constant(0)));
  out_.jump_unless(out_.arithmetic(joint.step.op == Op::And ? Op::Ne : Op::Eq, left, constant(0)), end);
  out_.move(result, out_.arithmetic(Op::Ne, value_of(joint.operands.back()), constant(0)));
  out_.place(end);
  return in(result);
}

Operand Evaluation::load(Operand address, MemoryOrder order) {
  return out_.value_of({.op = Op::Load, .a = address, .bits = kBitsInC, .order = order});
}

void Evaluation::store(Operand address, Operand value) {
  out_.emit({.op = Op::Store, .a = address, .b = value, .bits = kBitsInC, .order = MemoryOrder::NonAtomic});
}

Operand Evaluation::event(const Expression& access) {
  const std::vector<Operand> values = values_of(access.operands);
  Instruction step = access.step;
  step.bits = kBitsInC;
  if (!values.empty()) step.a = values.front();
  if (values.size() > 1) step.b = values.back();
  if (step.atomic == Atomic::CompareExchange) return compare_and_swap(step, values[1], access.is_weak);
  if (is_one_of(step.op, Op::Load, Op::Update)) return out_.value_of(step);
  if (step.op == Op::Fence && step.order == MemoryOrder::Relaxed) return constant(0);
  has_fence_ |= step.op == Op::Fence;
  out_.emit(step);
  return constant(0);
}

// As for herd7, one that fails writes what it has read to its expected location. A weak one may also fail
// although it finds what it expects.
Operand Evaluation::compare_and_swap(Instruction swap, Operand expected_at, bool is_weak) {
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
  store(expected_at, in(found));
  out_.place(end);
  return in(succeeded);
}

} // namespace tracecount::litmus
