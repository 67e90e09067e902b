// What the tests of bounds and equivalences share.
#pragma once

#include "tests/core/with_memo.hpp"

#include "tracecount/listing.hpp"

namespace tracecount::testing {

inline Program load_conc(const std::string& program, LoadOptions options = {}) {
  options.language = Language::Conc;
  return load_program_text(program, options);
}

/// The signatures of the complete leaves of the program's tree, sorted.
inline reference::Graphs listed(const Program& program) {
  reference::Graphs graphs;
  for (const Execution& each : list_executions(program, 100'000)) graphs.push_back(signature(each));
  std::ranges::sort(graphs);
  return graphs;
}

/// A program with locks, updates, assumptions and choices, which the references get through quickly.
inline std::string small_program(ProgramShape shape = {}, Model model = Model::Sc) {
  shape.deadlocks = true;
  shape.choices = *rc::gen::arbitrary<bool>();
  shape.memory_orders |= model != Model::Sc;
  std::string program = *programs(shape);
  RC_LOG() << name_of(model) << '\n' << program;
  RC_PRE(count(load_conc(program, {.model = model})).executions < 300);
  return program;
}

/// Discards a case that has too many for the reference.
inline reference::Graphs graphs_of(const std::string& program, Model model) {
  reference::Graphs graphs;
  unless_too_large([&] { graphs = reference::graphs(program, model); });
  return graphs;
}

inline Model any_model() {
  return *rc::gen::element(Model::Sc, Model::Tso, Model::Pso, Model::Rc11, Model::Rc20);
}

/// "bug", "deadlock" or nothing.
inline std::string fault_of(const Program& program) {
  try {
    return count(program).findings.deadlock ? "deadlock" : "";
  } catch (const ProgramBug&) {
    return "bug";
  }
}

/// The last thread ends by asserting something that holds in some runs.
inline std::string with_assertion(std::string program) {
  const std::string assertion =
      fmt::format("assert(x != {} || y != {}); ", *rc::gen::inRange(0, 3), *rc::gen::inRange(0, 3));
  const std::size_t end = program.rfind('}');
  RC_PRE(end != std::string::npos);
  return program.insert(end, assertion);
}

/// Gives whether the trial has left anything to chance.
inline bool assert_exact_mean(const Program& program, std::size_t wanted) {
  const Estimator estimator =
      *rc::gen::element<Estimator>(Estimator{Algorithm::Auto, 1}, Estimator{Algorithm::Auto, 2},
                                   Estimator{Algorithm::Trust}, Estimator{Algorithm::Se, 2});
  RC_LOG() << label_of(estimator) << '\n';
  bool is_random = false;
  unless_too_large([&] {
    const Moments moments = exact_moments(program, estimator, {.most_outcomes = 1000});
    RC_ASSERT(moments.mean == wanted);
    is_random = moments.variance != 0;
  });
  return is_random;
}

} // namespace tracecount::testing
