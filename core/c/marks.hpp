// Notes that the early passes leave on the IR for the later ones.
#pragma once

#include <llvm/IR/Metadata.h>

namespace tracecount::c {

enum class Mark : std::uint8_t {
  Runtime, ///< a function or instruction that the source does not have; `--unroll` leaves its loops alone
  Copy,    ///< an access that passes bytes on unseen
  Blind,   ///< a load that may meet unwritten bytes, though it is no Copy
  Sighted, ///< one that may not, though it is
  Zeroed,  ///< a local that has been given its first value
  ReferenceCount, ///< an update of the count of a `shared_ptr`, in a program that never looks at such a count
  Mortal,         ///< a local (checks/lifetimes.hpp)
  Volatile,       ///< an access that is so in the source
  Optimised,      ///< a function in which an instruction may be one that the source does not run
  Catches,        ///< `main`, if the program has a handler for exceptions
  Negates,        ///< an atomic subtraction that stands for `lock neg`, which the IR lacks
};

constexpr const char* metadata_name(Mark mark) {
  switch (mark) {
  case Mark::Runtime: return "tracecount.runtime";
  case Mark::Copy: return "tracecount.copy";
  case Mark::Blind: return "tracecount.blind";
  case Mark::Sighted: return "tracecount.sighted";
  case Mark::ReferenceCount: return "tracecount.references";
  case Mark::Catches: return "tracecount.catches";
  case Mark::Mortal: return "tracecount.mortal";
  case Mark::Volatile: return "tracecount.volatile";
  case Mark::Optimised: return "tracecount.optimised";
  case Mark::Negates: return "tracecount.negates";
  case Mark::Zeroed: break;
  }
  return "tracecount.zeroed";
}

template <class Marked> void mark(Marked& target, Mark what) {
  target.setMetadata(metadata_name(what), llvm::MDNode::get(target.getContext(), {}));
}

template <class Marked> bool has_mark(const Marked& target, Mark what) {
  return target.getMetadata(metadata_name(what)) != nullptr;
}

template <class Load> bool may_meet_unwritten(const Load& load) {
  return has_mark(load, Mark::Blind) || (has_mark(load, Mark::Copy) && !has_mark(load, Mark::Sighted));
}

} // namespace tracecount::c
