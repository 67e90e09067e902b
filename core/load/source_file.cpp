#include "core/load/front_end.hpp"
#include "tracecount/source.hpp"

namespace tracecount {

SourceFile SourceFile::read(const std::string& path) { return {path, read_bytes(path)}; }

std::string SourceFile::name() const { return path == "-" ? "<stdin>" : printable(path); }

std::string SourceFile::text() const {
  Source source = Source::of_file(path, bytes);
  return source.is_bitcode() ? "" : std::move(source.decoded.text);
}

Language SourceFile::language() const { return language_of(Source::of_file(path, bytes)); }

Language language_of_path(const std::string& path) { return language_of({{}, path}); }

std::vector<Source> sources_of(std::span<const SourceFile> files) {
  std::vector<Source> sources;
  sources.reserve(files.size());
  for (const SourceFile& file : files) sources.push_back(Source::of_file(file.path, file.bytes));
  return sources;
}

Program load_source_files(std::span<const SourceFile> files, const LoadOptions& options) {
  return load_sources(sources_of(files), options);
}

Program load_program_files(const std::vector<std::string>& paths, const LoadOptions& options) {
  std::vector<SourceFile> files;
  std::ranges::transform(paths, std::back_inserter(files), SourceFile::read);
  return load_source_files(files, options);
}

} // namespace tracecount
