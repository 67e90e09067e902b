// One event of a schedule as a file keeps it (core/schedules/schedule_file.cpp).
#pragma once

#include "core/automaton/automaton.hpp"

namespace tracecount {

struct StoredStep {
  // The outline, which has no line numbers and no values, so that it fits after an edit of the program.
  std::string thread;
  std::string kind;
  std::string cell; ///< empty if it is no access

  std::size_t number = 0; ///< in the schedule that was shown
  std::size_t source = 0; ///< the stored step whose write it reads, from 1; 0 for the initial value
  std::size_t rank = 0;   ///< a write's place in mo; 0 if that is the order of the steps
  std::size_t option = 0;
  bool is_binding = false; ///< other threads can notice it, so a replay cannot do without it

  [[nodiscard]] bool has_outline_of(const StoredStep& other) const {
    return kind == other.kind && cell == other.cell;
  }
};

/// Of the thread's next event. The kind is empty if it has none.
StoredStep outline_of(const Automaton& automaton, ThreadId thread, const Action& action);

/// The fields with tabs between them, in the order above, and a line feed.
std::string to_line(const StoredStep& step);
/// The line that comes before the steps.
std::string stored_model(Model model);
/// The line after it, for a program that was loaded with `LoadOptions::thorough`.
inline constexpr std::string_view kStoredThorough = "thorough";

/// Files keep these names.
inline constexpr auto kStoredModels = std::to_array<Named<Model>>({{"sc", Model::Sc},
                                                                   {"tso", Model::Tso},
                                                                   {"pso", Model::Pso},
                                                                   {"rc11", Model::Rc11},
                                                                   {"rc20", Model::Rc20}});

} // namespace tracecount
