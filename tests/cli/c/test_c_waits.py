"""The waits whose failed rounds do more than read. No bug may be lost with those rounds, and none made up."""

import random
import unittest

from c_support import HANGS, SC, CppTest, seeds
from support import SANITIZED

PRELUDE = """#include <sched.h>
#include <time.h>
atomic_int flag; int busy, copy, depth, done, noticed; pthread_mutex_t mutex; pthread_cond_t changed;
#define LOCKED(...) pthread_mutex_lock(&mutex); __VA_ARGS__; pthread_mutex_unlock(&mutex);
"""


class RandomWait:
    """A thread waits for a flag that goes from 0 over 1 to 2. A third thread may meddle with what it writes."""

    def __init__(self, seed):
        self.pick = random.Random(seed).choice

    def restoring(self):
        body = self.pick(["copy = flag; seen = copy;", "assert(!busy); busy = 1; seen = flag; busy = 0;",
                          "depth++; seen = flag; depth--;", "busy = 1; seen = flag; busy = seen;",
                          "seen = flag; if (seen == 1) copy = 1;", "busy = 1; seen = flag; busy = 0; copy = seen;"])
        meddler = self.pick(["", "", "", "assert(!busy);", "assert(depth == 0);", "copy = 7;", "noticed = busy;"])
        return f"for (;;) {{ {body} if (seen == 2) break; }}", meddler

    def backing_off(self):
        pace = self.pick(["if (++tries == 2) { tries = 0; sched_yield(); }",
                          "for (int i = 0; i < tries; i++) sched_yield(); if (tries < 2) tries = 2 * tries + 1;",
                          "tries++; if (tries % 2) sched_yield(); else usleep(tries);"])
        use = self.pick(["", "", "noticed = tries == 1;"]) if "% 2" not in pace else ""
        return f"int tries = 0; while ((seen = flag) != 2) {{ {pace} }} {use}", ""

    def timing_out(self):
        note = self.pick(["", "", "noticed |= error != 0;", "seen += error && flag == 1 && seen == 0;"])
        return ("pthread_mutex_lock(&mutex); while (!done) { struct timespec at; clock_gettime(CLOCK_REALTIME, &at); "
                f"at.tv_sec++; int error = pthread_cond_timedwait(&changed, &mutex, &at); {note} }} "
                "pthread_mutex_unlock(&mutex); assert(seen == 0);"), ""

    def polling(self):
        """Each round lets go of the mutex. It may take another, sleep, or leave a trace."""
        wait = "struct timespec at = {5}; if (!done) error = pthread_cond_timedwait(&changed, &mutex, &at); seen = done"
        between = self.pick(["", "usleep(10);", "LOCKED(seen |= busy)", "if (error && !noticed) noticed = 1;",
                             "if (flag == 1 && !copy) copy = 1;",
                             "static pthread_mutex_t own; pthread_mutex_lock(&own); pthread_mutex_unlock(&own);"])
        meddler = self.pick(["", "", "LOCKED(busy = 1) LOCKED(busy = 0)", "LOCKED(assert(!noticed))"])
        return f"while (!seen) {{ int error = 0; LOCKED({wait}) {between} }}", meddler

    def watching_the_clock(self):
        """It gives up within three rounds, or only notes the time."""
        start, pause, late = self.pick([("clock()", "", "clock() - start > 1"),
                                        ("time(0)", "usleep(600000);", "time(0) > start"),
                                        ("time(0)", "sleep(1);", "difftime(time(0), start) >= 2"),
                                        ("clock()", "srand(clock() - start);", "0")])
        trace = self.pick(["noticed = 1;", "copy = seen;", "copy = flag;"])
        meddler = self.pick(["", "sleep(5);", "busy = copy;"])
        loop = f"while ((seen = flag) != 2) {{ {pause} if ({late}) {{ {trace} break; }} }}"
        return f"long start = {start}; {loop}", meddler

    def text(self, kind):
        loop, meddler = kind(self)
        claim = self.pick(["1", "1", "!noticed", "copy != 1", "copy != 7", "!busy"])
        return "#include <unistd.h>\n" + PRELUDE + f"""
            THREAD(waiter, int seen = 0; {loop}) THREAD(meddler, {meddler})
            THREAD(setter, flag = 1; flag = 2; LOCKED(done = 1; pthread_cond_signal(&changed)))
            int main(void) {{ busy = 0; RUN(waiter, setter, meddler); assert({claim}); }}"""


