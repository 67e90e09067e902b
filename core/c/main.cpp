// tracecount-c: compiles the files of a program with clang, links them, and lowers the IR to bytecode.
#include "core/c/compile.hpp"
#include "core/support/bytes/bytes.hpp"
#include "core/support/files/text_input.hpp"

#include <cstdlib>
#include <iostream>

namespace tracecount::c {

/// In core/migrations/c.
std::string answer_as_released(const CRequest& request);

} // namespace tracecount::c

int main() {
  using namespace tracecount;
  try {
    const auto request = decode<CRequest>(read_bytes("-"));
    std::cout << (request.former_format
                      ? c::answer_as_released(request)
                      : encode(c::compile(request, c::todays_dialect(request), c::Cache::of_user()).answer))
              << std::flush;
    std::_Exit(std::cout ? 0 : 1); // LLVM takes milliseconds to destroy its globals
  } catch (const std::exception& error) {
    std::cerr << error.what();
    return c::kBadInput;
  }
}
