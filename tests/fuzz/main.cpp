#include "tests/fuzz/targets.hpp"
#include "tracecount/errors.hpp"

#include <cstdint>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    tracecount::fuzz::TRACECOUNT_FUZZ(std::string(data, data + size));
  } catch (const tracecount::InputError&) {
  } catch (const tracecount::LimitReached&) {
  }
  return 0;
}
