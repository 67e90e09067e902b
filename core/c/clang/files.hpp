// The files as clang sees them: the machine's, and our own headers in a folder that is on no disk.
#pragma once

#include "core/load/header.hpp"

#include <llvm/Support/VirtualFileSystem.h>

#include <map>

namespace tracecount::c {

/// Each path is looked at once, so one compilation sees one state of a file that is being edited.
class ClangFiles final : public llvm::vfs::FileSystem {
public:
  /// `name` is within `kOwnHeaders`.
  void add_own(std::string_view name, std::string_view text);

  /// Those of the machine that have been found.
  [[nodiscard]] std::vector<Header> headers() const;
  /// All that it has been asked about.
  [[nodiscard]] std::vector<std::string> paths() const;
  /// A digest of what is at these paths, and of which ones are the same file. Empty if clang could see more.
  std::optional<std::string> state_of(const std::vector<std::string>& paths);

  llvm::ErrorOr<llvm::vfs::Status> status(const llvm::Twine& path) override;
  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const llvm::Twine& path) override;
  llvm::vfs::directory_iterator dir_begin(const llvm::Twine& folder, std::error_code& error) override;
  std::error_code setCurrentWorkingDirectory(const llvm::Twine& path) override;
  [[nodiscard]] llvm::ErrorOr<std::string> getCurrentWorkingDirectory() const override;

private:
  struct Entry {
    llvm::ErrorOr<llvm::vfs::Status> status;
    std::optional<std::string> text{}; ///< of a regular file that can be read
    std::string digest{};              ///< of that, once it is needed
  };

  bool is_own(const std::string& path);
  Entry& entry_at(const std::string& path);

  llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem> machine_ = llvm::vfs::getRealFileSystem();
  llvm::vfs::InMemoryFileSystem own_;
  std::map<std::string, Entry> entries_;
  bool has_listed_a_folder_ = false;
};

} // namespace tracecount::c
