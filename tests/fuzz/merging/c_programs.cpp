#include "tests/fuzz/merging/programs.hpp"

#include <fmt/core.h>

namespace tracecount::fuzz {
namespace {

// No header is included, since most of the time of a case goes into compiling.
constexpr const char* kDeclarations = R"(
typedef unsigned long pthread_t; typedef struct { long words[5]; } pthread_mutex_t;
int pthread_create(pthread_t*, const void*, void* (*)(void*), void*), pthread_join(pthread_t, void**);
int pthread_mutex_lock(pthread_mutex_t*), pthread_mutex_unlock(pthread_mutex_t*);
void *calloc(unsigned long, unsigned long), abort(void), __VERIFIER_assume(int);
long __VERIFIER_choose(long, long);
#define GET(cell) __atomic_load_n(&cell, LOADS)
#define PUT(cell, value) __atomic_store_n(&cell, value, STORES)
#define XCHG(cell, value) __atomic_exchange_n(&cell, value, __ATOMIC_ACQ_REL)
#define ADD(cell, value) __atomic_fetch_add(&cell, value, UPDATES)
#define ASSUME(it) __VERIFIER_assume(it)
#define ASSERT(it) if (!(it)) abort()
struct node { int value; } nodes[N], *tail;
union { int all; short halves[2]; } word;
int last, mask, ticket, flag, version, order, box[N], got[N][3];
volatile long digest, doubted = -1;
pthread_mutex_t mutex;
)";

/// An expression for something that a worker can learn from the others.
std::string c_look(Dice& dice) {
  return dice.pick({"GET(box[me])", "GET(last)", "ADD(ticket, 1)", "XCHG(last, me + 1)",
                    "GET(nodes[me].value)", "GET(box[(me + 1) % N])", "GET(mask) >> me",
                    "GET(last) == me + 1", "GET(word.all) % 5"});
}

std::string c_statement(Dice& dice, bool may_nest = true) {
  if (may_nest && dice.one_in(5)) {
    const std::string guard = dice.with_numbers(
        dice.pick({"me == #", "me % 2", "seen == #", "seen == me", "__VERIFIER_choose(0, 40) == 3#"}));
    return fmt::format("if ({}) {{ {} }}", guard, c_statement(dice, false));
  }
  if (dice.one_in(3)) return "seen = " + c_look(dice) + ';';
  return dice.with_numbers(dice.pick(
      {"PUT(last, me + 1);",
       "PUT(last, #);",
       "ADD(ticket, seen + 1);",
       "__atomic_fetch_or(&mask, 1 << me, UPDATES);",
       "PUT(box[me], seen);",
       "PUT(box[(me + 1) % N], me + 1);",
       "PUT(word.halves[me % 2], 1);",
       "PUT(flag, 1);",
       "{ struct node* before = XCHG(tail, &nodes[me]); if (before) PUT(before->value, me + 1); }",
       "{ struct node* n = calloc(1, 4); PUT(n->value, me); if ((n = XCHG(tail, n))) seen = GET(n->value); }",
       "{ int none = 0; __atomic_compare_exchange_n(&last, &none, me + 1, 0, UPDATES, __ATOMIC_RELAXED); }",
       "pthread_mutex_lock(&mutex); order = me; pthread_mutex_unlock(&mutex);",
       "if (ADD(ticket, 1) > #) { pthread_mutex_lock(&mutex); return 0; }",
       "while (!GET(last)) {}",
       "while (XCHG(flag, 1)) {} order = (order + 1) % 3; __atomic_store_n(&flag, 0, __ATOMIC_RELEASE);",
       "{ int before; do { before = GET(version); seen = GET(last); } while (GET(version) != before); }",
       "{ int was; do was = GET(version); while (GET(version) != was || GET(word.all) % 2 > was); }",
       "ADD(version, 1); PUT(last, #);",
       "PUT(version, #);",
       "ASSUME(seen != 1 + #);",
       "ASSERT(seen != 2 + # || !me);",
       "__atomic_thread_fence(__ATOMIC_SEQ_CST);"}));
}

/// `main` writes round after round to the cell of each worker, and not the same to each.
std::string c_dealing(Dice& dice) {
  const int rounds = dice.between(2, 3);
  return dice.with_numbers(fmt::format(
      "for (int r = 1; r <= {}; r++) for (int i = 0; i < N; i++) PUT(box[i], {});", rounds,
      dice.pick({"(r + i + #) % 3 + 1", "(r + # * i) % 3 + 1", "(r + i + #) % 3", "(r * i + #) % 4"})));
}

/// What `main` does before it starts the workers, or while they run.
std::string c_errand(Dice& dice) {
  return dice.with_numbers(
      dice.pick({"", "", "for (int i = 0; i < N; i++) PUT(box[i], i + #);",
                 "for (int i = 0; i < N; i++) PUT(nodes[i].value, #);", "PUT(last, #); PUT(box[# % N], #);",
                 "sum = GET(ticket);", "ADD(version, 1); PUT(word.halves[0], 1);"}));
}

std::string c_check(Dice& dice, bool has_kept) {
  if (has_kept && !dice.one_in(4))
    return "for (int i = 0; i < N; i++) sum = 49 * sum + 7 * got[i][0] + got[i][1];\ndigest = sum; "
           "ASSERT(digest != doubted);";
  const std::string claim =
      dice.pick({"1", "sum < 99", "last != # || order != #", "got[N - 1][2] != 1 + # || got[0][0] != #",
                 "!tail || tail->value != 1 + #", "ticket != # || sum != #"});
  return dice.pick({"ASSUME(", "ASSERT("}) + dice.with_numbers(claim) + ");";
}

} // namespace

