#include "core/c/clang/stand_ins.hpp"

#include "core/c/dialect.hpp"

#include <fmt/core.h>

namespace tracecount::c {
namespace {

const char* framework_of(std::string_view path, bool is_large) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  const auto is_in = [&](std::string_view folder) {
    return path.starts_with(fmt::format("{}/", folder)) ||
           path.find(fmt::format("/{}/", folder)) != std::string_view::npos;
  };
  if ((is_in("gtest") && name == "gtest.h") ||
      (is_in("gmock") && name.starts_with("gmock") && name.ends_with(".h")))
    return "gtest";
  if ((is_in("catch2") && name.starts_with("catch_") && name.ends_with(".hpp")) ||
      (is_large && is_one_of(name, "catch.hpp", "catch_amalgamated.hpp")))
    return "catch2";
  return is_large && name == "doctest.h" ? "doctest" : nullptr;
}

} // namespace

std::optional<std::string> stand_in_for_header(std::string_view path, std::optional<std::size_t> bytes) {
  constexpr std::size_t kLeastOfFramework = 50'000;
  const char* framework = framework_of(path, !bytes || *bytes >= kLeastOfFramework);
  if (framework == nullptr) return std::nullopt;
  return fmt::format("#include <{}/bits/tracecount_{}.h>\n", kOwnHeaders, framework);
}

bool is_folder_of_framework(std::string_view path) {
  return is_one_of(path.substr(0, path.find('/', 1)), "/gtest", "/gmock", "/catch2", "/doctest");
}

} // namespace tracecount::c
