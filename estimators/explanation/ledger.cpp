#include "estimators/explanation/ledger.hpp"

#include "core/automaton/telling/places.hpp"
#include "estimators/real.hpp"

#include <fmt/format.h>

#include <numeric>

namespace tracecount {
namespace {

constexpr double kLeastLogarithm = 1e-11; // below it, a factor is only rounding

using Ways = std::span<const Branching::Way>;

double total_of(Ways ways, double Branching::Way::*field) {
  return std::accumulate(ways.begin(), ways.end(), 0.0,
                         [&](double sum, const Branching::Way& way) { return sum + way.*field; });
}

/// What those who take an answer pay for it, if it has `part` of the `whole`.
double cost_of(double takers, double part, double whole) {
  return takers > 0 ? takers * std::log(whole / part) : 0;
}

CodePlace code_place_of(Automaton& automaton, StateId state) {
  const ScheduleStep step = place_of(automaton, state);
  CodePlace place{{step.caller, step.where, step.inside}, step.call};
  std::erase(place.lines, "");
  return place;
}

/// The cell that says whether a block is freed goes by the block's name.
std::string name_of_cell(const Automaton& automaton, Location cell) {
  const Block* block = automaton.blocks().at(automaton.address(cell));
  return block != nullptr && block->freed_flag() == automaton.address(cell)
             ? automaton.blocks().describe(block->start, PathEnd::Object)
             : automaton.describe(cell);
}

/// Line 9 comes before line 10.
bool comes_first(const CodePlace& one, const CodePlace& other) {
  return std::pair(one.text().size(), one) <= std::pair(other.text().size(), other);
}

/// Equal factors stay in the order of their keys, whatever the rounding has done to them.
template <class Key>
std::vector<std::pair<Key, double>> largest_first(const std::map<Key, double>& logarithms) {
  std::vector<std::pair<Key, double>> sorted(logarithms.begin(), logarithms.end());
  std::erase_if(sorted, [](const auto& each) { return each.second < kLeastLogarithm; });
  std::ranges::stable_sort(sorted, std::greater(),
                           [](const auto& each) { return static_cast<float>(each.second); });
  return sorted;
}

} // namespace

std::string CodePlace::text() const { return fmt::format("{}", fmt::join(lines, " > ")); }

void Ledger::add(const Branchings& branchings) {
  if (branchings.empty()) return;
  IdVector<BranchingId, Arrival> arrivals(branchings.size());
  arrivals.back().chance = 1;
  for (std::size_t index = branchings.size(); index-- > 0;) {
    const auto id = make_id<BranchingId>(index);
    ask(branchings[id], std::exchange(arrivals[id], {}), arrivals);
  }
}

void Ledger::ask(const Branching& branching, const Arrival& here, IdVector<BranchingId, Arrival>& arrivals) {
  Arrival asked = here;
  Ways rest = branching.ways;
  for (const Branching::Choice& choice : branching.choices) {
    const Ways own = rest.first(choice.options);
    rest = rest.subspan(choice.options);
    const double now = total_of(own, &Branching::Way::share);
    const double later = total_of(rest, &Branching::Way::share);
    accounts_[choice.step].sum +=
        here.chance * (cost_of(total_of(own, &Branching::Way::flow), now, now + later) +
                       cost_of(total_of(rest, &Branching::Way::flow), later, now + later));
    if (own.size() > 1) book_options(choice, own, here.chance);
    for (const Branching::Way& way : own)
      if (way.flow > 0) pass_on(way, asked, arrivals);
    // Those who overtake it also answer for the executions in which it has gone first.
    if (later > 0)
      asked.owed[choice.step] +=
          here.chance * (cost_of(now, now, now + later) + cost_of(later, later, now + later)) / later;
  }
}

void Ledger::book_options(const Branching::Choice& choice, Ways ways, double chance) {
  const double whole = total_of(ways, &Branching::Way::share);
  double cost = 0;
  for (const Branching::Way& way : ways) cost += chance * cost_of(way.flow, way.share, whole);
  Account& account = accounts_[choice.step];
  account.sum += cost;
  for (const StateId rival : choice.rivals)
    account.rivals[rival] += cost / static_cast<double>(choice.rivals.size());
}

void Ledger::pass_on(const Branching::Way& way, const Arrival& here,
                     IdVector<BranchingId, Arrival>& arrivals) {
  if (way.to != BranchingId::None) arrivals[way.to].chance += way.flow * here.chance;
  for (const auto& [sleeper, owed] : here.owed)
    if (const auto waking = std::ranges::find(way.wakings, sleeper, &Branching::Waking::sleeper);
        waking != way.wakings.end())
      accounts_[sleeper].rivals[waking->waker] += way.flow * owed;
    else if (way.to != BranchingId::None)
      arrivals[way.to].owed[sleeper] += way.flow * owed;
}

void Ledger::write_into(Explanation& explanation, Automaton& automaton) const {
  struct OfLine {
    double sum = 0;
    double owed = 0;
    std::map<CodePlace, double> rivals{};
  };
  double total = 0;
  for (const auto& [state, account] : accounts_) total += account.sum;
  if (!(total > 0) || explanation.executions.value <= 1) return;
  const double scale = log_of(explanation.executions.value) / total;
  TRACECOUNT_ASSERT(explanation.basis == Explanation::Basis::Guessed || std::fabs(scale - 1) < 1e-9);

  automaton.shorten_names();
  std::map<StateId, CodePlace> places;
  const auto place_at = [&](StateId state) -> const CodePlace& {
    const auto [entry, is_new] = places.try_emplace(state);
    return is_new ? entry->second = code_place_of(automaton, state) : entry->second;
  };
  std::map<std::string, double> variables;
  std::map<CodePlace, OfLine> lines;
  std::map<std::pair<CodePlace, std::optional<CodePlace>>, double> pairs;
  for (const auto& [state, account] : accounts_) {
    const CodePlace& place = place_at(state);
    if (const Action action = automaton.action(state); action.is_access()) {
      variables[name_of_cell(automaton, action.location)] += scale * account.sum;
      OfLine& line = lines[place];
      line.sum += scale * account.sum;
      for (const auto& [rival, owed] : account.rivals) {
        line.rivals[place_at(rival)] += owed;
        line.owed += owed;
      }
    } else {
      variables["choice at " + place.text()] += scale * account.sum;
      pairs[{place, std::nullopt}] += scale * account.sum;
    }
  }
  for (const auto& [place, line] : lines) {
    if (!(line.owed > 0)) {
      pairs[{place, std::nullopt}] += line.sum;
      continue;
    }
    for (const auto& [rival, owed] : line.rivals)
      pairs[comes_first(place, rival) ? std::pair(place, rival) : std::pair(rival, place)] +=
          line.sum * owed / line.owed;
  }
  for (const auto& [name, logarithm] : largest_first(variables))
    explanation.variables.push_back({name, exp_of(logarithm)});
  std::map<std::string, double> calls;
  for (const auto& [pair, logarithm] : largest_first(pairs)) {
    explanation.lines.push_back({pair.first, pair.second, exp_of(logarithm)});
    for (const CodePlace& place : {pair.first, pair.second.value_or(pair.first)})
      calls[place.lines.front()] += logarithm / 2;
  }
  for (const auto& [line, logarithm] : largest_first(calls))
    explanation.calls.push_back({line, exp_of(logarithm)});
}

} // namespace tracecount
