// Only C spins, starts threads and joins them, so these programs go through its front end.
#include "tests/classes/classes.hpp"

#include "core/search/fixed_tree.hpp"

namespace tracecount::testing {
namespace {

/// Tries every thread at every step, with no path, key or lemma.
class PlainBoundedSearch {
public:
  explicit PlainBoundedSearch(const ExecutablePtr& executable) : machine_(executable) {
    visit(ThreadId::None, executable->program.preemptions.value());
  }
  [[nodiscard]] std::size_t executions() const { return complete_.size(); }

private:
  void visit(ThreadId last, std::uint32_t left) {
    Automaton& automaton = machine_.automaton();
    RC_PRE(seen_.size() < 100'000U);
    const std::string trace = encode(histories_);
    if (!seen_.emplace(trace, last, left).second) return;
    const bool goes_on =
        machine_.enabled(world_, last) &&
        !waiting_.must_wait(world_.state(last), [&](Location cell) { return world_.value(automaton, cell); });
    bool is_over = true;
    for (const ThreadId thread : std::vector(automaton.threads())) {
      if (!machine_.enabled(world_, thread)) continue;
      is_over = false;
      const std::uint32_t price = goes_on && thread != last ? 1 : 0;
      if (price > left) continue;
      const ScMachine::Change change = machine_.step(world_, {thread});
      std::size_t& writes = writes_[change.touch.location];
      histories_.grow_to(thread).push_back(writes);
      writes += change.touch.writes ? 1 : 0;
      visit(thread, left - price);
      writes -= change.touch.writes ? 1 : 0;
      histories_[thread].pop_back();
      machine_.undo(world_, change);
    }
    if (is_over && machine_.outcome(world_, false) == Outcome::Complete) complete_.insert(trace);
  }

  ScMachine machine_;
  Waiting waiting_{machine_.automaton()};
  World world_ = machine_.start();
  std::map<Location, std::size_t> writes_;
  IdVector<ThreadId, std::vector<std::size_t>> histories_ =
      decltype(histories_)(8); ///< the writes before each event
  std::set<std::tuple<std::string, ThreadId, std::uint32_t>> seen_;
  std::set<std::string> complete_;
};

template <class Search> std::size_t leaves_below(Search& search, typename Search::Node node) {
  std::vector<typename Search::Move> moves;
  skip_single_children(search, node, moves);
  std::size_t leaves = moves.empty() && search.is_complete(node) ? 1 : 0;
  for (const typename Search::Move move : moves) {
    typename Search::Node child = node;
    search.advance(child, move);
    leaves += leaves_below(search, std::move(child));
  }
  return leaves;
}

std::string waiting_c_program() {
  const auto statement = [] {
    return *rc::gen::element<std::string>(
        "x = 1;", "y = x;", "x++;", "y = 1;", "(void)y;", "while (!x) {}", "while (x + y < 2) {}",
        "while (atomic_exchange(&held, 1)) {} y++; held = 0;",
        "pthread_mutex_lock(&m); x++; pthread_mutex_unlock(&m);",
        "pthread_mutex_lock(&m); (void)y; pthread_mutex_unlock(&m);", "sem_post(&s);",
        "sem_wait(&s); sem_post(&s);",
        "{ int old = x; while (!atomic_compare_exchange_strong(&x, &old, old + 1)) {} }");
  };
  std::string program = "#include <pthread.h>\n#include <semaphore.h>\n#include <stdatomic.h>\n"
                        "atomic_int x, y, held; pthread_mutex_t m; sem_t s;\n";
  for (const char* name : {"a", "b", "c"})
    program += fmt::format("void* {}(void* _) {{ {} {} return 0; }}\n", name, statement(), statement());
  return program +
         fmt::format(
             "int main(void) {{ pthread_t t[3]; sem_init(&s, 0, 1); pthread_create(t, 0, a, 0);"
             "pthread_create(t + 1, 0, b, 0); pthread_create(t + 2, 0, c, 0); {} pthread_join(t[0], 0); {} "
             "pthread_join(t[1], 0); pthread_join(t[2], 0); }}",
             *rc::gen::element<std::string>("", "x = 1;"), *rc::gen::element<std::string>("", "y = 1;"));
}

TEST_CASE("greed, dominance and keys change no count of a program that spins, waits and joins") {
  int cases = 0;
  int with_both = 0;
  for_all(30, [&] {
    const std::string text = waiting_c_program();
    RC_LOG() << text;
    const Program program = load_program_text(text, {.model = Model::Sc,
                                                     .language = Language::C,
                                                     .tolerated = {Tolerable::Hangs},
                                                     .preemptions = *rc::gen::element(0U, 1U, 1U, 2U)});
    settle(program.executable(), [&](const ExecutablePtr& executable) {
      const std::size_t wanted = PlainBoundedSearch(executable).executions();
      RC_ASSERT(count(executable).executions == wanted);
      BoundedMachine machine(executable, Undo::No);
      CodeFacts facts(machine.automaton(), Rivals::Conflicting);
      SleepSetSearch search(machine, facts);
      RC_ASSERT(leaves_below(search, search.root()) == wanted);
      ++cases;
      with_both += machine.savings().by_greed != 0 && machine.savings().by_dominance != 0 ? 1 : 0;
    });
  });
  CHECK(3 * with_both >= cases);
}

/// Workers that differ in their number alone. Some of their rounds are doomed once another has got on.
std::string retrying_crew() {
  const auto statement = [] {
    return *rc::gen::element<std::string>(
        "x = me;", "y = x;", "x++;", "while (atomic_exchange(&held, 1)) {} y = me; held = 0;",
        "pthread_mutex_lock(&m); x++; pthread_mutex_unlock(&m);",
        "{ int before; do { before = x; (void)y; } while (x != before); } x++;",
        "for (int old; old = x, !atomic_compare_exchange_strong(&x, &old, old + 1);) {}");
  };
  return fmt::format(R"(#include <pthread.h>
    #include <stdatomic.h>
    atomic_int x, y, held; pthread_mutex_t m; void __VERIFIER_assume(int);
    void* work(void* number) {{ int me = (long)number; {} {} return 0; }}
    int main(void) {{
      pthread_t t[3];
      for (long i = 0; i < 3; i++) pthread_create(t + i, 0, work, (void*)(i + 1));
      for (int i = 0; i < 3; i++) pthread_join(t[i], 0);
      {}
    }})",
                     statement(), statement(),
                     *rc::gen::element<std::string>("", "", "__VERIFIER_assume(x != 7);"));
}

TEST_CASE("crews and dead ends change no count under a bound") {
  int cases = 0;
  std::map<Mechanism, int> used;
  for_all(30, [&] {
    const std::string text = retrying_crew();
    RC_LOG() << text;
    const ExecutablePtr executable =
        load_program_text(text, {.model = Model::Sc, .preemptions = *rc::gen::element(0U, 1U, 1U, 2U)})
            .executable();
    const MemoRun eager = run_memo(executable, {.eager_after = 0}, 200'000);
    RC_ASSERT(eager.verdict == std::to_string(PlainBoundedSearch(executable).executions()));
    ++cases;
    for (const Mechanism each : eager.effort.mechanisms) ++used[each];
  });
  CHECK(2 * used[Mechanism::Symmetry] >= cases);
  CHECK(8 * used[Mechanism::DeadEnds] >= cases);
}

} // namespace
} // namespace tracecount::testing
