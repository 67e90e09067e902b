// Only C has spin loops, so these programs go through its front end.
#include "tests/core/with_memo.hpp"

#include "tracecount/program.hpp"

namespace tracecount::testing {
namespace {

/// Readers that retry until a version stands still, as under a sequence lock. Some writers bring an old
/// version back, so that a reader that looks doomed is not. `plain` may race, and `weak` is relaxed.
std::string versioned_program() {
  const auto writer = [] {
    std::string body;
    for (int statements = *rc::gen::inRange(2, 5); statements > 0; --statements)
      body += *rc::gen::element<std::string>("version += 2;", "version += 2;",
                                             "version++; data++; version++;", "version = 0;", "version = 2;",
                                             "data = 7;", "other = 1;", "version += 2; plain = 1;",
                                             "version += 2; PUT(weak, 1); PUT(other, 1);");
    return body;
  };
  const auto reader = [] {
    return fmt::format(
        "int before, seen; do {{ before = version; seen = {}; }} while ({}); {}",
        *rc::gen::element<std::string>("data", "data + other", "data ? other : 0", "data == 7 ? plain : 0",
                                       "GET(other) + GET(weak)"),
        *rc::gen::element<std::string>("version != before", "before % 2 || version != before",
                                       "version != before && seen != 7"),
        *rc::gen::element<std::string>("", "", "other = seen;", "assert(before != 4 || seen != 7);"));
  };
  const std::vector<std::string> bodies{reader(), writer(),
                                        *rc::gen::arbitrary<bool>() ? reader() : writer()};
  std::string text =
      "#include <assert.h>\n#include <pthread.h>\n_Atomic int version, data, other, weak; int plain;\n"
      "#define GET(cell) __c11_atomic_load(&cell, __ATOMIC_RELAXED)\n"
      "#define PUT(cell, value) __c11_atomic_store(&cell, value, __ATOMIC_RELAXED)\n";
  std::string start;
  for (std::size_t index = 0; index < bodies.size(); ++index) {
    text += fmt::format("void* f{}(void* unused) {{ {} return 0; }}\n", index, bodies[index]);
    start += fmt::format("pthread_create(&thread, 0, f{}, 0);", index);
  }
  return text + "int main(void) { pthread_t thread; " + start + " }\n";
}

TEST_CASE("leaving dead ends changes no count, and hides no bug, no race and no hang") {
  int cases = 0;
  std::map<Model, int> with_dead_ends;
  for_all(60, [&] {
    const std::string program = versioned_program();
    RC_LOG() << program;
    for (const Model model : {Model::Sc, Model::Rc20}) {
      const ExecutablePtr executable = load_program_text(program, {.model = model}).executable();
      const MemoRun leaving =
          run_memo(executable, only(Mechanism::DeadEnds), 200'000, {}, MachineKind::Interleavings);
      const MemoRun entering = run_memo(executable, {.without = all_short_cuts()}, 200'000);
      RC_ASSERT(leaving.verdict == entering.verdict);
      RC_ASSERT(!entering.used(Mechanism::DeadEnds));
      with_dead_ends[model] += leaving.used(Mechanism::DeadEnds) ? 1 : 0;
    }
    ++cases;
  });
  CHECK(2 * with_dead_ends[Model::Sc] >= cases);
  CHECK(6 * with_dead_ends[Model::Rc20] >= cases);
}

} // namespace
} // namespace tracecount::testing