def with_own_lock(seed):
    """Two locks of the user's type, whose failed tries and whose unlocks may leave traces. `BOTH` takes them."""
    pick = random.Random(seed).choice
    failure = pick(["false", "(failed = 1, false)", "(failed = 1 + !!held, false)", "(held ? failed = 1 : 0, false)"])
    return f"""atomic<int> failed, held; int order;
        struct Lock {{ mutex m; void lock() {{ m.lock(); }}
                       void unlock() {{ {pick(["", "if (!order) held = 2;"])} m.unlock(); }}
                       bool try_lock() {{ return m.try_lock() || {failure}; }} }} a, b;
        void by_hand(Lock* first, Lock* second) {{
          for (; first->lock(), !second->try_lock(); swap(first, second)) first->unlock(); }}
        int main() {{ thread other([] {{ lock_guard one({pick("ab")}); held = 1; if (!order) order = 2; held = 0; }});
                      BOTH; if (!order) order = 1; a.unlock(); b.unlock(); other.join(); }}"""


class Waits(CppTest):
    def verdict(self, path, *flags):
        done = self.launch("count", path, "--jobs", "1", *flags)
        if done.returncode == 2:
            self.assertIn("this loop does not end", done.stderr.decode())
        return {0: "clean", 42: "bug", 2: "endless"}[done.returncode]

    def final_states(self, path, *flags):
        return {str(each["state"]) for each in self.result("outcomes", path, "--jobs", "1", *flags)["outcomes"]}

    def compare(self, kind, number):
        """Without a bound, only the rule can end these loops. So each verdict shows that it has applied."""
        verdicts = []
        number //= 3 if SANITIZED else 1
        for seed in seeds(number):
            text = RandomWait(seed).text(kind)
            flags = ["--model", ("sc", "tso", "rc11")[seed % 3], "--allow-races"]
            expected = self.verdict(self.program(text), "--no-spin-wait", "--unroll", "4", *flags)
            verdicts.append(self.verdict(self.program(text), *flags))
            self.assertIn(verdicts[-1], (expected, "endless"), text)
            if verdicts[-1] == "clean":
                plain = self.final_states(self.program(text), "--no-spin-wait", "--unroll", "4", *flags)
                self.assertEqual(self.final_states(self.program(text), *flags), plain, text)
        self.assertIn("clean", verdicts)
        if not SANITIZED:
            self.assertGreater(verdicts.count("clean"), number / 4)
            self.assertIn("bug", verdicts)

    def test_rounds_that_put_their_writes_back(self):
        self.compare(RandomWait.restoring, 15)

    def test_rounds_that_count_for_back_off(self):
        self.compare(RandomWait.backing_off, 18)

    def test_rounds_that_time_out(self):
        self.compare(RandomWait.timing_out, 15)

    def test_rounds_that_lock_time_out_and_unlock(self):
        self.compare(RandomWait.polling, 15)

    def test_rounds_that_watch_the_clock(self):
        self.compare(RandomWait.watching_the_clock, 9)

    def test_rounds_of_std_lock_on_the_users_locks(self):
        sizes = set()
        for seed in seeds(4):
            path = self.cpp("atomic mutex thread", with_own_lock(seed))
            plain = self.final_states(path, "-DBOTH=by_hand(&a,&b)", "--no-spin-wait", "--unroll", 4, *SC)
            self.assertEqual(self.final_states(path, "-DBOTH=lock(a,b)", *SC), plain, path.read_text())
            sizes.add(len(plain))
        self.assertGreater(max(sizes), 2)

    def test_a_round_is_not_cut_if_another_thread_could_see_its_marker(self):
        text = PRELUDE + """THREAD(a, do { busy = 1; copy = flag; busy = 0; } while (!copy);)
            THREAD(b, %s flag = 1;) int main(void) { RUN(a, b); assert(!noticed); }"""
        # The first round writes cells whose values it does not know, so only the second can put them back.
        self.counts(2, text % "")
        self.assertNotEqual(self.verdict(self.program(text % "noticed = busy && !busy && busy;")), "clean")

    def test_a_wait_that_nothing_ends_is_a_hang(self):
        for loop in ("do { assert(!busy); busy = 1; copy = flag; busy = 0; } while (!copy);",
                     RandomWait(1).backing_off()[0].split("noticed")[0], RandomWait(1).timing_out()[0]):
            text = "#include <unistd.h>\n" + PRELUDE + f"int main(void) {{ int seen = 0; {loop} }}"
            self.assertIsNotNone(self.result("count", self.program(text), *HANGS)["hang"], loop)

    def test_std_lock_is_one_wait_that_can_deadlock_and_be_noticed(self):
        text = """mutex a, b, c; int total; int main() { thread one([] { scoped_lock all(a, b, c); total++; });
            { %s } one.join(); assert(total == 2); }"""
        self.counts_under_both(2, self.cpp("mutex thread", text % "scoped_lock all(c, b, a); total++;"))
        self.assertEqual(self.bug_in(self.cpp("mutex thread", text % "b.lock(); total++;")), "deadlock")
        noticed = "b.lock(); bool got = a.try_lock(); total += got || total; if (got) a.unlock(); b.unlock();"
        self.assertIn("total == 2", self.bug_in(self.cpp("mutex thread", text % noticed)))

    def test_polling_an_atomic_shared_ptr_is_a_wait(self):
        text = """atomic<shared_ptr<int>> box{make_shared<int>(1)};
            int main() { jthread sender([] { box = make_shared<int>(2); });
                         while (*box.load() == 1) {} assert(*box.load() == %d); }"""
        self.assertGreater(self.count(self.cpp("atomic memory thread", text % 2), "--leaks"), 0)
        self.assertIn("== 3", self.bug_in(self.cpp("atomic memory thread", text % 3)))

    def test_repeated_timed_waits_of_cpp_end(self):
        self.assertGreater(self.count(self.cpp("condition_variable mutex thread", """
            mutex m; condition_variable c; bool done;
            int main() { jthread setter([] { scoped_lock guard(m); done = true; });
                         unique_lock lock(m); while (!c.wait_for(lock, 1ms, [] { return done; })) {} }""")), 0)

    def test_a_failed_try_of_the_users_own_lock_leaves_its_trace(self):
        text = """int failures; vector<int> log_; struct Base { virtual bool attempt() = 0; };
            struct Lock : Base { mutex m; void lock() { m.lock(); } void unlock() { m.unlock(); }
                                 bool attempt() { return m.try_lock() || (++failures, false); }
                                 bool try_lock() { return %s; } } a, b;
            int main() { thread other([] { lock_guard one(b); }); { scoped_lock both(a, b); } other.join();
                         assert(failures == 0 && log_.empty()); }"""
        for attempt in ("attempt()", "m.try_lock() || (++failures, false)",
                        "m.try_lock() || (log_.push_back(1), false)"):
            self.assertIn("failures == 0", self.bug_in(self.cpp("mutex thread vector", text % attempt)))
        leaves_locked = text.replace("int failures;", "int failures; mutex slow;").replace("assert(", "slow.lock(); (")
        self.bug_in(self.cpp("mutex thread vector", leaves_locked % "m.try_lock() || (slow.lock(), false)"))
        self.assertGreater(self.count(self.cpp("mutex thread vector", text % "m.try_lock()")), 2)

    def test_a_read_whose_value_dies_must_still_be_in_bounds(self):
        text = "#include <unistd.h>\nint main(void) { int delay[3] = {1, 2, 4}; for (int i = 0; i < %d; i++) { %s } }"
        for use in ("usleep(delay[i]);", "int unused = delay[i];", "sleep(delay[i] / 2 + 1);"):
            self.fails("bounds", text % (4, use))
            self.counts(1, text % (3, use))

    def test_a_read_whose_value_dies_can_still_race(self):
        text = """#include <unistd.h>
            void* writer(void* cell) { *(int*)cell = 1; return 0; }
            int main(void) { int delay = 0; pthread_t t; pthread_create(&t, 0, writer, &delay);
                             for (int i = 0; i < 1; i++) { %s } pthread_join(t, 0); }"""
        for use in ("usleep(delay);", "int unused = delay;"):
            self.fails("race", text % use, "--model", "rc11")
            self.counts(2, text % use, *SC)

    def test_a_pause_that_never_ends_is_not_removed_as_back_off(self):
        text = PRELUDE + """THREAD(a, int n = 1; while (!flag) {
                if (n < 256) n *= 16; for (%s i = 0; i < n; i++) sched_yield(); })
            THREAD(b, flag = 1;) int main(void) { RUN(a, b); }"""
        self.assertEqual(self.verdict(self.program(text % "int")), "clean")
        self.assertNotEqual(self.verdict(self.program(text % "unsigned char"), "--strict"), "clean")

    def test_a_loop_that_polls_the_clock_ends(self):
        for loop in ("while (clock() < 10000) {}", "while (clock() < 1000000) {}",
                     "long now; do now = clock(); while (now < 500);",
                     "struct timespec at; do clock_gettime(CLOCK_MONOTONIC, &at); while (at.tv_nsec < 5000000);",
                     "int late = 0; while (!late) if (clock() > 9000) late = 1;", "while (ticks() < 10000) {}"):
            text = PRELUDE + """long ticks(void) { return clock(); }
                THREAD(a, %s assert(done);) int main(void) { RUN(a); }"""
            self.fails("done", text % loop)

    def test_a_span_that_steers_in_a_roundabout_way_is_measured(self):
        text = "#include <unistd.h>\n" + PRELUDE + """long elapsed;
            void* writer(void* cell) { *(int*)cell = 1; return 0; }
            int main(void) { int code = 0, seen = 0; long start = time(0); sleep(3);
                             long span = time(0) - start; %s }"""
        self.fails("code", text % "if (span >= 2) code = -1; assert(code != -1);")
        self.counts(1, text % "while (span != 3) span -= 1;")
        late_read = "pthread_t t; pthread_create(&t, 0, writer, &code); if (span >= 2) seen = code; srand(seen);"
        self.fails("race", text % late_read, "--model", "rc11")
        self.assertEqual(self.final_states(self.program(text % "elapsed = span;")), {str({"elapsed": 3})})

    def test_a_time_that_steers_nothing_adds_no_executions(self):
        text = PRELUDE + """#include <stdio.h>
            #include <x86intrin.h>
            unsigned long spent; void note(unsigned long span) { spent += span; }
            unsigned long by_assembly(void) {
              unsigned low, high; __asm__ volatile("rdtsc" : "=a"(low), "=d"(high));
              return (unsigned long)high << 32 | low; }
            THREAD(a, for (int i = 0; i < 2; i++) { unsigned long start = NOW; LOCKED(note(NOW - start)) })
            int main(void) { RUN(a, a); printf("%lu", spent / 4); assert(CLAIM); }"""
        for now in ("0", "__rdtsc()", "by_assembly()"):
            self.counts(6, f"#define NOW {now}\n#define CLAIM 1\n" + text)
        self.assertGreater(self.count(self.program("#define NOW __rdtsc()\n#define CLAIM spent < 1e9\n" + text)), 6)

    def test_a_consumer_that_polls_with_a_timed_wait_ends(self):
        text = """mutex m; condition_variable c; int items;
            bool take() { unique_lock lock(m); return c.wait_for(lock, 10s, [] { return items > 0; }) && items--; }
            int main() { jthread giver([] { { lock_guard one(m); ++items; } c.notify_one(); });
                         while (!take()) {} assert(items == %d); }"""
        self.assertGreater(self.count(self.cpp("condition_variable mutex thread", text % 0), "--time", 100), 0)
        self.assertIn("items == 1", self.bug_in(self.cpp("condition_variable mutex thread", text % 1)))

    def test_a_timed_wait_that_a_spinning_thread_would_end_is_no_hang(self):
        text = PRELUDE + """THREAD(waiter, struct timespec at = {5};
                                   LOCKED(while (pthread_cond_timedwait(&changed, &mutex, &at) != 0) {}) flag = 1;)
            pthread_cond_t another; THREAD(waker, while (!flag) pthread_cond_%s;)
            int main(void) { RUN(waiter, waker); }"""
        for wake in ("signal(&changed)", "broadcast(&changed)"):
            self.assertIsNone(self.result("count", self.program(text % wake))["hang"])
        self.assertIsNotNone(self.result("count", self.program(text % "signal(&another)"), *HANGS)["hang"])

    def test_a_failure_for_no_reason_need_never_come_to_end_a_hang(self):
        self.assertIsNotNone(self.result("count", self.program(PRELUDE + """atomic_int cell;
            THREAD(a, int old = 0; while (atomic_compare_exchange_weak(&cell, &old, 0)) {} flag = 1;)
            THREAD(b, while (!flag) {}) int main(void) { RUN(a, b); }"""), "--spurious", *HANGS)["hang"])


if __name__ == "__main__":
    unittest.main()
