#include "core/checkpoints/checkpoint_store.hpp"

#include "core/checkpoints/checkpoint.hpp"
#include "core/migrations/old_checkpoint.hpp"
#include "tracecount/files.hpp"

#include <fmt/core.h>

#include <utility>

namespace tracecount {
namespace {

constexpr const char* kHeadingSection = "heading";

} // namespace

CheckpointStore::CheckpointStore(const CheckpointFile& file, const std::optional<std::string>& question,
                                 const Origin& origin)
    : path_(file.path), interval_(file.interval_seconds), journal_(kFormat, path_) {
  require_writable(path_);
  const std::optional<unsigned> version = Journal::version_at(kFormat, path_);
  if (!version) {
    put(kHeadingSection, heading_ = Heading::of(question.value_or(""), origin));
  } else if (version < kFormat.version) {
    read([&] { migrate(question, origin); });
  } else {
    journal_ = Journal::open(kFormat, path_);
    std::optional<Heading> heading = load<Heading>(kHeadingSection);
    if (!heading) refuse();
    heading_ = std::move(*heading);
    require_question(question, heading_.question);
    if (const std::string cause = heading_.objection_to(origin, warnings_); !cause.empty())
      refuse_as_foreign(cause);
  }
}

// The file itself changes only at the first save.
void CheckpointStore::migrate(const std::optional<std::string>& question, const Origin& origin) {
  const OldCheckpoint old(path_);
  require_question(question, old.question());
  const std::optional<OldCheckpoint::Migrated> migrated = old.migrate(origin.sources, origin.named);
  if (!migrated) refuse_as_foreign("its sources, flags or compiler are others than this run's");
  put(kHeadingSection, heading_ = Heading::of(old.question(), *migrated->program.origin()));
  const Origin compiled{origin.sources, origin.named, {}, heading_.headers};
  if (const std::string cause = heading_.objection_to(compiled, warnings_); !cause.empty())
    refuse_as_foreign(cause);
  const Checkpoint checkpoint(*this, "", migrated->program.executable());
  if (migrated->state)
    journal_.add(checkpoint.name_of(old.is_of_a_count() ? Section::Trust : Section::Plan), *migrated->state);
  else
    warn("the checkpoint is from a release whose rules for this program's loops, copies or library calls "
         "could be "
         "wrong, so its part of the work is done again");
}

void CheckpointStore::require_question(const std::optional<std::string>& asked,
                                       const std::string& saved) const {
  constexpr std::size_t kMostShown = 300;
  if (asked && *asked != saved)
    refuse_as_foreign(
        fmt::format("saved for: {}\n  this run:  {}", printable(saved.substr(0, kMostShown)), *asked));
}

void CheckpointStore::refuse_as_foreign(const std::string& cause) const {
  throw InputError(fmt::format("{}: this checkpoint belongs to another program or other options\n  {}",
                               printable(path_), cause));
}

void CheckpointStore::refuse() const {
  refuse_damaged(kFormat, printable(path_), "its contents are malformed");
}

// A save that is broken off has left the sections at odds, so the file must stay as the last one has left it.
void CheckpointStore::save(const std::function<void()>& write) {
  if (std::exchange(is_half_saved_, true))
    return warn("a save was broken off; the checkpoint is not up to date");
  write();
  journal_.commit();
  is_half_saved_ = false;
  since_save_ = {};
}

void CheckpointStore::save_if_due(const std::function<void()>& write) {
  if (since_save_.seconds() >= interval_) save(write);
}

void CheckpointStore::save_at_end(const std::function<void()>& write) {
  try {
    save(write);
  } catch (const InputError& error) {
    warn(std::string(error.what()) + "; the checkpoint is not up to date");
  } catch (const std::bad_alloc&) {
    warn("the memory limit has left no room for the last save; the checkpoint is not up to date");
  }
}

void CheckpointStore::warn(const std::string& warning) {
  if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(warning);
}

} // namespace tracecount
