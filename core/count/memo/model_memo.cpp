#include "core/count/memo/model_memo.hpp"

#include "core/count/memo/team.hpp"
#include "core/count/memo/tour.hpp"
#include "core/search/merging/learned_merging.hpp"
#include "core/search/sc/aware_machine.hpp"
#include "core/search/sc/value_machine.hpp"

namespace tracecount {

struct ModelMemo::Counter {
  virtual ~Counter() = default;
  virtual MemoStatus run(const Deadline& deadline, std::uint64_t most_steps) = 0;
  virtual SavedPass save(Journal& journal, const std::string& section) = 0;
  virtual bool resume(const SavedPass& saved, const Journal& journal, const std::string& section) = 0;
  [[nodiscard]] virtual Tally tally() const = 0;
  virtual std::optional<Trip> tour(const std::optional<Count>& number) = 0;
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
  SavedPass save(Journal& journal, const std::string& section) override {
    return team.save(journal, section);
  }
  bool resume(const SavedPass& saved, const Journal& journal, const std::string& section) override {
    return team.resume(saved, journal, section);
  }
  [[nodiscard]] Tally tally() const override { return team.leader().tally(); }
  std::optional<Trip> tour(const std::optional<Count>& number) override {
    return Tour(team.leader(), number).run();
  }
  Automaton& automaton() override { return team.leader().automaton(); }
  [[nodiscard]] Findings findings() const override { return team.findings(); }
  [[nodiscard]] MemoEffort effort() const override { return team.effort(); }
};

ModelMemo::ModelMemo(ExecutablePtr executable, MachineKind kind, const MergingOptions& options, Help help) {
  const auto make = [&]<class M>() -> std::unique_ptr<Counter> {
    return std::make_unique<CounterOn<M>>(std::move(executable), options, help);
  };
  const bool needs_check =
      kind == MachineKind::Interleavings && executable->program.assumptions.has_racing_reads;
  counter_ = executable->program.counts_values() ? make.operator()<ValueMachine>()
             : needs_check                       ? make.operator()<AwareMachine>()
                                                 : with_machine(kind, make);
}

ModelMemo::~ModelMemo() = default;

MemoStatus ModelMemo::run(const Deadline& deadline, std::uint64_t most_steps) {
  is_broken_off_ = true;
  const MemoStatus status = counter_->run(deadline, most_steps);
  is_broken_off_ = false;
  return status;
}

void ModelMemo::resume(Checkpoint& checkpoint) {
  CheckpointStore& store = checkpoint.store();
  const std::optional<SavedPass> saved = checkpoint.load<SavedPass>(Section::Pass);
  bool fits = true;
  store.read([&] {
    store.journal().for_each_chunk(checkpoint.name_of(Section::Steps), [&](std::string_view steps) {
      fits = fits && automaton().restore_steps(steps);
    });
    const bool has_steps = store.journal().bytes_in(checkpoint.name_of(Section::Steps)) != 0;
    if (!fits) checkpoint.clear({Section::Pass, Section::Cache, Section::Steps});
    const std::size_t restored = fits && has_steps ? automaton().steps().size() : 0;
    if (fits && saved) {
      if (!saved->way.empty() && !automaton().had_size(saved->terms.known)) throw MalformedBytes();
      fits = counter_->resume(*saved, store.journal(), checkpoint.name_of(Section::Cache));
    }
    saved_steps_ = restored;
    if (fits && saved) first_way_ = encode(saved->way);
  });
  if (!fits)
    store.warn("the search of memo is not what it was when the checkpoint was saved, so its part of the work "
               "is done again");
}

void ModelMemo::save(Checkpoint& checkpoint) {
  if (!saved_steps_) return;
  Journal& journal = checkpoint.store().journal();
  if (!is_broken_off_) {
    const SavedPass pass = counter_->save(journal, checkpoint.name_of(Section::Cache));
    checkpoint.put(Section::Pass, pass);
    automaton().finish_steps();
    has_moved_ |= encode(pass.way) != first_way_;
  }
  for (std::size_t next = *saved_steps_; next < automaton().whole_steps(); saved_steps_ = next) {
    journal.add(checkpoint.name_of(Section::Steps), automaton().save_steps(next));
    has_moved_ = true;
  }
}

Tally ModelMemo::tally() const { return counter_->tally(); }
std::optional<Trip> ModelMemo::tour(const std::optional<Count>& number) { return counter_->tour(number); }
std::optional<Witness> ModelMemo::execution(const Count& number) {
  std::optional<Trip> found = tour(number);
  return found ? std::optional(std::move(found->execution)) : std::nullopt;
}
Automaton& ModelMemo::automaton() { return counter_->automaton(); }
Findings ModelMemo::findings() const { return counter_->findings(); }
MemoEffort ModelMemo::effort() const { return counter_->effort(); }

} // namespace tracecount
