#include "core/automaton/runs/random_run.hpp"
#include "core/automaton/settle.hpp"
#include "core/models/equivalences.hpp"
#include "core/search/trees.hpp"
#include "core/support/backstop.hpp"
#include "core/trees/recorded_tree.hpp"
#include "tracecount/option_values.hpp"
#include "tracecount/study.hpp"

namespace tracecount {

StudyTree::StudyTree(RecordedTree&& shape) : shape_(std::make_shared<const RecordedTree>(std::move(shape))) {}

StudyTree StudyTree::record(const Program& program, const RecordOptions& options) {
  if (options.scheduler != Scheduler::InOrder) require_trust_tree(program, "Estimator::scheduler");
  const Deadline deadline(options.limits);
  const Backstop backstop(deadline);
  return settle(program.executable(), [&](const ExecutablePtr& executable) {
    probe(executable, deadline);
    const RecordedTree::Origin origin{options.title + restriction_of(program),
                                      std::string(name_of(executable->model)),
                                      {program.equivalence(), options.scheduler, options.compress}};
    return with_tree(executable, options.scheduler, [&](const auto& space) {
      StudyTree tree(RecordedTree::record(*space, origin, deadline, options.progress));
      tree.program_ = executable;
      tree.findings_ = space->findings();
      return tree;
    });
  });
}

std::string StudyTree::save() const { return shape_->save(); }
bool StudyTree::is_saved(std::string_view bytes) { return is_sealed(RecordedTree::kFormat, bytes); }
StudyTree StudyTree::load(std::string_view bytes, const std::string& name) {
  return StudyTree(RecordedTree::load(bytes, name));
}

const std::string& StudyTree::title() const { return shape_->origin().program; }
const std::string& StudyTree::model() const { return shape_->origin().model; }
Equivalence StudyTree::equivalence() const { return shape_->origin().variant.equivalence; }
bool StudyTree::is_compressed() const { return shape_->origin().variant.is_compressed; }
Scheduler StudyTree::scheduler() const { return shape_->origin().variant.scheduler; }
std::uint64_t StudyTree::executions() const { return shape_->executions(); }
std::size_t StudyTree::nodes() const { return shape_->size(); }

} // namespace tracecount
