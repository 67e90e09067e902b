#include "core/program/values/pairs.hpp"

#include "core/program/values/arithmetic.hpp"
#include "core/support/mix.hpp"
#include "tracecount/errors.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include <mutex>

namespace tracecount {
namespace {

__extension__ using Joined = unsigned __int128;

struct PairTable {
  std::mutex mutex;
  boost::unordered_flat_map<Value, Pair> pairs{{0, Pair()}};
};

PairTable& pair_table() {
  static PairTable table;
  return table;
}

Joined joined(Pair pair) { return Joined{pair.high} << 64U | pair.low; }

} // namespace

Value handle_of(Pair pair) {
  if (pair == Pair()) return 0;
  constexpr std::uint64_t kOdd = 0x9E37'79B9'7F4A'7C15;
  const auto handle = static_cast<Value>(mix(mix(pair.low + kOdd) + pair.high));
  PairTable& table = pair_table();
  const std::scoped_lock lock(table.mutex);
  if (table.pairs.try_emplace(handle, pair).first->second != pair)
    throw LimitReached("too large to count: two values of 16 bytes have the same hash");
  return handle;
}

Pair pair_of(Value handle) {
  PairTable& table = pair_table();
  const std::scoped_lock lock(table.mutex);
  const auto known = table.pairs.find(handle);
  return known == table.pairs.end() ? Pair() : known->second;
}

Value part_of_pair(Value handle, unsigned shift, unsigned bits) {
  return wrap(static_cast<std::uint64_t>(joined(pair_of(handle)) >> shift), bits);
}

Value pair_with_part(Value handle, unsigned shift, unsigned bits, Value part) {
  const Joined others = joined(pair_of(handle)) & ~(Joined{low_bits(-1, bits)} << shift);
  const Joined all = others | Joined{low_bits(part, bits)} << shift;
  return handle_of({static_cast<std::uint64_t>(all), static_cast<std::uint64_t>(all >> 64U)});
}

} // namespace tracecount
