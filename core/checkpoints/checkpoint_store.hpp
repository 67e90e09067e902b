// The file from which a long run resumes: a journal with a heading, and the sections of each of its searches.
#pragma once

#include "core/checkpoints/heading.hpp"
#include "core/support/bytes/bytes.hpp"
#include "core/support/files/journal.hpp"
#include "tracecount/deadline.hpp"

namespace tracecount {

class CheckpointStore {
public:
  static constexpr FileFormat kFormat{"checkpoint", 4};

  /// Reads the file if there is one; a damaged or foreign one is an InputError, and is left as it is. Without
  /// a question, it takes the file's.
  CheckpointStore(const CheckpointFile& file, const std::optional<std::string>& question,
                  const Origin& origin);

  [[nodiscard]] const Heading& heading() const { return heading_; }
  Journal& journal() { return journal_; }

  /// Of a section with one chunk; empty if there is no such section.
  template <class State> [[nodiscard]] std::optional<State> load(const std::string& section) const {
    std::optional<State> state;
    read([&] {
      journal_.for_each_chunk(section, [&](std::string_view bytes) { state = decode<State>(bytes); });
    });
    return state;
  }
  template <class State> void put(const std::string& section, const State& state) {
    const std::string bytes = encode(state);
    journal_.clear(section);
    journal_.add(section, bytes);
  }

  /// Calls `decoding`, and refuses the file if that throws MalformedBytes.
  template <class Decoding> auto read(Decoding decoding) const {
    try {
      return decoding();
    } catch (const MalformedBytes&) {
      refuse();
    }
  }
  /// For a file whose checksum is right but whose contents make no sense.
  [[noreturn]] void refuse() const;

  /// Calls `write` and commits, if the interval has passed.
  void save_if_due(const std::function<void()>& write);
  /// The last save of a search. Its result matters more than the file, so a failure is only a warning.
  void save_at_end(const std::function<void()>& write);

  void warn(const std::string& warning);
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

private:
  void save(const std::function<void()>& write);
  void migrate(const std::optional<std::string>& question, const Origin& origin);
  void require_question(const std::optional<std::string>& asked, const std::string& saved) const;
  [[noreturn]] void refuse_as_foreign(const std::string& cause) const;

  std::string path_;
  double interval_;
  Stopwatch since_save_;
  bool is_half_saved_ = false;
  Journal journal_;
  Heading heading_;
  std::vector<std::string> warnings_;
};

} // namespace tracecount
