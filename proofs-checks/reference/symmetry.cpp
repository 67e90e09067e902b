// Classes up to symmetry by their definition: every execution under every order of the alike threads.
#include "proofs-checks/reference/reference.hpp"

#include <map>
#include <set>
#include <span>
#include <sstream>

namespace tracecount::reference {
namespace {

using Lines = std::map<std::string, std::string>;

/// A signature has a line for each thread. It names a write by its place in mo, and so not by its thread.
Lines lines_of(const std::string& graph) {
  Lines lines;
  std::istringstream text(graph);
  for (std::string name; std::getline(text, name, ':');) std::getline(text, lines[name], ';');
  return lines;
}

void add_images(const Lines& graph, std::span<const std::vector<std::string>> groups,
                std::set<Lines>& images) {
  if (groups.empty()) {
    images.insert(graph);
    return;
  }
  std::vector<std::string> order = groups.front();
  std::ranges::sort(order);
  do {
    Lines image = graph;
    for (const std::string& name : order) image.erase(name);
    for (std::size_t index = 0; index < order.size(); ++index)
      if (graph.contains(groups.front()[index])) image[order[index]] = graph.at(groups.front()[index]);
    add_images(image, groups.subspan(1), images);
  } while (std::ranges::next_permutation(order).found);
}

} // namespace

Graphs one_of_each_orbit(const Graphs& graphs, const std::vector<std::vector<std::string>>& groups) {
  Graphs firsts;
  std::set<Lines> seen;
  for (const std::string& graph : graphs)
    if (const Lines lines = lines_of(graph); !seen.contains(lines)) {
      firsts.push_back(graph);
      add_images(lines, groups, seen);
    }
  return firsts;
}

} // namespace tracecount::reference
