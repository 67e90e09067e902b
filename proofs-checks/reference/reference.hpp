// Slow, plain definitions that the engines are held against. Graphs are given by their signatures, sorted.
#pragma once

#include "core/automaton/executable.hpp"
#include "tracecount/formula.hpp"

namespace tracecount::reference {

using Graphs = std::vector<std::string>;

struct Access {
  std::size_t thread;
  std::string location;
  bool writes;

  auto operator<=>(const Access&) const = default;
  [[nodiscard]] bool is_independent_of(const Access& other) const {
    return thread != other.thread && (location != other.location || (!writes && !other.writes));
  }
};

struct Interleaving {
  std::vector<Access> accesses;
  std::string graph;
};

/// Every complete interleaving, with no reduction. Throws LimitReached past `most`.
std::vector<Interleaving> interleavings(const std::string& program, std::size_t most);

/// The executions of the interleavings that switch at most so often from a thread that has neither stopped
/// nor waits for a mutex.
Graphs bounded_graphs(const std::string& program, std::uint32_t preemptions);

enum class StoreBuffers : std::uint8_t { None, PerThread, PerLocation };
/// The complete executions of a machine with such buffers.
Graphs machine_graphs(const std::string& program, StoreBuffers buffers);

struct Rc11Graphs {
  Graphs graphs;
  bool racy = false;
};
/// All complete graphs without a cycle in po ∪ rf, filtered by RC11's axioms as relations.
Rc11Graphs rc11_graphs(const std::string& program, Model model = Model::Rc11);

inline Graphs graphs(const std::string& program, Model model = Model::Sc) {
  switch (model) {
  case Model::Sc: return machine_graphs(program, StoreBuffers::None);
  case Model::Tso: return machine_graphs(program, StoreBuffers::PerThread);
  case Model::Pso: return machine_graphs(program, StoreBuffers::PerLocation);
  case Model::Rc11:
  case Model::Rc20: return rc11_graphs(program, model).graphs;
  }
  throw std::logic_error("there is no such model");
}

/// The distinct reads-from classes among the graphs, sorted.
Graphs classes_of(const Graphs& graphs);

/// For each sequentially consistent graph, its value class or its reads-value-from class.
std::map<std::string, std::string> classes_by_values(const std::string& program, Equivalence equivalence);

/// Leaves out each graph that is an earlier one with the threads of each group, given by name, in another
/// order.
Graphs one_of_each_orbit(const Graphs& graphs, const std::vector<std::vector<std::string>>& groups);

/// Bit i − 1 of the assignment is the value of variable i.
inline bool satisfies(const Formula& formula, std::uint64_t assignment) {
  const auto is_true = [&](Literal literal) {
    return ((assignment >> (raw(literal.variable) - 1)) & 1U) == (literal.positive ? 1 : 0);
  };
  return std::ranges::all_of(formula.clauses,
                             [&](const Clause& clause) { return std::ranges::any_of(clause, is_true); });
}

inline Rational weighted_count(const Formula& formula, const std::map<Variable, VariableWeight>& weights) {
  Rational sum;
  for (std::uint64_t assignment = 0; assignment < std::uint64_t{1} << formula.variables; ++assignment) {
    if (!satisfies(formula, assignment)) continue;
    Rational product = 1;
    for (const auto& [variable, weight] : weights)
      product *= (assignment >> (raw(variable) - 1) & 1U) != 0 ? weight.if_true : weight.if_false;
    sum += product;
  }
  return sum;
}

inline std::uint64_t truth_table_count(const Formula& formula) {
  std::uint64_t models = 0;
  for (std::uint64_t assignment = 0; assignment >> formula.variables == 0; ++assignment)
    models += satisfies(formula, assignment) ? 1U : 0U;
  return models;
}

} // namespace tracecount::reference
