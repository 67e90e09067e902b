#include "core/count/sitting.hpp"

#include "core/support/bytes/count_bytes.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount {
namespace {

/// Checkpoints store this, field by field.
struct SavedResult {
  Count executions;
  bool is_exact = false;
  Findings findings;
  std::vector<Mechanism> mechanisms;
  std::optional<std::uint64_t> states;
  double seconds = 0;
};

} // namespace

Sitting::Sitting(const Limits& limits, Checkpoint* checkpoint)
    : checkpoint_(checkpoint), limits_(limits), deadline_(limits), backstop_(std::in_place, deadline_) {
  if (checkpoint_ != nullptr)
    earlier_seconds_ = checkpoint_->load<SavedResult>(Section::Result).value_or(SavedResult()).seconds;
}

std::optional<CountResult> Sitting::result_of_memo() const {
  const std::optional<SavedResult> saved =
      checkpoint_ == nullptr ? std::nullopt : checkpoint_->load<SavedResult>(Section::Result);
  if (!saved) return std::nullopt;
  if (std::ranges::any_of(saved->mechanisms, [](Mechanism each) { return raw(each) >= kMechanisms.size(); }))
    checkpoint_->store().refuse();
  return CountResult{.executions = saved->executions,
                     .engine = Engine::Memo,
                     .stopped_by = saved->is_exact ? "" : "a limit",
                     .findings = saved->findings,
                     .mechanisms = saved->mechanisms,
                     .states = saved->states};
}

void Sitting::load(const std::function<void()>& loading) {
  const Stopwatch watch;
  backstop_.emplace(Deadline({}, limits_.stop));
  const auto put_off_deadline = [&] {
    seconds_of_loading_ += watch.seconds();
    if (const std::optional<double> seconds = limits_.seconds)
      deadline_ =
          Deadline(std::max(*seconds, *seconds / 2 + seconds_of_loading_) - watch_.seconds(), limits_.stop);
    backstop_.emplace(deadline_);
  };
  try {
    loading();
  } catch (...) {
    put_off_deadline();
    throw;
  }
  put_off_deadline();
}

std::optional<SavedCount> Sitting::resume_trust(const ExecutablePtr& executable) {
  std::optional<SavedCount> saved =
      checkpoint_ == nullptr ? std::nullopt : checkpoint_->load<SavedCount>(Section::Trust);
  if (!saved) return std::nullopt;
  load([&] {
    if (saved->fits(executable)) return;
    checkpoint_->store().warn("the tree of trust is not what it was when the checkpoint was saved, so its "
                              "part of the work is done again");
    saved = SavedCount::at_start();
  });
  return saved;
}

void Sitting::resume(ModelMemo& memo) {
  if (checkpoint_ != nullptr) load([&] { memo.resume(*checkpoint_); });
}

void Sitting::write(const Engines& engines) {
  const CountResult& best = engines.of_memo;
  checkpoint_->put(Section::Result, SavedResult{best.executions, best.exact(), best.findings, best.mechanisms,
                                                best.states, seconds()});
  if (engines.trust != nullptr) checkpoint_->put(Section::Trust, engines.trust->saved());
  if (best.exact() || (engines.trust != nullptr && engines.trust->is_done()))
    checkpoint_->clear({Section::Pass, Section::Cache, Section::Steps});
  else if (engines.memo != nullptr)
    engines.memo->save(*checkpoint_);
}

void Sitting::save_if_due(const Engines& engines) {
  if (checkpoint_ != nullptr) checkpoint_->store().save_if_due([&] { write(engines); });
}

void Sitting::save_at_end(const Engines& engines) {
  if (checkpoint_ == nullptr) return;
  const Backstop none{Deadline()};
  checkpoint_->store().save_at_end([&] { write(engines); });
  const bool is_over = engines.of_memo.exact() || (engines.trust != nullptr && engines.trust->is_done());
  if (engines.memo != nullptr && engines.memo->has_stood_still() && !is_over && deadline_.seconds_left() == 0)
    checkpoint_->store().warn(
        "memo has not finished one piece of its work in this sitting; raise Limits::seconds");
}

} // namespace tracecount
