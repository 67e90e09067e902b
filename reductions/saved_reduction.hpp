// The checkpoint of a reduction: its programs, a search of each, and the models once they are counted.
#pragma once

#include "core/checkpoints/checkpoint_store.hpp"
#include "reductions/witness/model_count.hpp"
#include "tracecount/reduction.hpp"

namespace tracecount {

class SavedReduction {
public:
  /// Precondition: the options name a checkpoint. Throws InputError if that is damaged, or for another run.
  SavedReduction(const Reduction& reduction, const ReductionCheckOptions& options);

  /// As they were built when the file was begun. An identity holds only among the programs of one release.
  [[nodiscard]] const std::vector<ReducedProgram>& programs() const { return programs_; }
  CheckpointStore& store() { return store_; }

  [[nodiscard]] std::optional<ModelCount> models() const;
  void save(const ModelCount& models);

private:
  CheckpointStore store_;
  std::vector<ReducedProgram> programs_;
};

} // namespace tracecount
