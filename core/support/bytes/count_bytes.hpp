// The binary encoding of a count: its 64-bit words, least significant first.
#pragma once

#include "core/support/bytes/bytes.hpp"
#include "tracecount/numbers.hpp"

#include <cstring>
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

/// As this machine holds it, which for a long count is many times as quick. Precondition: it is not negative.
inline void put_limbs(std::string& out, const Count& count) {
  const auto& number = count.backend();
  put_varint(out, number.size());
  if (number.size() == 1) return put_varint(out, number.limbs()[0]);
  out.append(reinterpret_cast<const char*>(number.limbs()), number.size() * sizeof(*number.limbs()));
}

inline void take_limbs(std::string_view& in, Count& count) {
  const std::size_t limbs = take_length(in);
  if (limbs == 1) {
    count = take_varint(in);
    return;
  }
  count = 0;
  auto& number = count.backend();
  const std::size_t bytes = limbs * sizeof(*number.limbs());
  if (limbs == 0 || bytes > in.size()) throw MalformedBytes();
  number.resize(limbs, limbs);
  std::memcpy(number.limbs(), in.data(), bytes);
  number.normalize();
  in.remove_prefix(bytes);
}

} // namespace tracecount
