#include "core/program/values/pairs.hpp"

#include "core/program/values/arithmetic.hpp"
#include "core/support/mix.hpp"
#include "tracecount/errors.hpp"

#include <boost/unordered/unordered_flat_map.hpp>

#include <algorithm>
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

Value handle_of_joined(Joined all) {
  return handle_of({static_cast<std::uint64_t>(all), static_cast<std::uint64_t>(all >> 64U)});
}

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
  return handle_of_joined(others | Joined{low_bits(part, bits)} << shift);
}

Value update_of_pair(Atomic operation, Value old, Value operand) {
  constexpr Joined kSign = Joined{1} << 127U;
  const Joined x = joined(pair_of(old));
  const Joined y = joined(pair_of(operand));
  switch (operation) {
  case Atomic::Add: return handle_of_joined(x + y);
  case Atomic::Sub: return handle_of_joined(x - y);
  case Atomic::And: return handle_of_joined(x & y);
  case Atomic::Or: return handle_of_joined(x | y);
  case Atomic::Xor: return handle_of_joined(x ^ y);
  case Atomic::Nand: return handle_of_joined(~(x & y));
  case Atomic::Min: return handle_of_joined(std::min(x ^ kSign, y ^ kSign) ^ kSign);
  case Atomic::Max: return handle_of_joined(std::max(x ^ kSign, y ^ kSign) ^ kSign);
  case Atomic::UMin: return handle_of_joined(std::min(x, y));
  default: return handle_of_joined(std::max(x, y));
  }
}

} // namespace tracecount
