#include "core/search/views/traces.hpp"

namespace tracecount {

std::ptrdiff_t Traces::first_on(Location location) const {
  return first_not_below(traces_, location, [](const Trace& trace) { return trace.location; });
}

std::size_t& Traces::traces_in(Slot epoch) {
  const auto known =
      std::find_if(epochs_.rbegin(), epochs_.rend(), [&](Epoch each) { return each.slot == epoch; });
  return (known == epochs_.rend() ? epochs_.emplace_back(Epoch{epoch}) : *known).traces;
}

const Trace* Traces::rival(const ViewTable& table, Slot view, Touch touch, bool non_atomic) const {
  for (const Trace& trace : std::span(traces_.begin() + first_on(touch.location), traces_.end())) {
    if (trace.location != touch.location) break;
    if ((touch.writes || trace.writes) && (non_atomic || trace.non_atomic) && !table.has(view, trace.epoch))
      return &trace;
  }
  return nullptr;
}

// Whatever races with an earlier and weaker trace in this view also races with the new one.
void Traces::add(const ViewTable& table, Slot view, const Trace& trace) {
  const auto first = traces_.begin() + first_on(trace.location);
  const auto end =
      std::find_if(first, traces_.end(), [&](const Trace& each) { return each.location != trace.location; });
  const auto spare = std::remove_if(first, end, [&](const Trace& old) {
    const bool is_covered =
        (trace.writes || !old.writes) && (trace.non_atomic || !old.non_atomic) && table.has(view, old.epoch);
    if (is_covered) --traces_in(old.epoch);
    return is_covered;
  });
  ++traces_in(trace.epoch);
  if (spare == end) {
    traces_.insert(end, trace);
  } else {
    *spare = trace;
    traces_.erase(spare + 1, end);
  }
}

void Traces::forget(const ViewTable::Digest& known_to_all, Slots& gone) {
  bool takes_traces = false;
  std::erase_if(epochs_, [&](Epoch epoch) {
    if (epoch.traces != 0 && !known_to_all.has(epoch.slot)) return false;
    takes_traces |= epoch.traces != 0;
    gone.push_back(epoch.slot);
    return true;
  });
  if (takes_traces) std::erase_if(traces_, [&](const Trace& trace) { return known_to_all.has(trace.epoch); });
}

} // namespace tracecount
