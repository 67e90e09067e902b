#include "tests/testing.hpp"

#include "core/support/bytes/byte_table.hpp"
#include "core/support/bytes/count_bytes.hpp"
#include "core/support/files/file_output.hpp"
#include "core/trees/recorded_tree.hpp"

namespace tracecount::testing {
namespace {

TEST_CASE("values survive encoding") {
  struct Sample {
    std::int64_t number;
    std::string text;
    std::vector<std::uint32_t> list;
    std::optional<bool> maybe;
  };
  for_all(100, [](std::int64_t number, const std::string& text, const std::vector<std::uint32_t>& list,
                  std::uint8_t shift) {
    const std::string bytes = encode(Sample{number, text, list, true});
    const auto back = decode<Sample>(bytes);
    RC_ASSERT(back.number == number && back.text == text && back.list == list && back.maybe == true);
    RC_ASSERT_THROWS_AS(decode<Sample>(bytes.substr(0, bytes.size() - 1)), MalformedBytes);
    const Count count = abs(Count(number)) << shift;
    RC_ASSERT(decode<Count>(encode(count)) == count);
  });
}

TEST_CASE("a saved tree loads as it was, and any damage is noticed") {
  TrustTree space(example("benchmarks/timestampstack", "2"));
  const std::string saved = RecordedTree::record(space, {"p", "sc"}).save();
  const RecordedTree loaded = RecordedTree::load(saved, "t");
  CHECK(loaded.executions() == 13);
  CHECK(loaded.save() == saved);
  for (std::size_t at = 0; at < saved.size(); ++at) {
    std::string damaged = saved;
    damaged[at] ^= 1;
    CHECK_THROWS_AS(RecordedTree::load(damaged, "t"), InputError);
    CHECK_THROWS_AS(RecordedTree::load(saved.substr(0, at), "t"), InputError);
  }
  check_contains(message_of<InputError>([] {
                   RecordedTree::load(seal({"tree", 3}, ""), "t");
                 }),
                 "newer tracecount");
  check_contains(message_of<InputError>([] {
                   RecordedTree::load(seal({"tree", 1}, std::string("\0\0\x7f", 3)), "t");
                 }),
                 "malformed");
}

TEST_CASE("files are written together or not at all") {
  const ScratchDirectory scratch;
  write_file(scratch.path() / "a", "old");
  CHECK_THROWS_AS(write_files({{scratch.path() / "a", "new"}, {scratch.path() / "missing" / "b", "new"}}),
                  InputError);
  CHECK(read_bytes(scratch.path() / "a") == "old");
  CHECK(std::distance(std::filesystem::directory_iterator(scratch.path()), {}) == 1);
}

TEST_CASE("a finished count outlives a checkpoint that cannot be written") {
  const ScratchDirectory scratch;
  const std::filesystem::path folder = scratch.path() / "gone";
  std::filesystem::create_directory(folder);
  const CountResult result = count(load_program_text("shared x; thread t[3] { x = x + 1; }"),
                                   {.engine = Engine::Trust,
                                    .checkpoint = CheckpointFile{folder / "run", 1000},
                                    .progress = [&](const Count&) { std::filesystem::remove(folder); }});
  CHECK((result.exact() && result.executions == 36));
  check_contains(result.warnings.at(0), "cannot write");
}

TEST_CASE("text is decoded from every encoding and line end") {
  using namespace std::string_literals;
  for (const std::string& bytes :
       {"a\nb\xC3\xA9"s,
        "\xEF\xBB\xBF"
        "a\r\nb\xC3\xA9"s,
        "a\rb\xC3\xA9\x1A"s,
        "\xFF\xFE"
        "a\0\n\0b\0\xE9\0"s,
        "\xFE\xFF\0a\0\n\0b\0\xE9"s, "\xFF\xFE\0\0a\0\0\0\n\0\0\0b\0\0\0\xE9\0\0\0"s})
    CHECK(decode_text("f", bytes).text == "a\nb\xC3\xA9");
  for (const std::string& unmarked : {"\0a\0\n"s, "a\0\n\0"s, "a\0\0\0"s})
    check_contains(message_of<InputError>([&] { decode_text("f", unmarked); }), "without a byte-order mark");
  check_contains(message_of<InputError>([] { decode_text("f", "\xFE\xFF\0\n\xD8\0\0a"s); }),
                 "f:2: this UTF-16 text has a broken character");
  CHECK(printable("a\x1b[2J\xFF\xC3\xA9\n") == "a\\x1B[2J\\xFF\xC3\xA9\\x0A");
}

TEST_CASE("a table gives its entries in order across its pages, also those that have come since a mark") {
  ByteTable table;
  std::vector<ByteTable::Entry> marks;
  const std::vector<std::size_t> sizes{5 << 20, 3, 3 << 20, 2 << 20, (4 << 20) - 30, 0, 9 << 20, 4 << 20, 1};
  for (std::size_t index = 0; index < sizes.size(); ++index) {
    marks.push_back(table.end());
    table.insert(std::to_string(index), std::string(sizes[index], 'x'));
  }
  CHECK(marks.front() == ByteTable::kStart);
  for (std::size_t first = 0; first < sizes.size(); ++first) {
    CHECK(table.find(std::to_string(first)).value().size() == sizes[first]);
    std::size_t index = first;
    for (ByteTable::Entry entry = table.from(marks[first]); entry != table.end(); entry = table.after(entry))
      CHECK(table.key(entry) == std::to_string(index++));
    CHECK(index == sizes.size());
  }
}

TEST_CASE("a table that drops its older half keeps just the newest entries, and goes on") {
  ByteTable table;
  const auto value_of = [](std::size_t index) { return std::string(100'000 + index, 'x'); };
  for (std::size_t end = 0; end < 900;) {
    for (const std::size_t next = end + 300; end < next; ++end)
      table.insert(std::to_string(end), value_of(end));
    const std::size_t before = table.bytes();
    table.drop_older_half();
    CHECK((table.bytes() < before * 2 / 3 && table.size() > 100));
    for (std::size_t index = 0; index < end; ++index)
      CHECK(table.find(std::to_string(index)).value_or("").size() ==
            (index < end - table.size() ? 0 : value_of(index).size()));
    CHECK(table.key(table.from(ByteTable::kStart)) == std::to_string(end - table.size()));
  }
}

TEST_CASE("a count comes back from its limbs") {
  Count back = Count(1) << 300;
  for (const Count& count : {Count(0), Count(UINT64_MAX), Count(1) << 64, (Count(1) << 1000) - 3, Count(7)}) {
    std::string bytes;
    put_limbs(bytes, count);
    std::string_view rest = bytes;
    take_limbs(rest, back);
    CHECK((back == count && rest.empty()));
  }
}

} // namespace
} // namespace tracecount::testing
