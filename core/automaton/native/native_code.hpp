// Stretches of local code, compiled and loaded into this process.
#pragma once

#include "core/automaton/native/c_source.hpp"

#include <memory>

namespace tracecount {

class NativeCode {
public:
  /// Null if that cannot be done here, or not before the backstop's deadline.
  static std::shared_ptr<const NativeCode> compile(const CSource& source, const std::set<Pc>& entries);

  /// Null if there is none.
  [[nodiscard]] NativeEntry entry_at(Pc pc) const { return entries_.at(pc); }

private:
  std::shared_ptr<void> library_;
  IdWindow<Pc, NativeEntry> entries_;
};

} // namespace tracecount
