// Files of tests. Our headers for the frameworks leave a record of each case
// (headers/bits/tracecount_tests.h). A program runs just one, and the others go, so that they cost its search
// nothing.
#pragma once

#include "core/load/c_request.hpp"

#include <llvm/IR/Module.h>

namespace tracecount::c {

struct ChosenTests {
  std::vector<TestCase> tests{};
  std::optional<std::string> gap{}; ///< for the program
};

/// Gives the cases that the request asks for; none if the program is no test. If there is one, `main` then
/// runs it. Throws InputError if a name fits no case.
ChosenTests choose_tests(llvm::Module& module, const CRequest& request);

/// For a file that has only been brought in for its functions.
void drop_tests(llvm::Module& module);

} // namespace tracecount::c
