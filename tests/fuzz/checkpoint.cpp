#include "core/lang/compiler.hpp"
#include "core/support/file_output.hpp"
#include "core/support/text_input.hpp"
#include "estimators/estimate.hpp"
#include "tests/fuzz/targets.hpp"

#include <fstream>

namespace tracecount::fuzz {

void checkpoint(const std::string& bytes) {
  constexpr double kSeconds = 0.003;
  static const ScratchDirectory scratch;
  static const ExecutablePtr executable =
      prepare(lang::compile_text(read_bytes(TRACECOUNT_SOURCE_DIR "/tests/data/v1.conc")));
  const std::string payload = payload_of(bytes);
  const std::string path = scratch.path() / "checkpoint";
  std::ofstream(path, std::ios::binary)
      << (bytes.size() % 16 == 0 ? bytes : seal(Checkpoint::kFormat, payload));
  Checkpoint saved(path, payload.substr(0, payload.find('\n')), 1);
  if (payload.starts_with('c')) {
    count(executable, {.deadline = Deadline(kSeconds), .checkpoint = &saved});
    return;
  }
  EstimateOptions options{.estimator = {Algorithm::Se}, .seconds = kSeconds, .checkpoint = &saved};
  if (payload.starts_with('p')) options.precision = 0.1;
  to_text(estimate(executable, options).summary.half_width().value_or(0));
}

} // namespace tracecount::fuzz
