#include "reductions/saved_reduction.hpp"

#include "core/support/bytes/count_bytes.hpp"
#include "estimators/trials/plan.hpp"
#include "tracecount/option_values.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr const char* kProgramsSection = "programs";
constexpr const char* kModelsSection = "models";

/// Checkpoints store this text, so its wording stays.
std::string question_of(const ReductionOptions& built, const ReductionCheckOptions& options) {
  return fmt::format("reduce construction={} as-printed={} plain={} padding={} model={} equivalence={} {}",
                     name_of(built.construction), built.as_printed, built.plain, built.padding.value_or(0),
                     name_of(options.model), name_of(options.equivalence),
                     options.estimate ? describe_run(*options.estimate) : "count") +
         (options.symmetry ? " symmetry" : "") +
         (options.preemptions ? fmt::format(" preemptions={}", *options.preemptions) : "");
}

Origin origin_of(const XorFormula& formula) {
  return {{Source{{"", encode(formula.variables) + encode(formula.clauses) + encode(formula.xors)}}},
          {.language = Language::Conc},
          {},
          std::vector<Header>()};
}

} // namespace

SavedReduction::SavedReduction(const Reduction& reduction, const ReductionCheckOptions& options)
    : store_(options.checkpoint.value(), question_of(reduction.options, options),
             origin_of(reduction.formula)),
      programs_(reduction.programs) {
  auto saved = store_.load<std::vector<ReducedProgram>>(kProgramsSection);
  if (!saved) {
    store_.put(kProgramsSection, programs_);
    return;
  }
  if (!std::ranges::equal(*saved, programs_, {}, &ReducedProgram::name, &ReducedProgram::name))
    store_.refuse();
  if (!std::ranges::equal(*saved, programs_, {}, &ReducedProgram::text, &ReducedProgram::text))
    store_.warn(
        "the counts are of the programs in the checkpoint, which are not those that would be built now");
  programs_ = std::move(*saved);
}

std::optional<ModelCount> SavedReduction::models() const { return store_.load<ModelCount>(kModelsSection); }

void SavedReduction::save(const ModelCount& models) {
  store_.save_at_end([&] { store_.put(kModelsSection, models); });
}

} // namespace tracecount
