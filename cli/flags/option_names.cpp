#include "cli/flags/option_names.hpp"

#include <array>
#include <cctype>
#include <string_view>

namespace tracecount::cli {
namespace {

struct OptionName {
  std::string_view field;
  std::string_view flag;
};

constexpr auto kOptionNames = std::to_array<OptionName>({
    {"CountOptions::engine", "--engine"},
    {"DimacsOptions::all_variables", "--all-variables"},
    {"DimacsOptions::unweighted", "--unweighted"},
    {"DrawOptions::most_nodes", "--max-nodes"},
    {"DrawOptions::what", "--what"},
    {"EstimateOptions::keep_trials", "--trials-csv"},
    {"Estimator::scheduler", "--scheduler"},
    {"GrowthOptions::checker", "--checker"},
    {"GrowthOptions::within_seconds", "--within"},
    {"Limits::memory_mib", "--memory"},
    {"Limits::seconds", "--time"},
    {"LoadOptions::allow_races", "--allow-races"},
    {"LoadOptions::allowed_races", "--allow-race"},
    {"LoadOptions::arguments", "--arg"},
    {"LoadOptions::build_directory", "-p"},
    {"LoadOptions::compiler_flags", "flags after --"},
    {"LoadOptions::defines", "-D"},
    {"LoadOptions::equivalence", "--equivalence"},
    {"LoadOptions::include_directories", "-I"},
    {"LoadOptions::leaks", "--leaks"},
    {"LoadOptions::model", "--model"},
    {"LoadOptions::nondet", "--nondet"},
    {"LoadOptions::spin_waits = false", "--no-spin-wait"},
    {"LoadOptions::strict", "--strict"},
    {"LoadOptions::spurious", "--spurious"},
    {"LoadOptions::preemptions", "--preemptions"},
    {"LoadOptions::reuse_addresses", "--reuse-addresses"},
    {"LoadOptions::sv_comp", "--sv-comp"},
    {"LoadOptions::symmetry", "--symmetry"},
    {"LoadOptions::tests", "--test"},
    {"LoadOptions::tolerated", "--tolerate"},
    {"LoadOptions::unroll", "--unroll"},
    {"LoadOptions::volatile_relaxed", "--volatile-relaxed"},
    {"Measure::Nodes", "--cost"},
    {"OutcomesOptions::show", "--show"},
    {"ReductionCheckOptions::estimate", "--estimate"},
    {"ReductionOptions::as_printed", "--as-printed"},
    {"ReductionOptions::construction", "--construction"},
    {"ReductionOptions::padding", "--padding"},
    {"ReductionOptions::plain", "--plain"},
    {"TranslateOptions::defines", "-D"},
    {"TranslateOptions::language", "--emit"},
    {"TreeShape::degree", "--degree"},
    {"TreeShape::height", "--height"},
    {"build_reduction()", "--no-count --out DIR"},
    {"list_claims()", "tracecount check --list"},
});

/// Whether a name that ends or begins beside this place is only part of a longer one, such as a user's own.
bool goes_on_at(const std::string& text, std::size_t place) {
  return place < text.size() &&
         (std::isalnum(static_cast<unsigned char>(text[place])) != 0 || text[place] == '_');
}

} // namespace

std::string with_flags(std::string message) {
  constexpr std::string_view kEquals = " = ";
  for (const auto& [field, flag] : kOptionNames) {
    for (std::size_t at = message.find(field); at != std::string::npos; at = message.find(field, at + 1)) {
      const std::size_t end = at + field.size();
      if (goes_on_at(message, at - 1) || goes_on_at(message, end)) continue;
      if (message.compare(end, kEquals.size(), kEquals) == 0) message.replace(end, kEquals.size(), " ");
      message.replace(at, field.size(), flag);
    }
  }
  return message;
}

} // namespace tracecount::cli
