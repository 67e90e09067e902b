// A thread as a value. Packed, it holds only what can still matter, so equal bytes mean equal futures.
#pragma once

#include "core/machine/action.hpp"
#include "core/machine/executable.hpp"

#include <string>
#include <string_view>

namespace tracecount {

struct Frame {
  FunctionId function{};
  Pc pc{};
  std::size_t base = 0; ///< of its registers
};

struct ThreadState {
  ThreadName name = ThreadName::None;
  ActionKind status = ActionKind::Read; ///< any kind of event while the thread goes on
  Value result = 0;
  std::string failure;
  std::uint32_t children = 0;
  std::uint64_t memory_used = 0;
  std::uint64_t published = 0; ///< no other thread can reach its blocks from this position on
  std::vector<Address> held;   ///< mutexes, in the order taken
  std::vector<ThreadName> joined;
  bool joined_all = false;
  std::vector<Frame> frames;
  std::vector<Value> registers; ///< dead ones hold leftovers

  [[nodiscard]] bool running() const { return status <= ActionKind::JoinAll; }

  void pack(const Executable& executable, std::string& out) const;
  void unpack(const Executable& executable, std::string_view in);
};

} // namespace tracecount
