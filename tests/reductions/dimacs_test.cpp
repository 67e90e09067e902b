#include "tests/testing.hpp"

#include "reductions/formulas/dimacs.hpp"
#include "reductions/witness/model_count.hpp"

namespace tracecount::testing {
namespace {

Dimacs dimacs_of(const std::string& bytes) { return read_dimacs(decode_text("f.cnf", bytes)); }

TEST_CASE("DIMACS is read as it really comes") {
  using namespace std::string_literals;
  for (const std::string& text :
       {"p cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n\n"s, "c\xFF\0\r 7 0\np  cnf\t3 2\r\n 1\n-2\n0 2 +3 0"s,
        "p cnf 3 2 c sizes\n1 -2 0 c first\nc between\n2 3 0\n"s}) {
    const Dimacs dimacs = dimacs_of(text);
    CHECK(print_dimacs(dimacs.formula) == "p cnf 3 2\n1 -2 0\n2 3 0\n");
    CHECK(dimacs.warnings.empty());
  }
  CHECK(count_models(parse_dimacs("p cnf 0 0")) == 1);
  CHECK(count_models(parse_dimacs("p cnf 2 2\n1 0\n0\n")) == 0);
  CHECK(count_models(parse_dimacs("p cnf 3 2\n1 1 0\n2 -2 0\n")) == 4);
}

TEST_CASE("what is repaired or ignored gets a warning, and no clause is dropped") {
  const std::vector<std::tuple<std::string, int, std::string>> cases{
      {"1 0\n-3 0\n", 2, "f.cnf:1: no 'p cnf' header"},
      {"p cnf 2 1\n1 0\n2 0\n", 1, "f.cnf:1: the header declares 1 clauses, but the file has 2"},
      {"p cnf 1 2\n1 0\n3 0\n", 2, "f.cnf:3: the header declares 1 variables"},
      {"p cnf 2 1\n1 0\n0\n", 2, "f.cnf:3: a stray 0 is ignored"},
      {"p cnf 2 5\n1 0\n0\n", 0, "f.cnf:3: a lone 0 is read as the empty clause"},
      {"p cnf 2 2\n1 0\n2", 1, "f.cnf:3: the last clause has no closing 0"},
      {"p cnf 3 2\nx1 -2 3 0\nx 1 0\n", 2, "f.cnf:2: XOR lines are honoured"}};
  for (const auto& [text, models, warning] : cases) {
    const Dimacs dimacs = dimacs_of(text);
    CHECK(count_models(dimacs.formula, {}, 1U << 30U).models == models);
    check_contains(dimacs.warnings.at(0), warning);
  }
}

TEST_CASE("bad DIMACS is refused with its line and cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "not a DIMACS file"},
      {"p cnf 2147483648 1\n", "f.cnf:1: the header declares more variables than the limit"},
      {"p cnf 2 1\n99999999999999999999999 0\n", "f.cnf:2: the literal"},
      {"p cnf 2 1\n1 two 0\n", "f.cnf:2: expected a literal, found 'two'"},
      {"p cnf 2 1\n1 -0\n", "expected a literal"},
      {"p cnf 2\n", "needs the number of clauses"},
      {"p cnf 2 1 1 0\n", "follows the header"},
      {"p wcnf 2 1\n1 2 0\n", "f.cnf:1: MaxSAT is not supported"},
      {"p wcnf 2 1 9\n9 1 0\n", "MaxSAT is not supported"},
      {"p dnf 2 1\n", "'dnf' is not supported"},
      {"p cnf 1 1\np cnf 1 1\n", "a second header"},
      {"p cnf 2 2\n1 0\n%\n2 0\n", "f.cnf:4: '2' follows the closing '%'"},
      {"p cnf 2 1\ne 1 0\n", "QDIMACS"},
      {"\x1F\x8B\x08", "gzip data is damaged"}};
  for (const auto& each : cases)
    check_contains(message_of<InputError>([&] { dimacs_of(each.first); }), each.second);
}

} // namespace
} // namespace tracecount::testing
