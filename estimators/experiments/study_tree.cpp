#include "core/automaton/random_run.hpp"
#include "core/automaton/settle_layout.hpp"
#include "core/support/backstop.hpp"
#include "core/trees/recorded_tree.hpp"
#include "core/trees/trust_tree.hpp"
#include "tracecount/study.hpp"

namespace tracecount {

StudyTree::StudyTree(RecordedTree&& shape) : shape_(std::make_shared<const RecordedTree>(std::move(shape))) {}

StudyTree StudyTree::record(const Program& program, const RecordOptions& options) {
  require_mazurkiewicz(program, "study");
  const Deadline deadline(options.limits);
  const Backstop backstop(deadline);
  return settle_layout(program.executable(), [&](const ExecutablePtr& executable) {
    probe(executable, deadline);
    TrustTree space(executable);
    StudyTree tree(RecordedTree::record(space, {options.title, std::string(name_of(executable->model))},
                                        deadline, options.progress));
    tree.program_ = executable;
    tree.findings_ = space.findings();
    return tree;
  });
}

std::string StudyTree::save() const { return shape_->save(); }
bool StudyTree::is_saved(std::string_view bytes) { return is_sealed(RecordedTree::kFormat, bytes); }
StudyTree StudyTree::load(std::string_view bytes, const std::string& name) {
  return StudyTree(RecordedTree::load(bytes, name));
}

const std::string& StudyTree::title() const { return shape_->origin().program; }
const std::string& StudyTree::model() const { return shape_->origin().model; }
std::uint64_t StudyTree::executions() const { return shape_->executions(); }
std::size_t StudyTree::nodes() const { return shape_->size(); }

} // namespace tracecount
