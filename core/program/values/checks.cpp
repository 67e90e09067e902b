#include "core/program/values/checks.hpp"

#include "tracecount/option_values.hpp"

#include <fmt/core.h>

namespace tracecount {
namespace {

constexpr std::string_view kAdvice = "; LoadOptions::tolerated = ";

} // namespace

std::string tolerable_failure(std::string_view cause, Tolerable kind) {
  return fmt::format("{}{}{} lets this pass", cause, kAdvice, name_in(kTolerables, kind));
}

std::string cause_in(const std::string& failure) { return failure.substr(0, failure.rfind(kAdvice)); }

std::string failure_of(Check check, unsigned bits, Value a, Value b) {
  const auto overflow = [&](char sign) {
    return tolerable_failure(
        fmt::format("signed overflow: {} {} {} does not fit in {} bits", a, sign, b, bits),
        Tolerable::Arithmetic);
  };
  switch (check) {
  case Check::Sum: return overflow('+');
  case Check::Difference: return overflow('-');
  case Check::Product: return overflow('*');
  case Check::Shift:
    return tolerable_failure(fmt::format("a shift by {} of a number of {} bits", a, bits),
                             Tolerable::Arithmetic);
  case Check::Index:
    return tolerable_failure(fmt::format("index {} is out of bounds for an array of {} elements", a, b),
                             Tolerable::Bounds);
  case Check::Apart:
    return tolerable_failure(fmt::format("memcpy of {} bytes between places that overlap", b),
                             Tolerable::Bounds);
  case Check::Written:
    return tolerable_failure("read of a local that was never written", Tolerable::Uninitialised);
  case Check::Alive:
    return tolerable_failure("use of a local after its scope has ended or its function has returned",
                             Tolerable::DeadLocals);
  case Check::Status: break;
  }
  return tolerable_failure(fmt::format("the program ends with exit status {}", a), Tolerable::ExitStatus);
}

} // namespace tracecount
