#include "core/checkpoints/checkpoint.hpp"
#include "core/lang/compiler.hpp"
#include "core/support/files/file_output.hpp"
#include "core/support/files/text_input.hpp"
#include "estimators/trials/plan.hpp"
#include "tests/fuzz/targets.hpp"

#include <fstream>

namespace tracecount::fuzz {

void checkpoint(const std::string& bytes) {
  constexpr double kSeconds = 0.003;
  static const ScratchDirectory scratch;
  static const Program executable = load_program(TRACECOUNT_SOURCE_DIR "/tests/data/v1.conc");
  // The first line of a payload names its run. Only its first letter is kept, to choose among three.
  const std::string payload = payload_of(bytes);
  const CheckpointFile file{scratch.path() / "checkpoint"};
  EstimateOptions options{.estimator = {Algorithm::Se}, .limits = {kSeconds}, .checkpoint = file};
  if (payload.starts_with('p')) options.precision = 0.1;
  const std::string run =
      (payload.starts_with('c') ? "count" : describe_run(options)) + " model=sc program=1aefa34ef513a1b2";
  std::ofstream(file.path, std::ios::binary)
      << (bytes.size() % 16 == 0 ? bytes
                                 : seal({"checkpoint", 1 + static_cast<unsigned>(bytes.size() % 2)},
                                        run + payload.substr(std::min(payload.find('\n'), payload.size()))));
  if (payload.starts_with('c'))
    count(executable, {.limits = {kSeconds}, .checkpoint = file});
  else
    to_text(estimate(executable, options).value);
}

} // namespace tracecount::fuzz
