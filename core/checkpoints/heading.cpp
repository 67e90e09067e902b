#include "core/checkpoints/heading.hpp"

#include <fmt/format.h>

namespace tracecount {
namespace {

std::vector<Digest> digests_of(std::span<const Source> sources) {
  std::vector<Digest> digests;
  for (const Source& source : sources) digests.push_back(digest_of(source.decoded.text));
  return digests;
}

/// As clang begins the path of a header that lies beside the source.
std::string folder_of(std::span<const Source> sources) {
  const std::string path = sources.front().path.value_or("");
  return path.find('/') == std::string::npos ? "./" : path.substr(0, path.rfind('/') + 1);
}

std::string in_words(const StoredOptions& options) {
  std::vector<std::string> words;
  for (const StoredOption& option : options) words.push_back(option.in_words());
  return fmt::format("{}", fmt::join(words, ", "));
}

} // namespace

Heading Heading::of(std::string question, const Origin& origin) {
  return {std::move(question), digests_of(origin.sources), origin.settled, folder_of(origin.sources),
          origin.headers};
}

std::vector<Header> Heading::headers_for(std::span<const Source> now) const {
  std::vector<Header> moved = headers;
  for (Header& header : moved)
    if (header.path.starts_with(folder) && !header.is_systems())
      header.path.replace(0, folder.size(), folder_of(now));
  return moved;
}

std::string Heading::objection_to(std::span<const Source> now, const LoadOptions& named,
                                  std::vector<std::string>& warnings) const {
  if (digests_of(now) != sources) return "its sources have other contents";
  StoredOptions unnamed = options;
  for (const StoredOption& option : stored_options(named)) {
    if (std::ranges::count(options, option) == 0)
      return fmt::format("it was saved with {}\n  this run has {}", in_words(options), option.in_words());
    std::erase(unnamed, option);
  }
  // Every result names these two.
  std::erase_if(unnamed,
                [](const StoredOption& each) { return each.name == "model" || each.name == "equivalence"; });
  if (!unnamed.empty()) warnings.push_back("this run keeps the checkpoint's " + in_words(unnamed));

  std::string upgraded;
  for (const Header& header : headers_for(now)) {
    if (Header::at(header.path).digest == header.digest) continue;
    if (!header.is_systems())
      return fmt::format("its header {} has changed, or is not there", printable(header.path));
    upgraded = printable(header.path);
  }
  if (!upgraded.empty())
    warnings.push_back(fmt::format(
        "{} has changed since the checkpoint's program was compiled; the result is for that program",
        upgraded));
  return {};
}

} // namespace tracecount
