// Writing a `.conc` program as C, or in the standard layout.
#pragma once

#include "tracecount/source.hpp"

namespace tracecount {

struct TranslateOptions {
  Language language = Language::C;              ///< or `Language::Conc`
  std::map<std::string, std::string> defines{}; ///< of params; only for C
};

/// The C program has the same executions. Throws InputError for a malformed program or another language.
std::string translate(const SourceFile& file, const TranslateOptions& options = {});

} // namespace tracecount
