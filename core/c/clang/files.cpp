#include "core/c/clang/files.hpp"

#include "core/c/clang/cache.hpp"
#include "core/c/clang/stand_ins.hpp"
#include "core/c/dialect.hpp"

#include <fmt/core.h>
#include <llvm/Support/Path.h>

namespace tracecount::c {
namespace {

class OpenText final : public llvm::vfs::File {
public:
  OpenText(llvm::vfs::Status status, llvm::StringRef text) : status_(std::move(status)), text_(text) {}

  llvm::ErrorOr<llvm::vfs::Status> status() override { return status_; }
  llvm::ErrorOr<std::unique_ptr<llvm::MemoryBuffer>> getBuffer(const llvm::Twine& name,
                                                               std::int64_t /*bytes*/, bool /*ends_in_zero*/,
                                                               bool /*may_change*/) override {
    return llvm::MemoryBuffer::getMemBufferCopy(text_, name);
  }
  std::error_code close() override { return {}; }

private:
  llvm::vfs::Status status_;
  llvm::StringRef text_;
};

llvm::vfs::Status with_size(const llvm::vfs::Status& old, std::size_t bytes) {
  return {old.getName(), old.getUniqueID(), old.getLastModificationTime(), old.getUser(), old.getGroup(),
          bytes,         old.getType(),     old.getPermissions()};
}

} // namespace

void ClangFiles::add_own(std::string_view name, std::string_view text) {
  own_.addFile(fmt::format("{}/{}", kOwnHeaders, name), 0, llvm::MemoryBuffer::getMemBufferCopy(text));
}

// A framework need not be installed. clang asks for a folder before it asks for a file in it.
bool ClangFiles::is_own(const std::string& path) {
  if (!path.starts_with(kOwnHeaders)) return false;
  if (const std::optional<std::string> text = stand_in_for_header(path, std::nullopt))
    own_.addFile(path, 0, llvm::MemoryBuffer::getMemBufferCopy(*text));
  else if (is_folder_of_framework(std::string_view(path).substr(kOwnHeaders.size())) &&
           !llvm::sys::path::has_extension(path))
    own_.addFile(path + "/.folder", 0, llvm::MemoryBuffer::getMemBufferCopy(""));
  return true;
}

ClangFiles::Entry& ClangFiles::entry_at(const std::string& path) {
  if (const auto known = entries_.find(path); known != entries_.end()) return known->second;
  Entry entry{machine_->status(path)};
  if (entry.status && entry.status->isRegularFile())
    if (const auto text = machine_->getBufferForFile(path, -1, false, true)) {
      entry.text = stand_in_for_header(path, (*text)->getBufferSize()).value_or((*text)->getBuffer().str());
      entry.status = with_size(*entry.status, entry.text->size());
    }
  return entries_.emplace(path, std::move(entry)).first->second;
}

std::vector<Header> ClangFiles::headers() const {
  std::vector<Header> found;
  for (const auto& [path, entry] : entries_)
    if (entry.status && !entry.status->isDirectory())
      found.push_back({path, entry.text ? std::optional(digest_of(*entry.text)) : std::nullopt});
  return found;
}

std::vector<std::string> ClangFiles::paths() const {
  std::vector<std::string> all;
  all.reserve(entries_.size());
  for (const auto& [path, entry] : entries_) all.push_back(path);
  return all;
}

// `#pragma once` tells files apart by more than their contents.
std::optional<std::string> ClangFiles::state_of(const std::vector<std::string>& paths) {
  if (has_listed_a_folder_) return std::nullopt;
  std::map<llvm::sys::fs::UniqueID, std::size_t> numbers;
  std::string state;
  for (const std::string& path : paths) {
    Entry& entry = entry_at(path);
    if (entry.status && !entry.status->isDirectory() && !entry.text) return std::nullopt;
    if (entry.text && entry.digest.empty()) entry.digest = sha256_of(*entry.text);
    state += entry.status
                 ? fmt::format("{} {}\n", entry.digest,
                               numbers.try_emplace(entry.status->getUniqueID(), numbers.size()).first->second)
                 : fmt::format("error {}\n", entry.status.getError().value());
  }
  return sha256_of(state);
}

llvm::ErrorOr<llvm::vfs::Status> ClangFiles::status(const llvm::Twine& path) {
  return is_own(path.str()) ? own_.status(path) : entry_at(path.str()).status;
}

llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> ClangFiles::openFileForRead(const llvm::Twine& path) {
  if (is_own(path.str())) return own_.openFileForRead(path);
  const Entry& entry = entry_at(path.str());
  if (!entry.status) return entry.status.getError();
  if (!entry.text) return machine_->openFileForRead(path);
  return std::make_unique<OpenText>(*entry.status, *entry.text);
}

llvm::vfs::directory_iterator ClangFiles::dir_begin(const llvm::Twine& folder, std::error_code& error) {
  has_listed_a_folder_ = true;
  return machine_->dir_begin(folder, error);
}

std::error_code ClangFiles::setCurrentWorkingDirectory(const llvm::Twine& /*path*/) {
  return std::make_error_code(std::errc::operation_not_supported);
}

llvm::ErrorOr<std::string> ClangFiles::getCurrentWorkingDirectory() const {
  return machine_->getCurrentWorkingDirectory();
}

} // namespace tracecount::c
