// The binary encoding of a count: its 64-bit words, least significant first.
#pragma once

#include "core/support/bytes/bytes.hpp"
#include "tracecount/numbers.hpp"

#include <vector>

namespace tracecount {

template <> struct Encoding<Count> {
  static constexpr unsigned kWordBits = 64;

  static void put(std::string& out, const Count& count) {
    if (count <= std::numeric_limits<std::uint64_t>::max()) {
      put_varint(out, 1);
      put_varint(out, count.convert_to<std::uint64_t>());
      return;
    }
    std::vector<std::uint64_t> words;
    export_bits(count, std::back_inserter(words), kWordBits, false);
    tracecount::put(out, words);
  }

  static void take(std::string_view& in, Count& count) {
    const std::size_t length = take_length(in);
    if (length == 0) throw MalformedBytes();
    if (length == 1) {
      count = take_varint(in);
      return;
    }
    std::vector<std::uint64_t> words(length);
    for (std::uint64_t& word : words) word = take_varint(in);
    import_bits(count, words.begin(), words.end(), kWordBits, false);
  }
};

} // namespace tracecount
