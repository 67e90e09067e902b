#include "core/c/clang/cache.hpp"

#include "core/support/files/sealed_file.hpp"

#include <fmt/core.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/CachePruning.h>
#include <llvm/Support/FileSystem.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/SHA256.h>

#include <fcntl.h>
#include <link.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

namespace tracecount::c {
namespace {

constexpr std::uint64_t kMostCachedBytes = std::uint64_t{1} << 30U;
constexpr std::uint64_t kMostCachedFiles = 4000;
constexpr std::chrono::seconds kBetweenPrunings{10};

/// Tells this program, and each library that it has loaded, from any other version.
std::string identity_of_program() {
  std::string identity;
  ::dl_iterate_phdr(
      [](dl_phdr_info* part, std::size_t /*bytes*/, void* all) {
        if (struct stat file{};
            ::stat(*part->dlpi_name == 0 ? "/proc/self/exe" : part->dlpi_name, &file) == 0)
          *static_cast<std::string*>(all) += fmt::format("{} {} {}.{}\n", file.st_ino, file.st_size,
                                                         file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
        return 0;
      },
      &identity);
  return identity;
}

bool is_private(const std::string& folder) {
  struct stat found {};
  return ::lstat(folder.c_str(), &found) == 0 && S_ISDIR(found.st_mode) && found.st_uid == ::geteuid() &&
         (found.st_mode & (S_IRWXG | S_IRWXO)) == 0;
}

std::string checksum_of(const std::string& key, std::string_view value) {
  return in_hex(digest_of(value, digest_of(key))) + '\n';
}

} // namespace

std::string sha256_of(std::string_view bytes) {
  return llvm::toHex(llvm::SHA256::hash(llvm::arrayRefFromStringRef(bytes)), true);
}

Cache Cache::of_user() {
  llvm::SmallString<0> folder;
  if (const char* chosen = std::getenv("TRACECOUNT_CACHE"))
    folder = chosen;
  else if (llvm::sys::path::cache_directory(folder))
    llvm::sys::path::append(folder, "tracecount");
  if (folder.empty()) return {};
  llvm::sys::path::append(folder, "compiled");
  Cache cache;
  if (!llvm::sys::fs::create_directories(folder, true, llvm::sys::fs::owner_all) &&
      is_private(folder.str().str()))
    cache.folder_ = folder.str().str();
  cache.maker_ = sha256_of(identity_of_program());
  return cache;
}

std::string Cache::key_of(std::string_view inputs) const { return sha256_of(maker_ + sha256_of(inputs)); }

// LLVM prunes only files with this prefix.
std::string Cache::path_of(const std::string& key) const {
  return fmt::format("{}/llvmcache-{}", folder_, key);
}

std::optional<std::string> Cache::find(std::string_view inputs) const {
  if (!is_on()) return std::nullopt;
  const std::string key = key_of(inputs);
  const std::string path = path_of(key);
  if (!llvm::sys::fs::is_regular_file(path)) return std::nullopt;
  const auto file = llvm::MemoryBuffer::getFile(path, false, true, true);
  if (!file) return std::nullopt;
  const auto [checksum, value] = (*file)->getBuffer().split('\n');
  if (checksum.str() + '\n' != checksum_of(key, value)) return std::nullopt;
  ::utimensat(AT_FDCWD, path.c_str(), nullptr, 0);
  return value.str();
}

void Cache::store(std::string_view inputs, std::string_view value) const {
  if (!is_on()) return;
  const std::string key = key_of(inputs);
  llvm::SmallString<0> draft;
  if (llvm::sys::fs::createUniqueFile(path_of("%%%%%%%%%%%%"), draft,
                                      llvm::sys::fs::owner_read | llvm::sys::fs::owner_write))
    return;
  if (!(std::ofstream(draft.c_str(), std::ios::binary) << checksum_of(key, value) << value << std::flush) ||
      ::rename(draft.c_str(), path_of(key).c_str()) != 0)
    ::unlink(draft.c_str());
  llvm::CachePruningPolicy policy;
  policy.Interval = kBetweenPrunings;
  policy.MaxSizeBytes = kMostCachedBytes;
  policy.MaxSizeFiles = kMostCachedFiles;
  llvm::pruneCache(folder_, policy);
}

} // namespace tracecount::c
