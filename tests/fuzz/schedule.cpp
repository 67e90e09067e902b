#include "tracecount/schedule.hpp"

#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {

// The program is the one of tests/data/v1-weak.schedule. Whatever the file says, a replay must keep to the
// model.
void schedule(const std::string& bytes) {
  const SavedSchedule saved = SavedSchedule::load(bytes, "f");
  const Program program =
      load_program(TRACECOUNT_SOURCE_DIR "/tests/data/v1-weak.conc", {.model = saved.model()});
  try {
    replay(program, saved);
  } catch (const ProgramBug&) {
    require(saved.model() != Model::Sc, "a failure that sequential consistency rules out");
  }
}

} // namespace tracecount::fuzz
