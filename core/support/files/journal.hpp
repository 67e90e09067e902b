// A file of named sections that is saved often and grows large, so a save writes only what is new.
//
// It has a line `tracecount KIND VERSION`, a line with the length and the CRC-64 of what is *committed*, and
// then records. A record adds a chunk of bytes to a section, or clears the section. A commit puts the new
// records on the disk, and only then rewrites the second line, which lies within one sector. So after any
// crash the file is as some commit has left it, and what lies beyond that length is ignored.
//
// A new file, and one of which more than half has been cleared, is written beside its place and renamed.
#pragma once

#include "core/support/files/sealed_file.hpp"

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

namespace tracecount {

class Journal {
public:
  /// Empty. Its first commit replaces any file of that name.
  Journal(FileFormat format, std::filesystem::path path) : format_(format), path_(std::move(path)) {}
  /// Of a file that has this version. Throws InputError if it is damaged, or another journal has it open.
  static Journal open(FileFormat format, std::filesystem::path path);
  /// Of the file's first line, as `version_of` gives it; empty if there is no file.
  static std::optional<unsigned> version_at(FileFormat format, const std::filesystem::path& path);

  // These see what is not yet committed, too.
  [[nodiscard]] std::uint64_t bytes_in(const std::string& section) const;
  void for_each_chunk(const std::string& section, const std::function<void(std::string_view)>& visit) const;

  // These throw InputError if they cannot write. From then on each commit does, so that none is half a save.
  void add(const std::string& section, std::string_view chunk);
  void clear(const std::string& section);
  void commit();

private:
  /// An open file. While it has the name of a draft, it is removed when it is closed.
  struct File {
    int descriptor = -1;
    std::filesystem::path draft{};
    std::filesystem::path target{};
  };
  struct Closer {
    void operator()(File* file) const;
  };
  struct Chunk {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };
  /// It follows a byte that has its length.
  struct RecordHead {
    std::string section;
    std::optional<std::uint64_t> size; ///< of the chunk; empty if it clears the section
  };

  [[nodiscard]] std::string second_line() const;
  [[nodiscard]] std::uint64_t start() const { return first_line(format_).size() + second_line().size(); }
  [[nodiscard]] std::string read(Chunk chunk) const;
  void index_records();
  void note(const RecordHead& head, std::uint64_t offset);
  void append(const RecordHead& head, std::string_view chunk);
  void open_file(const std::filesystem::path& path, int flags);
  void flush();
  void write(std::uint64_t offset, std::string_view bytes);
  /// Of a system call.
  void require(bool success);

  FileFormat format_;
  std::filesystem::path path_;
  std::unique_ptr<File, Closer> file_;
  std::map<std::string, std::vector<Chunk>> sections_;
  std::uint64_t length_ = 0; ///< of the records in the file; `unwritten_` follows them
  Digest digest_{};
  std::string unwritten_;
  int error_ = 0;
};

} // namespace tracecount
