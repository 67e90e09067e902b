#include "tracecount/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount {
namespace {

using Weight = ScheduleStep::Weight;

/// Makes one step of all that a thread does inside libraries for one line.
std::vector<NumberedStep> fold_inner_work(const Schedule& schedule) {
  std::vector<NumberedStep> folded;
  for (auto first = schedule.begin(); first != schedule.end();) {
    const auto end = std::find_if(first + 1, schedule.end(), [&](const ScheduleStep& each) {
      return !first->is_inner_work || !each.is_inner_work || each.thread != first->thread ||
             each.where != first->where;
    });
    ScheduleStep& step =
        folded.emplace_back(NumberedStep{static_cast<std::size_t>(first - schedule.begin()) + 1, *first})
            .step;
    if (end - first > 1) {
      const ScheduleStep& weightiest = *std::ranges::max_element(first, end, {}, &ScheduleStep::weight);
      step.event = fmt::format("{} ({} steps)",
                               weightiest.call.empty() ? "a library's work" : weightiest.call, end - first);
      step.weight = weightiest.weight;
      step.inside.clear();
    }
    first = end;
  }
  return folded;
}

} // namespace

std::vector<NumberedStep> abridge(const Schedule& schedule) {
  constexpr std::size_t kEnough = 24;
  constexpr std::size_t kMostAtEachEnd = 30;
  std::vector<NumberedStep> steps = fold_inner_work(schedule);
  std::erase_if(steps, [](const NumberedStep& each) {
    return each.step.is_inner_work && each.step.weight == Weight::Own;
  });
  // The earliest of the lightest steps go first.
  for (const Weight weight : {Weight::Own, Weight::Shared}) {
    std::size_t excess = steps.size() - std::min(steps.size(), kEnough);
    std::erase_if(steps, [&](const NumberedStep& each) {
      return each.step.weight == weight && excess != 0 && excess-- != 0;
    });
  }
  if (steps.size() > 2 * kMostAtEachEnd) {
    const std::size_t first_out = steps[kMostAtEachEnd].number;
    const std::size_t first_back = steps[steps.size() - kMostAtEachEnd].number;
    std::erase_if(steps, [&](const NumberedStep& each) {
      return each.number >= first_out && each.number < first_back &&
             each.step.remark.find("races") == std::string::npos;
    });
  }
  return steps;
}

} // namespace tracecount
