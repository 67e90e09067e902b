#include "core/load/stored_options.hpp"

#include "tracecount/option_values.hpp"
#include "tracecount/text.hpp"

#include <boost/pfr/tuple_size.hpp>
#include <fmt/format.h>

namespace tracecount {

std::string StoredOption::in_words() const {
  return "LoadOptions::" +
         printable(values.empty() ? name : fmt::format("{} = {}", name, fmt::join(values, " ")));
}

// The limits are left out, and the language goes with the sources.
StoredOptions stored_options(const LoadOptions& options) {
  static_assert(boost::pfr::tuple_size_v<LoadOptions> == 25, "a new option needs a line here");
  StoredOptions stored;
  const auto flag = [&](const char* name, bool is_set) {
    if (is_set) stored.push_back({name, {}});
  };
  const auto list = [&](const char* name, std::vector<std::string> values) {
    if (!values.empty()) stored.push_back({name, std::move(values)});
  };
  if (options.model) list("model", {std::string(name_of(*options.model))});
  if (options.equivalence) list("equivalence", {std::string(name_of(*options.equivalence))});
  if (options.preemptions) list("preemptions", {std::to_string(*options.preemptions)});
  flag("symmetry", options.symmetry);
  for (const auto& [macro, value] : options.defines) list("defines", {fmt::format("{}={}", macro, value)});
  list("include_directories", options.include_directories);
  if (options.unroll) list("unroll", {std::to_string(*options.unroll)});
  if (!options.spin_waits) list("spin_waits", {"false"});
  flag("allow_races", options.allow_races);
  flag("strict", options.strict);
  list("arguments", options.arguments);
  if (options.nondet) list("nondet", {fmt::format("{}..{}", options.nondet->low, options.nondet->high)});
  flag("sv_comp", options.sv_comp);
  flag("spurious", options.spurious);
  flag("reuse_addresses", options.reuse_addresses);
  flag("leaks", options.leaks);
  flag("volatile_relaxed", options.volatile_relaxed);
  for (const std::string& name : options.allowed_races) list("allowed_races", {name});
  for (const Tolerable kind : options.tolerated) list("tolerated", {std::string(name_in(kTolerables, kind))});
  flag("thorough", options.thorough);
  list("compiler_flags", options.compiler_flags);
  if (options.build_directory) list("build_directory", {*options.build_directory});
  list("tests", options.tests);
  return stored;
}

} // namespace tracecount
