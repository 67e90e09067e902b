// Outcomes: `memo` keeps a tally by final state where it would keep a count. Where it has too little memory,
// each leaf of D(P) is visited.
#include "tracecount/outcomes.hpp"

#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "core/count/exact_search.hpp"
#include "core/count/leaves.hpp"
#include "core/models/equivalences.hpp"
#include "core/program/names/variables.hpp"
#include "core/support/backstop.hpp"
#include "core/trees/trust_tree.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount {
namespace {

class FinalStates final : public Endings {
public:
  using Fault = std::pair<std::string, std::string>; ///< where, and why
  struct State {
    std::vector<Value> values; ///< empty if a thread has failed
    std::set<Fault> faults;

    bool operator<(const State& other) const {
      return std::tie(values, faults) < std::tie(other.values, other.faults);
    }
  };

  FinalStates(std::span<const ShownVariable> shown, std::size_t most) : shown_(shown), most_(most) {}

  Ending ending_of(Automaton& automaton, const World& world) override {
    State state;
    for (const StateId thread : world.states())
      if (automaton.action(thread).has_failed) state.faults.insert(fault_of(automaton, thread));
    for (const ShownVariable& variable : state.faults.empty() ? shown_ : shown_.first(0))
      state.values.push_back(value_of(variable, automaton, world));
    if (const auto known = ids_.find(state); known != ids_.end()) return known->second;
    is_full_ = states_.size() == most_;
    if (is_full_) throw TooMany();
    return ids_[state] = states_.add(state);
  }

  void put_key(std::string& key, Automaton& automaton, const World& world) override {
    for (const ShownVariable& variable : shown_) put(key, value_of(variable, automaton, world));
  }

  bool shows(const Automaton& automaton, Location cell) override {
    const ByteRange range{automaton.address(cell), automaton.bytes_of(cell)};
    return std::ranges::any_of(shown_, [&](const ShownVariable& each) {
      return range.overlaps({each.address, each.bytes});
    });
  }

  void note_failure(Automaton& automaton, StateId thread) override {
    faults_.insert(fault_of(automaton, thread));
  }
  [[nodiscard]] const std::set<Fault>& faults() const { return faults_; }

  [[nodiscard]] const State& operator[](Ending ending) const { return states_[ending]; }

  [[nodiscard]] bool is_full() const { return is_full_; }

  static Fault fault_of(Automaton& automaton, StateId thread) {
    std::string where = automaton.where(thread);
    return {std::move(where), automaton.inspect(thread).stop.failure};
  }

private:
  /// A variable may lie in several cells, or in a part of one.
  static Value value_of(const ShownVariable& variable, const Automaton& automaton, const World& world) {
    const auto bits = static_cast<unsigned>(8 * variable.bytes);
    if (const Location whole = automaton.location_at(variable.address);
        whole != Location::None && automaton.bytes_of(whole) == variable.bytes)
      return world.value(automaton, whole);
    std::uint64_t value = low_bits(automaton.blocks().initial_value(variable.address, bits), bits);
    for (std::uint64_t start = raw(variable.address) - 15; start < raw(variable.address) + variable.bytes;
         ++start) {
      const Location cell = automaton.location_at(Address{start});
      const auto byte_of = [&](Value contents, unsigned byte) {
        return 8 * automaton.bytes_of(cell) == kPairBits ? part_of_pair(contents, 8 * byte, 8)
                                                         : contents >> (8 * byte);
      };
      for (unsigned byte = 0; cell != Location::None && byte < automaton.bytes_of(cell); ++byte)
        if (const std::uint64_t place = start + byte - raw(variable.address); place < variable.bytes)
          value ^=
              low_bits(byte_of(world.value(automaton, cell), byte) ^ byte_of(automaton.initial(cell), byte),
                       8)
              << (8 * place);
    }
    return wrap(value, bits);
  }

  std::span<const ShownVariable> shown_;
  std::size_t most_;
  bool is_full_ = false;
  std::set<Fault> faults_;
  std::map<State, Ending> ids_;
  IdVector<Ending, State> states_;
};

World world_at_end(Automaton& automaton, const Graph& graph) {
  World world(automaton);
  for (const ThreadId thread : automaton.threads()) world.set_state(thread, graph.state(thread));
  for (Location cell{}; raw(cell) < automaton.location_count(); cell = make_id<Location>(raw(cell) + 1))
    if (const EventId last = graph.latest(cell); last != EventId::Init)
      world.set_value(automaton, cell, graph[last].value);
  return world;
}

class Tallying {
public:
  Tallying(std::span<const ShownVariable> shown, const OutcomesOptions& options, const Deadline& deadline)
      : shown_(shown), options_(options), deadline_(deadline), endings_(shown, options.most_outcomes) {}

  Outcomes run(const ExecutablePtr& executable) {
    const ExactEnd end =
        search_exactly(executable,
                       {.memory_mib = options_.limits.memory_mib,
                        .endings = &endings_,
                        .after_turn = [&](const ModelMemo& memo) { return report(memo.counted()); },
                        .from_memo = [&](ModelMemo& memo,
                                         MemoStatus /*status*/) { conclude(memo.tally(), memo.findings()); },
                        .by_trust = [&] { return by_trust(executable); }},
                       deadline_);
    if (end != ExactEnd::Done)
      result_.stopped_by = endings_.is_full()
                               ? fmt::format("the limit of {} distinct outcomes", options_.most_outcomes)
                               : deadline_.cause();
    return std::move(result_);
  }

private:
  /// Always true, for the searches that ask whether to go on.
  [[nodiscard]] bool report(const Count& so_far) const {
    if (options_.progress) options_.progress(so_far);
    return true;
  }

