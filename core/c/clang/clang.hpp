// Running clang on one file of C or C++.
#pragma once

#include "core/c/dialect.hpp"
#include "core/load/c_request.hpp"
#include "core/support/workers/process.hpp"

#include <filesystem>
#include <set>

namespace tracecount::c {

/// Where the debugging information says that the headers of headers/ are.
inline constexpr std::string_view kOwnHeaders = "/tracecount-headers";

class Clang {
public:
  Clang(const CRequest& request, const Dialect& dialect, Deadline deadline)
      : request_(request), dialect_(dialect), deadline_(std::move(deadline)) {}

  /// Nothing is optimised, so every access of the source is in the IR. Throws InputError with clang's errors.
  std::string bitcode_of(const CFile& file);

  /// Only preprocesses it, for `headers`.
  void look_through(const CFile& file);

  // About all files so far.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// Those of the warnings that tell of runs which are missing.
  [[nodiscard]] const std::vector<std::string>& gaps() const { return gaps_; }
  /// Their paths, without those of the dialect.
  [[nodiscard]] const std::set<std::string>& headers() const { return headers_; }

private:
  enum class Goal : std::uint8_t { Bitcode, BitcodeWithCleanups, UsesOfMacros, Headers };

  [[nodiscard]] std::vector<std::string> command_for(const CFile& file, bool is_cpp) const;
  [[nodiscard]] ProcessResult run(const CFile& file, bool is_cpp, const std::string& prelude,
                                  Goal goal = Goal::Bitcode);
  void note_headers(const std::filesystem::path& list);
  void note_used_macros(const std::string& errors);
  [[nodiscard]] std::vector<std::string_view> unused_macros() const;
  void note_warnings(const CFile& file, const std::string& errors, bool macros_were_marked);

  const CRequest& request_;
  const Dialect& dialect_;
  Deadline deadline_;
  std::set<std::string> headers_;
  std::vector<std::string> warnings_;
  std::vector<std::string> gaps_;
  std::set<std::string_view> used_macros_;
};

} // namespace tracecount::c
