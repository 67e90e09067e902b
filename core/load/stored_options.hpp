// The options that shape a program, as text that a checkpoint can keep whatever becomes of LoadOptions.
#pragma once

#include "tracecount/program.hpp"

namespace tracecount {

/// Checkpoints store this, field by field.
struct StoredOption {
  std::string name;                ///< of the field
  std::vector<std::string> values; ///< none for a flag that is set

  bool operator==(const StoredOption&) const = default;
  /// As a message names it.
  [[nodiscard]] std::string in_words() const;
};
using StoredOptions = std::vector<StoredOption>;

/// Those that are *named*: their fields are not as in `LoadOptions()`.
StoredOptions stored_options(const LoadOptions& options);

} // namespace tracecount
