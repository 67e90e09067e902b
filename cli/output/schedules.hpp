// Showing and storing the schedule of a bug, a deadlock or a hang.
#pragma once

#include "cli/output/output.hpp"

namespace tracecount::cli {

Json schedule_as_json(const Schedule& schedule);
/// A table of at most 100 columns.
std::string schedule_as_text(const Schedule& schedule, bool is_full);
/// Does what `--save-schedule` asks for. A failure to write is only a warning, since the bug matters more.
void store_schedule(const Schedule& schedule, const Common& common);

} // namespace tracecount::cli
