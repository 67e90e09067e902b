// Only C starts threads and joins them, so these programs go through its front end.
#include "tests/core/with_memo.hpp"

#include "core/graph/run.hpp"
#include "tracecount/program.hpp"

namespace tracecount::testing {
namespace {

/// Three workers that differ in their number, their node and their block. Some statements treat one of them
/// specially, and `main` may look at only one or doubt only one.
std::string harness() {
  const auto statement = [] {
    return *rc::gen::element<std::string>(
        "seen = XCHG(last, me + 1);", "seen = XCHG(last, me + 1);", "PUT(last, me + 1);", "seen = GET(last);",
        "if (GET(last) == me + 1) seen = 1;", "OR(mask, 1 << me);", "seen = ADD(ticket, 1);",
        "{ struct node* before = XCHG(tail, &nodes[me]); if (before) PUT(before->value, me + 1); }",
        "{ struct node* fresh = calloc(1, sizeof *fresh); PUT(fresh->value, me + 1); "
        "if ((fresh = XCHG(tail, fresh))) seen = GET(fresh->value); }",
        "seen = GET(nodes[me].value);",
        "{ int none = 0; atomic_compare_exchange_strong(&last, &none, me + 1); }",
        "pthread_mutex_lock(&mutex); order = me; pthread_mutex_unlock(&mutex);", "while (!GET(last)) {}",
        "if (me == 0) seen = GET(ticket);", "if (seen == 2) ADD(ticket, 1);",
        "atomic_thread_fence(memory_order_seq_cst);");
  };
  const std::string body = statement() + statement() + (*rc::gen::arbitrary<bool>() ? statement() : "");
  return fmt::format(
      R"(#include <assert.h>
    #include <pthread.h>
    #include <stdatomic.h>
    #include <stdlib.h>
    #define GET(cell) atomic_load_explicit(&cell, memory_order_{0})
    #define PUT(cell, value) atomic_store_explicit(&cell, value, memory_order_{1})
    #define XCHG(cell, value) atomic_exchange_explicit(&cell, value, memory_order_acq_rel)
    #define ADD(cell, value) atomic_fetch_add_explicit(&cell, value, memory_order_relaxed)
    #define OR(cell, value) atomic_fetch_or(&cell, value)
    struct node {{ atomic_int value; }} nodes[3];
    struct node* _Atomic tail;
    atomic_int last, mask, ticket;
    int results[3], order;
    pthread_mutex_t mutex;
    void* work(void* number) {{ int me = (long)number, seen = 0; {2} results[me] = seen; return 0; }}
    int main(void) {{
      pthread_t threads[3];
      for (long i = 0; i < 3; i++) pthread_create(&threads[i], 0, work, (void*)i);
      for (int i = 0; i < 3; i++) {{ pthread_join(threads[i], 0); {3} }}
      {4}
    }})",
      *rc::gen::element<std::string>("relaxed", "acquire", "seq_cst"),
      *rc::gen::element<std::string>("relaxed", "release", "seq_cst"), body,
      *rc::gen::element<std::string>("", "", "", "assert(results[i] < 9);", "if (GET(last) == 9) abort();"),
      *rc::gen::element<std::string>(
          "", "", "assert(results[0] + results[1] + results[2] < 99);", "assert(results[2] < 99);",
          "assert(results[1] != 3);", "assert(results[2] != 1);",
          "assert(results[2] != 1 || results[0] != 3);", "assert(last != 1 || order != 2);",
          "void __VERIFIER_assume(int); __VERIFIER_assume(last != 2);"));
}

TEST_CASE(
    "swapping workers and taking main out, alone or with helpers, change no count and hide no bug or hang") {
  int cases = 0;
  int swapped = 0;
  int bugs = 0;
  int helped = 0;
  for_all(120, [&] {
    const std::string program = harness();
    const Model model = *rc::gen::element(Model::Sc, Model::Tso, Model::Pso, Model::Rc11, Model::Rc20);
    RC_LOG() << name_of(model) << '\n' << program;
    const ExecutablePtr executable =
        load_program_text(program, {.model = model, .language = Language::C, .tolerated = {Tolerable::Hangs}})
            .executable();
    const MemoRun plain = run_memo(executable, {.without = all_short_cuts()}, 100'000);
    const MemoRun crew = run_memo(executable, {.eager_after = 0}, 100'000);
    RC_ASSERT(crew.verdict == plain.verdict);
    RC_ASSERT(!plain.used(Mechanism::Symmetry));
    const MemoRun team = run_memo(executable, {.eager_after = 0}, 100'000, {.helpers = 2, .is_eager = true});
    RC_ASSERT(team.verdict == plain.verdict);
    helped += team.used(Mechanism::Symmetry) && team.effort.helpers_steps > 50 ? 1 : 0;
    ++cases;
    swapped += crew.used(Mechanism::Symmetry) ? 1 : 0;
    bugs += plain.verdict == "a bug" ? 1 : 0;
  });
  CHECK(3 * swapped >= cases);
  CHECK(bugs > 0);
  CHECK(helped > 0);
}

/// Tells executions apart by one variable, and by how many threads have failed.
class OneVariable final : public Endings {
public:
  explicit OneVariable(std::string name) : name_(std::move(name)) {}

  Ending ending_of(Automaton& automaton, const World& world) override {
    const auto failed = std::ranges::count_if(
        world.states(), [&](StateId each) { return automaton.action(each).has_failed; });
    return make_id<Ending>(static_cast<std::size_t>(8 * value_in(automaton, world) + failed));
  }
  bool shows(const Automaton& automaton, Location cell) override { return automaton.describe(cell) == name_; }
  void note_failure(Automaton& automaton, StateId thread) override {
    failures.insert(automaton.inspect(thread).stop.failure);
  }
  void put_key(std::string& key, Automaton& automaton, const World& world) override {
    put(key, value_in(automaton, world));
  }

  std::set<std::string> failures;

private:
  Value value_in(const Automaton& automaton, const World& world) {
    for (const auto& [address, cell] : automaton.locations())
      if (shows(automaton, cell)) return world.value(automaton, cell);
    return 0;
  }

  std::string name_;
};

TEST_CASE("a crew changes no outcome, and lists no failure that no run has") {
  int cases = 0;
  int swapped = 0;
  for_all(45, [&] {
    const std::string program = harness();
    const Model model = *rc::gen::element(Model::Sc, Model::Tso, Model::Rc11);
    const std::string shown = *rc::gen::element<std::string>("ticket", "mask", "last", "results[1]");
    RC_LOG() << name_of(model) << ", " << shown << '\n' << program;
    Bytecode source = *load_program_text(program, {.language = Language::C, .tolerated = {Tolerable::Hangs}})
                           .executable()
                           ->source;
    source.failures_end_threads = true;
    const ExecutablePtr executable = prepare(std::make_shared<const Bytecode>(source), model, Values::All);
    const auto outcomes_with = [&](MergingOptions options) {
      OneVariable endings(shown);
      options.endings = &endings;
      ModelMemo memo(executable, machine_for(*executable), options);
      RC_PRE(memo.run({}, 100'000) == MemoStatus::Done);
      swapped += memo.effort().mechanisms.contains(Mechanism::Symmetry) ? 1 : 0;
      return encode(memo.tally().parts) + encode(endings.failures);
    };
    RC_ASSERT(outcomes_with({.without = all_short_cuts()}) == outcomes_with(only(Mechanism::Crew)));
    ++cases;
  });
  CHECK(4 * swapped >= cases);
}

TEST_CASE("with a crew, each execution still has exactly one number") {
  int cases = 0;
  int swapped = 0;
  for_all(30, [&] {
    const std::string program = harness();
    const Model model = *rc::gen::element(Model::Sc, Model::Pso, Model::Rc11);
    RC_LOG() << name_of(model) << '\n' << program;
    const ExecutablePtr executable =
        load_program_text(program, {.model = model, .language = Language::C, .tolerated = {Tolerable::Hangs}})
            .executable();
    RC_PRE(run_memo(executable, {}, 20'000).verdict != "a bug");
    const auto executions_with = [&](const MergingOptions& options) {
      ModelMemo memo(executable, machine_for(*executable), options);
      RC_PRE(memo.run({}) == MemoStatus::Done && memo.counted() < 200);
      swapped += memo.effort().mechanisms.contains(Mechanism::Symmetry) ? 1 : 0;
      Automaton replayer(prepare(executable->source, model, Values::All));
      std::multiset<std::string> all;
      while (all.size() < memo.counted()) {
        if (const std::optional<Witness> witness = memo.execution(all.size())) {
          all.insert(signature(execution_of(replayer, run_of(replayer, memo.automaton(), *witness))));
          continue;
        }
        all.clear();
        memo.run({});
      }
      return all;
    };
    RC_ASSERT(executions_with({.without = all_short_cuts()}) == executions_with(only(Mechanism::Crew)));
    ++cases;
  });
  CHECK(4 * swapped >= cases);
}

// The random runs before a search miss this order of the workers, and the normal form need not have it.
TEST_CASE("main is tried on every order of the workers") {
  const ExecutablePtr executable = load_program_text(R"(#include <assert.h>
    #include <pthread.h>
    _Atomic int ticket; int got[7];
    void* work(void* me) { got[(long)me] = ticket++; return 0; }
    int main(void) { pthread_t threads[7]; int number = 0;
      for (long i = 0; i < 7; i++) pthread_create(&threads[i], 0, work, (void*)i);
      for (int i = 0; i < 7; i++) pthread_join(threads[i], 0);
      for (int i = 0; i < 7; i++) number = 10 * number + got[i];
      assert(number != 5163042); })")
                                       .executable();
  ModelMemo memo(executable, MachineKind::Interleavings, only(Mechanism::Crew));
  check_contains(message_of<ProgramBug>([&] { memo.run({}); }), "5163042");
}

} // namespace
} // namespace tracecount::testing
