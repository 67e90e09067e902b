#include "reductions/witness/learner.hpp"

#include <algorithm>

namespace tracecount {

Learner::Learner(const XorFormula& formula)
    : watches_(codes_for(formula.variables)), xor_lines_(formula.variables + 1),
      truths_(codes_for(formula.variables)), activities_(codes_for(formula.variables)),
      settings_(formula.variables + 1) {
  for (const std::vector<Clause>* lines : {&formula.clauses, &formula.xors})
    for (const Clause& literals : *lines) {
      const LineId line = lines_.add({});
      std::ranges::transform(literals, std::back_inserter(lines_[line].literals), code_of);
      for (const Literal literal : literals) ++activities_[code_of(literal)];
      if (literals.size() == 1)
        pending_.push_back({code_of(literals.front()), line, 0});
      else if (lines == &formula.clauses)
        watch(line);
      else
        for (const Literal literal : literals) xor_lines_[literal.variable].push_back(line);
    }
}

void Learner::watch(LineId line) {
  const Codes& literals = lines_[line].literals;
  watches_[literals[0]].push_back({line, literals[1], literals.size() == 2});
  watches_[literals[1]].push_back({line, literals[0], literals.size() == 2});
}

void Learner::set(Code literal, LineId reason) {
  truths_[literal] = Truth::True;
  truths_[~literal] = Truth::False;
  settings_[variable_of(literal)] = {level(), reason};
  trail_.push_back(literal);
}

bool Learner::imply(Code literal, LineId reason) {
  if (truths_[literal] == Truth::Unset) set(literal, reason);
  return truths_[literal] == Truth::True;
}

void Learner::decide(Code literal) {
  level_starts_.push_back(trail_.size());
  set(literal, LineId::None);
}

void Learner::undo_level() {
  for (; trail_.size() > level_starts_.back(); trail_.pop_back())
    truths_[trail_.back()] = truths_[~trail_.back()] = Truth::Unset;
  propagated_ = trail_.size();
  std::erase_if(pending_, [&](const Pending& each) { return each.level >= level(); });
  level_starts_.pop_back();
}

void Learner::let_activities_fade() {
  for (double& activity : activities_) activity /= 2;
}

bool Learner::propagate() {
  LineId conflict = set_pending();
  while (conflict == LineId::None && propagated_ < trail_.size()) {
    const Code literal = trail_[propagated_++];
    conflict = visit_watches(~literal);
    if (conflict == LineId::None) conflict = visit_xor_lines(variable_of(literal));
  }
  if (conflict != LineId::None && level() > 0) learn(conflict);
  return conflict == LineId::None;
}

Learner::LineId Learner::set_pending() {
  for (const Pending& each : pending_)
    if (!imply(each.literal, each.reason)) return each.reason;
  std::erase_if(pending_, [&](const Pending& each) { return each.level == level(); });
  return LineId::None;
}

Learner::LineId Learner::visit_watches(Code falsified) {
  std::vector<Watch>& watches = watches_[falsified];
  for (std::size_t index = 0; index < watches.size();) {
    Watch& watch = watches[index++];
    if (truths_[watch.other] == Truth::True) continue;
    if (!watch.is_pair) {
      Codes& literals = lines_[watch.line].literals;
      if (literals[0] == falsified) std::swap(literals[0], literals[1]);
      watch.other = literals[0];
      if (truths_[watch.other] == Truth::True) continue;
      const auto spare = std::find_if(literals.begin() + 2, literals.end(),
                                      [&](Code each) { return truths_[each] != Truth::False; });
      if (spare != literals.end()) {
        std::swap(literals[1], *spare);
        watches_[literals[1]].push_back(watch);
        watches[--index] = watches.back();
        watches.pop_back();
        continue;
      }
    }
    if (!imply(watch.other, watch.line)) return watch.line;
  }
  return LineId::None;
}

Learner::LineId Learner::visit_xor_lines(Variable variable) {
  for (const LineId line : xor_lines_[variable]) {
    bool is_odd = false;
    std::size_t unset = 0;
    Code last{};
    for (const Code literal : lines_[line].literals) {
      is_odd ^= truths_[literal] == Truth::True;
      if (truths_[literal] != Truth::Unset) continue;
      last = literal;
      if (++unset > 1) break;
    }
    if (unset == 0 && !is_odd) return line;
    if (unset == 1) set(is_odd ? ~last : last, line);
  }
  return LineId::None;
}

// Resolves back to the first literal of this level that alone explains the conflict. A line counts as the
// clause against the values that its variables have now, so XOR lines need nothing of their own.
void Learner::learn(LineId conflict) {
  ++conflicts_;
  const auto false_literal = [&](Variable variable) {
    return truths_[positive(variable)] == Truth::False ? positive(variable) : ~positive(variable);
  };
  Codes clause{Code::None};
  std::vector<Variable> seen;
  std::size_t on_this_level = 0;
  auto latest = trail_.rbegin();
  for (LineId line = conflict; clause.front() == Code::None; ++latest) {
    lines_[line].last_use = conflicts_;
    for (const Code literal : lines_[line].literals) {
      Setting& setting = settings_[variable_of(literal)];
      if (setting.is_seen || setting.level == 0) continue;
      setting.is_seen = true;
      seen.push_back(variable_of(literal));
      ++activities_[literal];
      if (setting.level == level())
        ++on_this_level;
      else
        clause.push_back(false_literal(variable_of(literal)));
    }
    if (on_this_level == 0) break; // a pending clause was false all along, and says as much already
    while (!settings_[variable_of(*latest)].is_seen) ++latest;
    if (--on_this_level == 0) clause.front() = ~*latest;
    line = settings_[variable_of(*latest)].reason;
  }
  const auto follows_from_others = [&](Code literal) {
    const LineId reason = settings_[variable_of(literal)].reason;
    return reason != LineId::None && std::ranges::all_of(lines_[reason].literals, [&](Code each) {
             return settings_[variable_of(each)].is_seen || settings_[variable_of(each)].level == 0;
           });
  };
  clause.erase(std::remove_if(clause.begin() + 1, clause.end(), follows_from_others), clause.end());
  for (const Variable variable : seen) settings_[variable].is_seen = false;
  if (clause.front() != Code::None) keep_learned(std::move(clause));
}

void Learner::keep_learned(Codes clause) {
  if (conflicts_ >= next_cleaning_) forget_idle_clauses();
  const auto level_of = [&](Code literal) { return settings_[variable_of(literal)].level; };
  std::ranges::sort(clause, std::greater(), level_of);
  std::uint32_t glue = 1;
  for (std::size_t index = 1; index < clause.size(); ++index)
    glue += level_of(clause[index]) != level_of(clause[index - 1]) ? 1U : 0U;
  if (unused_.empty()) unused_.push_back(lines_.add({}));
  const LineId line = unused_.back();
  unused_.pop_back();
  pending_.push_back({clause.front(), line, clause.size() == 1 ? 0 : level_of(clause[1])});
  lines_[line] = {std::move(clause), glue, conflicts_};
  if (lines_[line].literals.size() > 1) watch(line);
}

// Of those that span many levels, the half that has been idle the longest.
void Learner::forget_idle_clauses() {
  constexpr std::uint32_t kMostGlueKept = 2;
  constexpr std::uint64_t kGrowth = 200;
  next_cleaning_ = conflicts_ + (conflicts_between_cleanings_ += kGrowth);
  std::vector<bool> is_needed(lines_.size());
  for (const Pending& each : pending_) is_needed[raw(each.reason)] = true;
  for (const Code literal : trail_)
    if (const LineId reason = settings_[variable_of(literal)].reason; reason != LineId::None)
      is_needed[raw(reason)] = true;
  std::vector<LineId> idle;
  for (std::size_t index = 0; index < lines_.size(); ++index)
    if (!is_needed[index] && lines_[make_id<LineId>(index)].glue > kMostGlueKept)
      idle.push_back(make_id<LineId>(index));
  std::ranges::stable_sort(idle, {}, [&](LineId line) { return lines_[line].last_use; });
  idle.resize(idle.size() / 2);
  for (const LineId line : idle) lines_[line] = {};
  unused_.insert(unused_.end(), idle.begin(), idle.end());
  for (std::vector<Watch>& watches : watches_)
    std::erase_if(watches, [&](const Watch& each) { return lines_[each.line].literals.empty(); });
}

} // namespace tracecount
