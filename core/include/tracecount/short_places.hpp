// Places in the code, as tables show them. A file has no directory, unless another one has the same name.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace tracecount {

class ShortPlaces {
public:
  /// Each is file:line or empty, from the outermost call to the innermost.
  using Lines = std::vector<std::string>;

  void add(const Lines& lines) {
    for (const std::string& line : lines) files_[bare(file_of(line))].insert(file_of(line));
  }

  /// As in `main.c:30 > queue.h:12`. They must have been added.
  [[nodiscard]] std::string of(const Lines& lines) const {
    std::string text;
    for (const std::string& line : lines)
      if (!line.empty())
        text +=
            (text.empty() ? "" : " > ") + (files_.at(bare(file_of(line))).size() == 1 ? bare(line) : line);
    return text;
  }

private:
  static std::string file_of(const std::string& line) { return line.substr(0, line.rfind(':')); }
  static std::string bare(const std::string& path) { return path.substr(path.rfind('/') + 1); }

  std::map<std::string, std::set<std::string>> files_;
};

} // namespace tracecount
