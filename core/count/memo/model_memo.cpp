#include "core/count/memo/model_memo.hpp"

#include "core/count/memo/team.hpp"
#include "core/search/merging/learned_merging.hpp"

namespace tracecount {

struct ModelMemo::Counter {
  virtual ~Counter() = default;
  virtual MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) = 0;
  [[nodiscard]] virtual Tally tally() const = 0;
  virtual std::optional<Witness> execution(const Count& number) = 0;
  virtual Automaton& automaton() = 0;
  [[nodiscard]] virtual Findings findings() const = 0;
  [[nodiscard]] virtual MemoEffort effort() const = 0;
};

template <class M> struct ModelMemo::CounterOn final : Counter {
  Team<Memo<M, LearnedMerging<M>>> team;

  CounterOn(ExecutablePtr executable, const MergingOptions& options, const Help& help)
      : team(std::move(executable), options, help) {}
  MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) override {
    return team.run(deadline, most_steps);
  }
  [[nodiscard]] Tally tally() const override { return team.leader().tally(); }
  std::optional<Witness> execution(const Count& number) override { return team.leader().execution(number); }
  Automaton& automaton() override { return team.leader().automaton(); }
  [[nodiscard]] Findings findings() const override { return team.findings(); }
  [[nodiscard]] MemoEffort effort() const override { return team.effort(); }
};

ModelMemo::ModelMemo(ExecutablePtr executable, MachineKind kind, const MergingOptions& options, Help help)
    : counter_(with_machine(kind, [&]<class M>() -> std::unique_ptr<Counter> {
        return std::make_unique<CounterOn<M>>(std::move(executable), options, help);
      })) {}

ModelMemo::~ModelMemo() = default;

MemoStatus ModelMemo::run(const Deadline& deadline, std::uint64_t most_steps) {
  return counter_->run(deadline, most_steps);
}

Tally ModelMemo::tally() const { return counter_->tally(); }
std::optional<Witness> ModelMemo::execution(const Count& number) { return counter_->execution(number); }
Automaton& ModelMemo::automaton() { return counter_->automaton(); }
Findings ModelMemo::findings() const { return counter_->findings(); }
MemoEffort ModelMemo::effort() const { return counter_->effort(); }

} // namespace tracecount
