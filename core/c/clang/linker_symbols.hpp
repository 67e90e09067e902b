// The names that files give each other.
#pragma once

#include <map>
#include <set>
#include <string>

namespace tracecount::c {

struct LinkerSymbols {
  std::map<std::string, bool>
      defined;                     ///< each with whether it is strong, and so may have no other definition
  std::set<std::string> undefined; ///< without those that may stay so
};

/// Empty if it is malformed.
LinkerSymbols symbols_of_ir(const std::string& ir);
/// Empty if there is no such object.
std::set<std::string> symbols_defined_by_object(const std::string& path);

/// Whether the libraries of C and C++ have it, or the front end itself.
bool is_of_system(const std::string& symbol);

/// A word that the source of its definition is likely to have: `push` for `Queue<int>::push(int)`.
std::string word_of_symbol(const std::string& symbol);

} // namespace tracecount::c
