// The languages in which programs are written out. Each name is also the ending of a file.
#pragma once

#include "core/support/names.hpp"

#include <array>
#include <cstdint>

namespace tracecount::cli {

enum class Language : std::uint8_t { Conc, C };
inline constexpr std::array<Named<Language>, 2> kLanguages{{{"conc", Language::Conc}, {"c", Language::C}}};

} // namespace tracecount::cli
