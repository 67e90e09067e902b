// What the front end has made in earlier runs, kept in a folder that only this user can open.
//
// A key is a SHA-256 of all that went into an entry, and of this program and its libraries. An entry is
// written under another name and then renamed, and has a checksum that covers its key. So whatever else
// happens to the folder, an entry is found whole or not at all. No failure of the cache is an error.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace tracecount::c {

/// In hexadecimal.
std::string sha256_of(std::string_view bytes);

class Cache {
public:
  /// It keeps nothing.
  Cache() = default;
  /// In `$TRACECOUNT_CACHE`, or else in the user's folder for caches. It keeps nothing if that is set to
  /// nothing, or cannot be made private.
  static Cache of_user();

  [[nodiscard]] bool is_on() const { return !folder_.empty(); }
  [[nodiscard]] std::optional<std::string> find(std::string_view inputs) const;
  /// Drops the entries that have not been used for the longest time, if there are too many.
  void store(std::string_view inputs, std::string_view value) const;

private:
  [[nodiscard]] std::string key_of(std::string_view inputs) const;
  [[nodiscard]] std::string path_of(const std::string& key) const;

  std::string folder_;
  std::string maker_;
};

} // namespace tracecount::c
