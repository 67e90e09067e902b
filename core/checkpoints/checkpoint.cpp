#include "core/checkpoints/checkpoint.hpp"

#include "core/checkpoints/stored_program.hpp"

namespace tracecount {

Checkpoint::Checkpoint(CheckpointStore& store, std::string name, ExecutablePtr fresh)
    : store_(store), name_(std::move(name)), executable_(std::move(fresh)) {
  if (const std::optional<std::string> stored = load<std::string>(Section::Program)) {
    const Assumptions assumed = load<Assumptions>(Section::Assumptions).value_or(Assumptions());
    executable_ = store_.read([&] { return restore_program(*stored, assumed); });
    return;
  }
  if (!executable_) store_.refuse();
  put(Section::Program, store_program(*executable_));
  put(Section::Assumptions, executable_->program.assumptions);
}

bool Checkpoint::is_in(CheckpointStore& store, const std::string& name) {
  return store.journal().bytes_in(name + "/program") != 0;
}

std::string Checkpoint::name_of(Section section) const {
  switch (section) {
  case Section::Program: return name_ + "/program";
  case Section::Assumptions: return name_ + "/assumptions";
  case Section::Trust: return name_ + "/trust";
  case Section::Steps: return name_ + "/steps";
  case Section::Pass: return name_ + "/pass";
  case Section::Cache: return name_ + "/cache";
  case Section::Result: return name_ + "/result";
  case Section::Plan: break;
  }
  return name_ + "/plan";
}

void Checkpoint::clear(std::initializer_list<Section> sections) {
  for (const Section section : sections) store_.journal().clear(name_of(section));
}

void Checkpoint::change_assumptions(const ExecutablePtr& settled) {
  const Assumptions& assumed = settled->program.assumptions;
  if (assumed == executable_->program.assumptions) return;
  if (!assumed.has_steps_of(executable_->program.assumptions))
    clear({Section::Trust, Section::Plan, Section::Result});
  if (!assumed.has_alike_threads) clear({Section::Result});
  clear({Section::Pass, Section::Cache, Section::Steps});
  put(Section::Assumptions, assumed);
  executable_ = settled;
}

Program resume_source_files(std::span<const SourceFile> files, const LoadOptions& options,
                            const CheckpointFile& checkpoint) {
  if (files.empty() || !Journal::version_at(CheckpointStore::kFormat, checkpoint.path))
    return load_source_files(files, options);
  Origin origin{sources_of(files), options};
  CheckpointStore store(checkpoint, std::nullopt, origin);
  origin.settled = store.heading().options;
  origin.headers = store.heading().headers;
  return {Checkpoint(store, "", nullptr).executable(), std::make_shared<const Origin>(std::move(origin))};
}

} // namespace tracecount
