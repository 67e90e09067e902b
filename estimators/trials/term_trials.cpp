// A trial under symmetry: Burnside's sum, with a trial of the same estimator for each term.
//
// The sum is linear, so it is unbiased if they are. A term may be left out by chance, if its value is divided
// by the chance that it is not. That is mostly done to those that are 0 if the swap of one of their groups
// is, where the trial of that swap has given 0.
#include "core/models/symmetry/alike.hpp"
#include "core/models/symmetry/burnside.hpp"
#include "estimators/algorithm.hpp"

namespace tracecount {
namespace {

template <ChoiceSource Choices> class TermTrials {
public:
  using Number = typename Choices::Number;
  using Term = BurnsideSum::Term;

  TermTrials(const ExecutablePtr& executable, TunedEstimator tuned)
      : sum_(executable), tuned_(std::move(tuned)) {}

  Number operator()(Choices& choices) {
    Number total = whole_.run(choices);
    alike_.catch_up(automaton());
    std::vector<bool> has_moved(sum_.groups());
    for (std::size_t group = 0; group < sum_.groups(); ++group) {
      const Number swapped = weighted(sum_.swap_in(group), choices);
      has_moved[group] = swapped != 0;
      total += swapped;
    }
    const std::vector<Term> likely = sum_.further_terms(has_moved);
    const std::size_t one_in = 1 + likely.size() / kTermsInTrial;
    for (const Term& term : likely)
      if (choices.below(one_in) == 0) total += weighted(term, choices) * one_in;
    return (total + unlikely_term(has_moved, choices)) / number_of(sum_.orders());
  }

  Automaton& automaton() { return *whole_.automaton; }
  [[nodiscard]] const Findings& findings() const { return *whole_.findings; }

private:
  static constexpr std::size_t kTermsInTrial = 128;
  static constexpr std::size_t kTrialsForUnlikelyTerm = 4;
  static constexpr std::size_t kMostKeptBytes = std::size_t{64} << 20U;

  static Number number_of(const Count& count) {
    if constexpr (std::is_same_v<Number, Real>)
      return to_real(count);
    else
      return count;
  }

  /// It draws any term, which spares it a list of all.
  Number unlikely_term(const std::vector<bool>& has_moved, Choices& choices) {
    const Term identity = sum_.identity();
    if (std::ranges::count(has_moved, false) == 0 || (sum_.groups() == 1 && sum_.kinds_of_orders(0) == 2) ||
        choices.below(kTrialsForUnlikelyTerm) != 0)
      return 0;
    Term term = identity;
    Number one_in = kTrialsForUnlikelyTerm;
    bool is_unlikely = false;
    for (std::size_t group = 0; group < term.size(); ++group) {
      term[group] = choices.below(sum_.kinds_of_orders(group));
      one_in *= sum_.kinds_of_orders(group);
      is_unlikely |= term[group] != 0 && !has_moved[group];
    }
    return is_unlikely && BurnsideSum::is_further(term) ? Number(weighted(term, choices) * one_in)
                                                        : Number(0);
  }

  Number weighted(const Term& term, Choices& choices) {
    if (kept_bytes_ > kMostKeptBytes) {
      kept_.clear();
      kept_bytes_ = 0;
    }
    auto known = kept_.find(term);
    std::size_t bytes_before = 0;
    if (known == kept_.end())
      known = kept_.emplace(term, make_trials<Choices>(sum_.program_of(term), tuned_)).first;
    else
      bytes_before = known->second.automaton->bytes();
    const Number value = known->second.run(choices);
    kept_bytes_ += known->second.automaton->bytes() - bytes_before;
    return value * number_of(sum_.weight_of(term));
  }

  BurnsideSum sum_;
  TunedEstimator tuned_;
  Trials<Choices> whole_ = make_trials<Choices>(sum_.program_of(sum_.identity()), tuned_);
  AlikeCheck alike_;
  std::map<Term, Trials<Choices>> kept_; ///< this changes no result
  std::size_t kept_bytes_ = 0;
};

} // namespace

template <ChoiceSource Choices>
Trials<Choices> trials_of_terms(const ExecutablePtr& executable, const TunedEstimator& tuned) {
  return trials_on<Choices>(std::make_shared<TermTrials<Choices>>(executable, tuned),
                            [](TermTrials<Choices>& trial, Choices& choices) { return trial(choices); });
}

template Trials<SeededChoices> trials_of_terms(const ExecutablePtr&, const TunedEstimator&);
template Trials<AllChoices> trials_of_terms(const ExecutablePtr&, const TunedEstimator&);

} // namespace tracecount
