#include "core/count/model_memo.hpp"

namespace tracecount {

template class Memo<ScMachine, ScKnowledge>;

struct ModelMemo::Counter {
  virtual ~Counter() = default;
  virtual MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) = 0;
  [[nodiscard]] virtual Count counted() const = 0;
  [[nodiscard]] virtual Findings findings() const = 0;
};

template <class M> struct ModelMemo::CounterOn final : Counter {
  std::conditional_t<std::is_same_v<M, ScMachine>, MemoCounter, Memo<M, Knowledge<M>>> memo;

  CounterOn(ExecutablePtr executable, std::size_t memory_bytes) : memo(std::move(executable), memory_bytes) {}
  MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) override {
    return memo.run(deadline, most_steps);
  }
  [[nodiscard]] Count counted() const override { return memo.counted(); }
  [[nodiscard]] Findings findings() const override { return memo.findings(); }
};

ModelMemo::ModelMemo(ExecutablePtr executable, std::size_t memory_bytes, MachineKind kind)
    : executable_(std::move(executable)), memory_bytes_(memory_bytes) {
  start(kind);
}

ModelMemo::~ModelMemo() = default;

void ModelMemo::start(MachineKind kind) {
  counter_ = with_machine(kind, [&]<class M>() -> std::unique_ptr<Counter> {
    return std::make_unique<CounterOn<M>>(executable_, memory_bytes_);
  });
}

MemoStatus ModelMemo::run(const Deadline& deadline, std::uint64_t most_steps) {
  try {
    return counter_->run(deadline, most_steps);
  } catch (const NotRobust&) {
    interleavings_ = counter_->counted();
  }
  const std::optional<MachineKind> kind = machine_for(*executable_);
  if (!kind) return MemoStatus::DoesNotFit;
  start(*kind);
  return counter_->run(deadline, most_steps);
}

Count ModelMemo::counted() const { return std::max(interleavings_, counter_->counted()); }
Findings ModelMemo::findings() const { return counter_->findings(); }

} // namespace tracecount
