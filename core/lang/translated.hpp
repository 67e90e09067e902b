#pragma once

namespace tracecount {

/// A global of this name marks C that was printed from `.conc`. It keeps that language's default model, and
/// its arithmetic wraps.
inline constexpr const char* kMarkOfTranslation = "tracecount_translated";

} // namespace tracecount
