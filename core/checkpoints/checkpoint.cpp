#include "core/checkpoints/checkpoint.hpp"

#include "core/checkpoints/stored_program.hpp"

namespace tracecount {

Checkpoint::Checkpoint(CheckpointStore& store, std::string name, ExecutablePtr fresh)
    : store_(store), name_(std::move(name)), executable_(std::move(fresh)) {
  if (const std::optional<std::string> stored = load<std::string>(Part::Program)) {
    const Assumptions assumed = load<Assumptions>(Part::Assumptions).value_or(Assumptions());
    executable_ = store_.read([&] { return restore_program(*stored, assumed); });
    return;
  }
  if (!executable_) store_.refuse();
  put(Part::Program, store_program(*executable_));
  put(Part::Assumptions, executable_->program.assumptions);
}

std::string Checkpoint::section(Part part) const {
  switch (part) {
  case Part::Program: return name_ + "/program";
  case Part::Assumptions: return name_ + "/assumptions";
  case Part::Trust: return name_ + "/trust";
  case Part::Plan: break;
  }
  return name_ + "/plan";
}

void Checkpoint::clear(std::initializer_list<Part> parts) {
  for (const Part part : parts) store_.journal().clear(section(part));
}

void Checkpoint::change_assumptions(const ExecutablePtr& settled) {
  const Assumptions& assumed = settled->program.assumptions;
  if (assumed == executable_->program.assumptions) return;
  if (!assumed.has_steps_of(executable_->program.assumptions)) clear({Part::Trust, Part::Plan});
  put(Part::Assumptions, assumed);
  executable_ = settled;
}

Program resume_source_files(std::span<const SourceFile> files, const LoadOptions& options,
                            const CheckpointFile& checkpoint) {
  if (files.empty() || !Journal::version_at(CheckpointStore::kFormat, checkpoint.path))
    return load_source_files(files, options);
  Origin origin{sources_of(files), options};
  CheckpointStore store(checkpoint, std::nullopt, origin);
  origin.settled = store.heading().options;
  origin.headers = store.heading().headers_for(origin.sources);
  return {Checkpoint(store, "", nullptr).executable(), std::make_shared<const Origin>(std::move(origin))};
}

} // namespace tracecount
