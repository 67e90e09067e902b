// Reads-from classes by their definition: the distinct po and rf among all executions.
#include "proofs-checks/reference/reference.hpp"

#include <fmt/core.h>

#include <map>
#include <set>
#include <sstream>

namespace tracecount::reference {
namespace {

/// A signature has `thread: x<1 y>2 x<1>2;` for a read of x's first write, y's second write, and an update.
/// Gives it with each source as a place in the text, and with no ranks.
std::string without_ranks(const std::string& graph) {
  std::vector<std::string> words;
  std::istringstream text(graph);
  for (std::string thread; std::getline(text, thread, ';');) {
    std::istringstream events(thread);
    for (std::string word; events >> word;) words.push_back(word);
  }
  const auto cell_of = [](const std::string& word) { return word.substr(0, word.find_first_of("<>")); };
  const auto rank_after = [](const std::string& word, char sign) {
    return std::stoul(word.substr(word.find(sign) + 1));
  };
  std::map<std::pair<std::string, std::size_t>, std::size_t> places;
  for (std::size_t place = 0; place < words.size(); ++place)
    if (const std::string& word = words[place]; word.find('>') != std::string::npos)
      places[{cell_of(word), rank_after(word, '>')}] = place;
  std::string result;
  for (const std::string& word : words) {
    result += ' ' + cell_of(word);
    if (word.find('<') != std::string::npos)
      result += fmt::format("<{}", places[{cell_of(word), rank_after(word, '<')}]);
    if (word.find('>') != std::string::npos) result += '>';
  }
  return result;
}

} // namespace

Graphs classes_of(const Graphs& graphs) {
  std::set<std::string> classes;
  for (const std::string& graph : graphs) classes.insert(without_ranks(graph));
  return {classes.begin(), classes.end()};
}

} // namespace tracecount::reference
