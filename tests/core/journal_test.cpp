#include "tests/testing.hpp"

#include "core/support/files/file_output.hpp"
#include "core/support/files/journal.hpp"

#include <fstream>

namespace tracecount::testing {
namespace {

constexpr FileFormat kDiary{"diary", 1};
using Sections = std::map<std::string, std::vector<std::string>>;

Sections sections_of(const Journal& journal) {
  Sections sections;
  for (const std::string name : {"a", "b", "c"})
    journal.for_each_chunk(name, [&](std::string_view chunk) { sections[name].emplace_back(chunk); });
  return sections;
}

TEST_CASE("a journal opens as its last commit has left it, and stays in proportion to its contents") {
  for_all(25, [](const std::vector<std::uint8_t>& dice) {
    const ScratchDirectory scratch;
    const std::filesystem::path path = scratch.path() / "file";
    std::optional<Journal> journal(std::in_place, kDiary, path);
    journal->commit();
    Sections now;
    Sections committed;
    for (const unsigned die : dice) {
      const std::string name(1, static_cast<char>('a' + die % 3));
      if (const unsigned act = die / 3 % 10; act < 5) {
        journal->add(name, now[name].emplace_back(act == 0 ? 2000 * die : die, static_cast<char>(die)));
      } else if (act < 8) {
        journal->clear(name);
        now.erase(name);
      } else if (act == 8) {
        journal->commit();
        committed = now;
        const std::uint64_t bytes = journal->bytes_in("a") + journal->bytes_in("b") + journal->bytes_in("c");
        RC_ASSERT(std::filesystem::file_size(path) <= 2 * bytes + 5000);
      } else {
        journal.reset();
        journal = Journal::open(kDiary, path);
        now = committed;
      }
      RC_ASSERT(sections_of(*journal) == now);
    }
    journal.reset();
    RC_ASSERT(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
  });
}

TEST_CASE("a journal notices any damage, and a second user") {
  const ScratchDirectory scratch;
  const std::filesystem::path path = scratch.path() / "file";
  const auto open = [&] {
    Journal::version_at(kDiary, path);
    return Journal::open(kDiary, path);
  };
  {
    Journal journal(kDiary, path);
    for (const std::string name : {"a", "b"}) {
      journal.add(name, "text");
      journal.commit();
    }
    check_contains(message_of<InputError>(open), "another run is using");
  }
  const std::string whole = read_bytes(path);
  for (std::size_t at = 0; at < whole.size(); ++at) {
    std::string flipped = whole;
    flipped[at] ^= 1;
    for (const std::string& damaged : {flipped, whole.substr(0, at)}) {
      std::ofstream(path, std::ios::binary) << damaged;
      CHECK_THROWS_AS(open(), InputError);
    }
  }
  write_file(path, whole + "half a record");
  CHECK(sections_of(open()) == Sections{{"a", {"text"}}, {"b", {"text"}}});
}

} // namespace
} // namespace tracecount::testing
