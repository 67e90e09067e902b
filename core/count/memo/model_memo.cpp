#include "core/count/memo/model_memo.hpp"

#include "core/count/memo/team.hpp"

namespace tracecount {

template class Memo<ScMachine, ScKnowledge>;

struct ModelMemo::Counter {
  virtual ~Counter() = default;
  virtual MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) = 0;
  [[nodiscard]] virtual Tally tally() const = 0;
  virtual Witness execution(const Count& number) = 0;
  virtual Automaton& automaton() = 0;
  [[nodiscard]] virtual Findings findings() const = 0;
  virtual std::uint64_t swaps() = 0;
  [[nodiscard]] virtual std::uint64_t helpers_steps() const = 0;
};

template <class M> struct ModelMemo::CounterOn final : Counter {
  Team<std::conditional_t<std::is_same_v<M, ScMachine>, MemoCounter, Memo<M, Knowledge<M>>>> team;

  CounterOn(ExecutablePtr executable, std::size_t memory_bytes, Endings* endings, const Help& help)
      : team(std::move(executable), memory_bytes, endings, help) {}
  MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) override {
    return team.run(deadline, most_steps);
  }
  [[nodiscard]] Tally tally() const override { return team.leader().tally(); }
  Witness execution(const Count& number) override { return team.leader().execution(number); }
  Automaton& automaton() override { return team.leader().automaton(); }
  [[nodiscard]] Findings findings() const override { return team.findings(); }
  std::uint64_t swaps() override { return team.swaps(); }
  [[nodiscard]] std::uint64_t helpers_steps() const override { return team.helpers_steps(); }
};

ModelMemo::ModelMemo(ExecutablePtr executable, std::size_t memory_bytes, MachineKind kind, Endings* endings,
                     std::uint64_t steps_before_crew, Help help) {
  counter_ = with_machine(kind, [&]<class M>() -> std::unique_ptr<Counter> {
    auto counter = std::make_unique<CounterOn<M>>(std::move(executable), memory_bytes, endings, help);
    counter->team.leader().set_steps_before_crew(steps_before_crew);
    return counter;
  });
}

ModelMemo::~ModelMemo() = default;

MemoStatus ModelMemo::run(const Deadline& deadline, std::uint64_t most_steps) {
  return counter_->run(deadline, most_steps);
}

Tally ModelMemo::tally() const { return counter_->tally(); }
Witness ModelMemo::execution(const Count& number) { return counter_->execution(number); }
Automaton& ModelMemo::automaton() { return counter_->automaton(); }
Findings ModelMemo::findings() const { return counter_->findings(); }
std::uint64_t ModelMemo::swaps() { return counter_->swaps(); }
std::uint64_t ModelMemo::helpers_steps() const { return counter_->helpers_steps(); }

} // namespace tracecount
