#include "core/count/memo/model_memo.hpp"

namespace tracecount {

template class Memo<ScMachine, ScKnowledge>;

struct ModelMemo::Counter {
  virtual ~Counter() = default;
  virtual MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) = 0;
  [[nodiscard]] virtual Tally tally() const = 0;
  virtual Witness execution(const Count& number) = 0;
  virtual Machine& automaton() = 0;
  [[nodiscard]] virtual Findings findings() const = 0;
};

template <class M> struct ModelMemo::CounterOn final : Counter {
  std::conditional_t<std::is_same_v<M, ScMachine>, MemoCounter, Memo<M, Knowledge<M>>> memo;

  CounterOn(ExecutablePtr executable, std::size_t memory_bytes, Endings* endings)
      : memo(std::move(executable), memory_bytes, endings) {}
  MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) override {
    return memo.run(deadline, most_steps);
  }
  [[nodiscard]] Tally tally() const override { return memo.tally(); }
  Witness execution(const Count& number) override { return memo.execution(number); }
  Machine& automaton() override { return memo.automaton(); }
  [[nodiscard]] Findings findings() const override { return memo.findings(); }
};

ModelMemo::ModelMemo(ExecutablePtr executable, std::size_t memory_bytes, MachineKind kind, Endings* endings)
    : executable_(std::move(executable)), memory_bytes_(memory_bytes), endings_(endings) {
  start(kind);
}

ModelMemo::~ModelMemo() = default;

void ModelMemo::start(MachineKind kind) {
  counter_ = with_machine(kind, [&]<class M>() -> std::unique_ptr<Counter> {
    return std::make_unique<CounterOn<M>>(executable_, memory_bytes_, endings_);
  });
}

MemoStatus ModelMemo::run(const Deadline& deadline, std::uint64_t most_steps) {
  try {
    return counter_->run(deadline, most_steps);
  } catch (const NotRobust&) {
    interleavings_ = counter_->tally();
  }
  const std::optional<MachineKind> kind = machine_for(*executable_);
  if (!kind) return MemoStatus::DoesNotFit;
  start(*kind);
  return counter_->run(deadline, most_steps);
}

Tally ModelMemo::tally() const {
  Tally own = counter_->tally();
  return own.total >= interleavings_.total ? own : interleavings_;
}

Witness ModelMemo::execution(const Count& number) { return counter_->execution(number); }
Machine& ModelMemo::automaton() { return counter_->automaton(); }
Findings ModelMemo::findings() const { return counter_->findings(); }

} // namespace tracecount
