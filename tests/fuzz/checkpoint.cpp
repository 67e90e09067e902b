// The bytes are a whole file, the payload of an old one, or edits of one section of a file of today.
#include "core/checkpoints/stored_program.hpp"
#include "core/count/count.hpp"
#include "core/migrations/former_program.hpp"
#include "core/support/engine_digest.hpp"
#include "core/support/files/file_output.hpp"
#include "estimators/trials/plan.hpp"
#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {
namespace {

constexpr double kSecondsOfSitting = 0.003;
constexpr const char* kSource = TRACECOUNT_SOURCE_DIR "/tests/data/v1.conc";

/// Each four bytes name a place, and what it becomes.
std::string edited(std::string text, std::string_view edits) {
  for (; edits.size() >= 4 && !text.empty(); edits.remove_prefix(4)) {
    const std::size_t place =
        (static_cast<std::uint8_t>(edits[0]) * 256U + static_cast<std::uint8_t>(edits[1])) % text.size();
    text.replace(place, static_cast<std::uint8_t>(edits[2]) % 3U, static_cast<std::uint8_t>(edits[2]) / 128U,
                 edits[3]);
  }
  return text;
}

// The first line of a payload names its run. Only its first letter is kept, to choose among three.
void resume_old_file(const Program& program, const CheckpointFile& file, const std::string& bytes) {
  const std::string payload = payload_of(bytes);
  EstimateOptions options{.estimator = {Algorithm::Se}, .limits = {kSecondsOfSitting}, .checkpoint = file};
  if (payload.starts_with('p')) options.precision = 0.1;
  const std::string run = (payload.starts_with('c') ? "count" : describe_run(options)) +
                          " model=sc program=" + former_identity(read_text(kSource).text, {});
  write_file(file.path, seal({"checkpoint", 1 + static_cast<unsigned>(bytes.size() % 3)},
                             run + payload.substr(std::min(payload.find('\n'), payload.size()))));
  if (payload.starts_with('c'))
    count(program, {.engine = Engine::Trust, .limits = {kSecondsOfSitting}, .checkpoint = file});
  else
    to_text(estimate(program, options).value);
}

// Packed states and keys are trusted like code, so the file is made to look like another engine's.
void edit_section(const CheckpointFile& file, const std::string& bytes) {
  constexpr std::array kSections{"heading", "/assumptions", "/trust", "/steps", "/pass", "/result"};
  const std::string chosen = kSections.at(static_cast<std::uint8_t>(bytes.front()) % kSections.size());
  Journal journal = Journal::open(CheckpointStore::kFormat, file.path);
  for (const std::string section : kSections) {
    std::vector<std::string> chunks;
    journal.for_each_chunk(section, [&](std::string_view chunk) { chunks.emplace_back(chunk); });
    journal.clear(section);
    for (std::string& chunk : chunks) {
      if (const std::size_t at = chunk.find(engine_digest()); at != std::string::npos)
        chunk.replace(at, engine_digest().size(), engine_digest().size(), '?');
      journal.add(section, section == chosen ? edited(chunk, std::string_view(bytes).substr(1)) : chunk);
    }
  }
  journal.commit();
}

} // namespace

void checkpoint(const std::string& bytes) {
  static const ScratchDirectory scratch;
  static const Program program = load_program(kSource, {.model = Model::Sc});
  static const CheckpointFile file{scratch.path() / "checkpoint"};
  const auto sit = [](Engine engine, double seconds) {
    count(program, {.engine = engine, .limits = {seconds}, .checkpoint = file});
  };
  static const std::string half_done = [&] {
    for (const Engine engine : {Engine::Trust, Engine::Memo}) sit(engine, 0.001);
    return read_bytes(file.path);
  }();
  if (bytes.size() % 5 == 4) return resume_old_file(program, file, bytes);
  if (bytes.size() % 5 == 3) {
    restore_program(edited(store_program(*program.executable()), bytes), {});
    return;
  }
  write_file(file.path, bytes.size() % 20 == 0 ? bytes : half_done);
  if (bytes.size() % 20 != 0) edit_section(file, bytes);
  sit(Engine::Auto, kSecondsOfSitting);
}

} // namespace tracecount::fuzz
