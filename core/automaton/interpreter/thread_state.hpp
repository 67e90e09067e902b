// A thread as a value. Packed, it holds only what can still matter, so equal bytes mean equal futures.
#pragma once

#include "core/automaton/executable.hpp"
#include "core/automaton/rounds/round.hpp"

#include <string>
#include <string_view>

namespace tracecount {

struct Frame {
  FunctionId function{};
  Pc pc{};
  std::size_t base = 0; ///< of its registers
};

struct Note {
  Value key = 0;
  Value value = 0;
};

struct ThreadState {
  struct Stop {
    Value result = 0;
    std::string failure;
    bool returned = false; ///< it has ended by leaving its function
  };
  struct Kin {
    std::uint32_t children = 0;
    std::vector<ThreadName> joined;
    bool joined_all = false;
  };
  /// What the runtime library keeps for each thread.
  struct Runtime {
    std::vector<Note> notes;   ///< by key, and without those that are 0
    std::vector<Value> pinned; ///< what the variables of its open calls hold, for the search for leaks
    bool rehearses = false;
  };
  /// Of an access that the layout cuts.
  struct Pieces {
    std::uint8_t bytes_done = 0;
    std::uint64_t gathered = 0; ///< what they have read
  };

  ThreadName name = ThreadName::None;
  ActionKind status = ActionKind::Read; ///< any kind of event while the thread goes on
  bool only_reads = false;              ///< as `Bytecode::read_only`
  Stop stop;
  Kin kin;
  std::uint32_t allocations = 0;
  std::vector<Address> held;         ///< mutexes, in the order taken
  std::vector<std::uint32_t> living; ///< the numbers of its mortal locals that are alive; sorted
  Runtime runtime;
  Pieces pieces;
  Idling idling;
  std::vector<Frame> frames;
  std::vector<Value> registers; ///< dead ones hold leftovers

  [[nodiscard]] bool running() const { return status <= ActionKind::JoinAll; }

  /// The innermost place in the program's own code; the libraries have no lines.
  [[nodiscard]] Pc place(const Bytecode& program) const;

  void pack(const Executable& executable, std::string& out) const;
  void unpack(const Executable& executable, std::string_view in);
};

} // namespace tracecount
