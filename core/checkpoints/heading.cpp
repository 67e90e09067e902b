#include "core/checkpoints/heading.hpp"

#include "core/load/c_helper.hpp"

#include <fmt/format.h>

#include <utility>

namespace tracecount {
namespace {

std::vector<std::string> values_in(const StoredOptions& options, std::string_view name) {
  std::vector<std::string> values;
  for (const StoredOption& option : options)
    if (option.name == name) std::ranges::copy(option.values, std::back_inserter(values));
  return values;
}

/// With their languages, and the files from which clang takes further flags.
std::vector<Digest> digests_of(const Origin& origin, const StoredOptions& options) {
  std::vector<Digest> digests;
  for (const Source& source : origin.sources) {
    const Language language = origin.named.language.value_or(language_of(source));
    digests.push_back(digest_of(source.decoded.text, digest_of(*front_end(language).value().name)));
  }
  for (const std::string& flag : values_in(options, "compiler_flags"))
    if (flag.starts_with('@')) digests.push_back(Header::at(flag.substr(1)).digest.value_or(Digest()));
  return digests;
}

/// A file must not be able to give clang any flag that it likes, such as one that loads a plugin.
std::vector<std::string> flags_that_choose_headers(const std::vector<std::string>& flags) {
  std::vector<std::string> kept;
  bool takes_next = false;
  for (const std::string& flag : flags) {
    const bool is_argument = std::exchange(takes_next, false);
    for (const std::string_view start :
         {"-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros", "-std="})
      if (!is_argument && flag.starts_with(start)) {
        kept.push_back(flag);
        takes_next = flag == start && !flag.ends_with('=');
      }
    if (is_argument) kept.push_back(flag);
  }
  return kept;
}

/// One that is not the system's, and whose contents the others lack.
const Header* stranger_among(const std::vector<Header>& headers, const std::vector<Header>& others) {
  const auto found = std::ranges::find_if(headers, [&](const Header& each) {
    return !each.is_systems() && std::ranges::count(others, each.digest, &Header::digest) == 0;
  });
  return found == headers.end() ? nullptr : &*found;
}

std::string in_words(const StoredOptions& options) {
  std::vector<std::string> words;
  for (const StoredOption& option : options) words.push_back(option.in_words());
  return fmt::format("{}", fmt::join(words, ", "));
}

} // namespace

Heading Heading::of(std::string question, const Origin& origin) {
  return {std::move(question), digests_of(origin, origin.settled), origin.settled, origin.headers.value()};
}

std::vector<Header> Heading::headers_read_by(const Origin& origin) const {
  if (origin.headers) return *origin.headers;
  if (!front_end(origin.named.language.value_or(language_of(origin.sources.front()))).value().is_linked)
    return {};
  CRequest request = request_for(origin.sources, origin.named);
  request.only_lists_headers = true;
  request.defines = values_in(options, "defines");
  request.include_directories = values_in(options, "include_directories");
  for (const std::string& folder : values_in(options, "build_directory")) request.build_directory = folder;
  if (request.compiler_flags.empty())
    request.compiler_flags = flags_that_choose_headers(values_in(options, "compiler_flags"));
  return decode<CAnswer>(ask_helper(request, origin.named.limits)).headers;
}

std::string Heading::objection_to(const Origin& origin, std::vector<std::string>& warnings) const {
  if (digests_of(origin, options) != sources) return "its sources have other contents, or another language";
  StoredOptions unnamed = options;
  for (const StoredOption& option : stored_options(origin.named)) {
    if (std::ranges::count(options, option) == 0)
      return fmt::format("it was saved with {}\n  this run has {}", in_words(options), option.in_words());
    std::erase(unnamed, option);
  }
  // Every result names these two.
  std::erase_if(unnamed,
                [](const StoredOption& each) { return each.name == "model" || each.name == "equivalence"; });
  if (!unnamed.empty()) warnings.push_back("this run keeps the checkpoint's " + in_words(unnamed));

  const std::vector<Header> now = headers_read_by(origin);
  for (const Header* stranger : {stranger_among(now, headers), stranger_among(headers, now)})
    if (stranger != nullptr)
      return fmt::format("its headers are not those that would be read now; see {}",
                         printable(stranger->path));
  const auto upgraded = std::ranges::find_if(now, [&](const Header& each) {
    const auto then = std::ranges::find(headers, each.path, &Header::path);
    return then != headers.end() && then->digest != each.digest;
  });
  if (upgraded == now.end()) return {};
  if (!upgraded->is_systems()) return fmt::format("its header {} has changed", printable(upgraded->path));
  warnings.push_back(fmt::format(
      "{} has changed since the checkpoint's program was compiled; the result is for that program",
      printable(upgraded->path)));
  return {};
}

} // namespace tracecount