  bool by_trust(const ExecutablePtr& executable) {
    TrustTree tree(executable);
    Tally tally;
    const bool done = visit_leaves(tree, deadline_, [&](const Graph& graph) {
      try {
        tally.add({1, {{endings_.ending_of(tree.automaton(), world_at_end(tree.automaton(), graph)), 1}}});
      } catch (const Endings::TooMany&) {
        return false;
      }
      return report(tally.total);
    });
    Automaton& automaton = tree.automaton();
    for (StateId state{}; raw(state) < automaton.state_count(); state = make_id<StateId>(raw(state) + 1))
      if (automaton.action(state).has_failed) endings_.note_failure(automaton, state);
    conclude(tally, tree.findings());
    return done;
  }

  void conclude(const Tally& tally, const Findings& findings) {
    result_ = {.executions = tally.total};
    result_.findings = findings;
    std::map<FinalStates::Fault, Count> faults;
    for (const FinalStates::Fault& fault : endings_.faults()) faults[fault];
    for (const auto& [ending, executions] : tally.parts) {
      const FinalStates::State& state = endings_[ending];
      for (const FinalStates::Fault& fault : state.faults) faults[fault] += executions;
      if (!state.faults.empty()) {
        result_.failing += executions;
        continue;
      }
      FinalState& row = result_.states.emplace_back(FinalState{{}, executions});
      for (std::size_t index = 0; index < shown_.size(); ++index) {
        const Value value = state.values[index];
        row.values.push_back(shown_[index].is_unsigned
                                 ? Count(low_bits(value, static_cast<unsigned>(8 * shown_[index].bytes)))
                                 : Count(value));
      }
    }
    std::ranges::sort(result_.states,
                      [](const FinalState& a, const FinalState& b) { return a.values < b.values; });
    for (const auto& [fault, executions] : faults)
      result_.failures.push_back({fault.first, fault.second, executions});
    for (const ShownVariable& variable : shown_) result_.names.push_back(variable.name);
  }

  std::span<const ShownVariable> shown_;
  const OutcomesOptions& options_;
  const Deadline& deadline_;
  FinalStates endings_;
  Outcomes result_;
};

bool satisfies(const Question& question, const std::vector<std::string>& names, const FinalState& state) {
  std::vector<bool> stack;
  const auto pop = [&] {
    const bool top = stack.back();
    stack.pop_back();
    return top;
  };
  for (const Term& term : question.proposition) {
    if (term.kind == Term::Kind::True) {
      stack.push_back(true);
    } else if (term.kind == Term::Kind::Equals) {
      const Count& value =
          state.values.at(static_cast<std::size_t>(std::ranges::find(names, term.name) - names.begin()));
      stack.push_back(value == term.value || value == static_cast<std::uint64_t>(term.value));
    } else if (const bool top = pop(); term.kind == Term::Kind::Not) {
      stack.push_back(!top);
    } else {
      stack.back() = term.kind == Term::Kind::And ? stack.back() && top : stack.back() || top;
    }
  }
  return stack.back();
}

LitmusAnswer answer(const Question& question, const Outcomes& outcomes) {
  using Quantifier = Question::Quantifier;
  LitmusAnswer answer{question.test, question.text};
  for (const FinalState& state : outcomes.states)
    (satisfies(question, outcomes.names, state) ? answer.satisfying : answer.violating) += state.executions;
  const bool is_negated = question.quantifier == Quantifier::NotExists;
  answer.kind = question.quantifier == Quantifier::Exists ? "Allowed" : is_negated ? "Forbidden" : "Required";
  answer.positive = is_negated ? answer.violating : answer.satisfying;
  answer.negative = is_negated ? answer.satisfying : answer.violating;
  answer.observation = answer.satisfying == 0 ? "Never" : answer.violating == 0 ? "Always" : "Sometimes";
  answer.holds = question.quantifier == Quantifier::Exists ? answer.positive != 0 : answer.negative == 0;
  return answer;
}

} // namespace

Outcomes outcomes(const Program& program, const OutcomesOptions& options) {
  require_trust_tree(program, "outcomes"); // a class has no one final state
  const Deadline deadline(options.limits);
  const Backstop backstop(deadline);
  Bytecode source = *program.executable()->source;
  const std::optional<Question> question = source.question;
  std::vector<std::string> names = question ? question->shown : std::vector<std::string>();
  names.insert(names.end(), options.show.begin(), options.show.end());
  const std::vector<ShownVariable> shown =
      question && names.empty() ? std::vector<ShownVariable>() : variables_named(source, names);
  for (const ShownVariable& variable : shown)
    source.observed_regions.push_back(global_at(source, variable.address).value().global->region);
  source.failures_end_threads = true;
  const auto tally = [&] {
    return settle(prepare(source, program.model()), [&](const ExecutablePtr& executable) {
      probe(executable, deadline);
      return Tallying(shown, options, deadline).run(executable);
    });
  };
  if (!question) return tally();

  // As for herd7, a race is a flag, and its executions count.
  bool has_race = false;
  Outcomes result;
  try {
    result = tally();
  } catch (const ProgramBug&) {
    has_race = true;
    source.races_are_bugs = false;
    result = tally();
  }
  result.litmus = answer(*question, result);
  result.litmus->undefined = has_race;
  for (const Global& global : source.globals)
    result.litmus->locations.emplace(raw(global.address), global.name);
  return result;
}

} // namespace tracecount
