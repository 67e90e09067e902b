#include "core/automaton/telling/causes.hpp"

#include <utility>

namespace tracecount {
namespace {

std::vector<bool> past_of(const Causes& causes, const std::vector<std::size_t>& ends) {
  std::vector<bool> past(causes.size(), ends.empty());
  for (const std::size_t end : ends) past[end] = true;
  for (std::size_t step = causes.size(); step-- > 0;)
    for (const std::size_t cause : causes[step]) past[cause] = past[cause] || past[step];
  return past;
}

} // namespace

Causes causes_in(const std::vector<PlayedStep>& run) {
  Causes causes(run.size());
  std::map<ThreadId, std::size_t> last_of;
  std::map<Location, std::vector<std::size_t>> reads_since_write;
  for (std::size_t index = 0; index < run.size(); ++index) {
    const PlayedStep& step = run[index];
    std::vector<std::size_t>& own = causes[index];
    for (const ThreadId thread :
         {step.thread, step.action.kind == ActionKind::Join ? step.action.other : ThreadId::None})
      if (const auto last = last_of.find(thread); last != last_of.end()) own.push_back(last->second);
    if (step.action.kind == ActionKind::JoinAll)
      for (const auto& [thread, last] : last_of) own.push_back(last);
    if (step.latest >= 0) own.push_back(static_cast<std::size_t>(step.latest));
    if (step.action.is_access()) {
      std::vector<std::size_t>& reads = reads_since_write[step.action.location];
      if (step.writes) {
        own.insert(own.end(), reads.begin(), reads.end());
        reads.clear();
      } else {
        reads.push_back(index);
      }
    }
    last_of[step.thread] = index;
    if (step.action.kind == ActionKind::Spawn) last_of[step.action.other] = index;
  }
  return causes;
}

// A thread runs for as long as it can. Then the earliest step that is left is always ready.
std::vector<std::size_t> calm_order(const std::vector<PlayedStep>& run,
                                    const std::vector<std::size_t>& ends) {
  const Causes causes = causes_in(run);
  const std::vector<bool> wanted = past_of(causes, ends);
  std::vector<std::size_t> next_in_thread(run.size(), run.size());
  std::map<ThreadId, std::size_t> later;
  for (std::size_t step = run.size(); step-- > 0;)
    next_in_thread[step] = std::exchange(later.try_emplace(run[step].thread, run.size()).first->second, step);
  std::vector<bool> done(run.size());
  const auto is_ready = [&](std::size_t step) {
    return step < run.size() && wanted[step] && !done[step] &&
           std::ranges::all_of(causes[step], [&](std::size_t cause) -> bool { return done[cause]; });
  };
  std::vector<std::size_t> order;
  for (std::size_t first = 0; first < run.size(); ++first)
    for (std::size_t step = first; is_ready(step); step = next_in_thread[step]) {
      done[step] = true;
      order.push_back(step);
    }
  return order;
}

std::vector<bool> exchanges_in(const std::vector<PlayedStep>& run) {
  const Causes causes = causes_in(run);
  // For each thread, the step of each other one that spawns and joins have put before it.
  std::map<ThreadId, std::map<ThreadId, std::size_t>> behind;
  std::vector<bool> exchanges(run.size());
  for (std::size_t index = 0; index < run.size(); ++index) {
    const PlayedStep& step = run[index];
    std::map<ThreadId, std::size_t>& known = behind[step.thread];
    if (step.action.kind == ActionKind::Spawn) (behind[step.action.other] = known)[step.thread] = index;
    if (step.action.kind == ActionKind::Join) {
      for (const auto& [thread, last] : behind[step.action.other])
        known[thread] = std::max(known[thread], last);
      known[step.action.other] = index;
    }
    for (const std::size_t cause : causes[index]) {
      if (!step.action.is_access() || run[cause].action.location != step.action.location ||
          run[cause].thread == step.thread)
        continue;
      if (const auto last = known.find(run[cause].thread); last == known.end() || last->second < cause)
        exchanges[index] = exchanges[cause] = true;
    }
  }
  return exchanges;
}

} // namespace tracecount