std::string c_program(Dice& dice) {
  const int workers = std::stoi(dice.pick({"3", "3", "3", "2", "2", "4", "4", "5", "6", "1"}));
  std::string text = fmt::format("#define N {}\n", workers);
  text += "#define LOADS __ATOMIC_" + dice.pick({"SEQ_CST", "ACQUIRE", "RELAXED"}) + '\n';
  text += "#define STORES __ATOMIC_" + dice.pick({"SEQ_CST", "RELEASE", "RELAXED"}) + '\n';
  text += "#define UPDATES __ATOMIC_" + dice.pick({"SEQ_CST", "ACQ_REL", "RELAXED"}) + kDeclarations;

  text += "void* work(void* number) { long me = (long)number; int seen = 0;\n";
  const int most_statements = workers > 4 ? 2 : 7 - workers;
  const bool is_dealt = workers <= 4 && dice.one_in(3);
  const int kept = is_dealt ? (workers == 4 ? 1 : 2) : dice.between(0, workers > 4 ? 1 : 2);
  for (int index = 0; index < kept; ++index)
    text += fmt::format("got[me][{}] = seen = {};\n", index, is_dealt ? "GET(box[me])" : c_look(dice));
  for (int left = dice.between(kept == 0 ? 1 : 0, is_dealt ? 1 : most_statements - kept); left > 0; --left)
    text += c_statement(dice) + '\n';
  text += dice.pick({"return 0;", "return 0;", "got[me][2] = seen; return 0;", "return (void*)(long)seen;"}) +
          "}\n";

  const bool is_watched = !is_dealt && workers < 6 && dice.one_in(4);
  if (is_watched)
    text += "void* watch(void* unused) { return (void*)(long)" +
            dice.pick({"GET(last)", "GET(mask)", "GET(tail)"}) + "; }\n";
  text += "int main(void) { pthread_t threads[N], watcher; void* result; long sum = 0;\n";
  if (is_watched) text += "pthread_create(&watcher, 0, watch, 0);";
  if (dice.one_in(3)) text += c_errand(dice);
  text += "\nfor (long i = 0; i < N; i++) pthread_create(&threads[i], 0, work, (void*)i);\n";
  text += is_dealt ? c_dealing(dice) : c_errand(dice);
  text += "\nfor (int i = " +
          dice.pick({"0; i < N; i++", "0; i < N; i++", "N - 1; i >= 0; i--", "0; i < N - 1; i++"}) + ") {";
  text += dice.one_in(4) ? "pthread_join(threads[i], &result); sum = 2 * sum + (long)result;"
                         : "pthread_join(threads[i], 0);";
  if (dice.one_in(3))
    text += dice.with_numbers(
        dice.pick({"sum += got[i][0];", "ASSERT(got[i][0] < 3 + #);", "got[i][1] = 0;", "PUT(last, 1);",
                   "PUT(box[i], 0);", "ASSUME(got[i][0] != 1 + # || i != #);", "PUT(version, #);"}));
  text += is_watched
              ? "}\npthread_join(watcher, &result); sum += result == &nodes[0] ? 1 : (long)result % 4;\n"
              : "}\n";
  return text + c_check(dice, kept != 0) + "\n}\n";
}

} // namespace tracecount::fuzz
