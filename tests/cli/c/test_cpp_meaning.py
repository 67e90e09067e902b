"""What the C++ standard says of members, casts, waits, time, output and unwinding."""

import unittest

from c_support import CppTest


class Objects(CppTest):
    def test_pointers_to_members(self):
        self.counts_under_both(1, self.cpp("functional future thread", """
            struct Base { int sum = 0; void one() { sum += 1; } void two() { sum += 2; } virtual void more() {} };
            struct Other { virtual ~Other() = default; };
            struct Derived : Other, Base { void more() override { sum += 4; } int twice(int x) { return 2 * x; } };
            int main() { Derived it;
              for (void (Base::*step)() : {&Base::one, &Base::two, &Base::more}) {
                (it.*step)(); thread(step, &it).join(); function<void()>(bind(step, &it))(); }
              assert(async(launch::async, &Derived::twice, &it, it.sum).get() == 42); }"""))

    def test_casts_among_private_bases(self):
        self.assertEqual(1, self.count(self.cpp("", """
            struct A { virtual ~A() = default; }; struct B : A {}; struct C { virtual ~C() = default; };
            struct Hidden : private B, C { A* a() { return this; } };
            struct Left : C {}; struct Right : C {}; struct Twice : A, Left, private Right {};
            int main() { Hidden hidden; Twice twice; A* source = &twice;
              assert(dynamic_cast<B*>(hidden.a()) && !dynamic_cast<C*>(hidden.a()));
              assert(!dynamic_cast<Hidden*>(hidden.a()) && !dynamic_cast<B*>(static_cast<C*>(&hidden)));
              assert(dynamic_cast<Left*>(source) && !dynamic_cast<C*>(source)); }""")))

    def test_a_stream_reads_its_text(self):
        for text in ("text.c_str()", "text", "string_view(text)"):
            path = self.cpp("iostream string thread", f"""string text = "idle";
                int main() {{ jthread other([] {{ text[0] = 'I'; }}); cout << {text}; }}""")
            self.assertIn("data race", self.bug_in(path, "--model", "rc11"))


class Waits(CppTest):
    def test_a_waiter_that_nobody_wakes_is_a_deadlock(self):
        path = self.cpp("atomic thread", """atomic<int> flag;
            int main() { jthread a([] { flag.wait(0); }), b([] { flag.wait(0); }); STEPS; }""")
        for flags in (["--engine", "memo"], ["--model", "rc11", "--engine", "trust"]):
            self.assertEqual(self.count(path, "-DSTEPS=flag = 1; flag.notify_all()", *flags), 1)
            for steps in ("flag = 1", "flag.notify_all(); flag = 1", "flag = 1; flag.notify_one()"):
                self.assertEqual(self.bug_in(path, f"-DSTEPS={steps}", *flags), "deadlock", steps)

    def test_no_retry_of_the_library_is_an_execution(self):
        self.counts_under_both(2 * 2 * 2 * 2, self.cpp("barrier future latch semaphore thread", """
            int phases, gift; latch both(2); binary_semaphore sent(0); promise<int> answer;
            barrier meeting(2, []() noexcept { ++phases; });
            int main() { future<int> result = answer.get_future();
              jthread other([] { both.arrive_and_wait(); meeting.arrive_and_wait(); meeting.arrive_and_drop();
                gift = 1; sent.release(); answer.set_value(7); });
              both.arrive_and_wait(); meeting.arrive_and_wait(); meeting.arrive_and_wait(); meeting.arrive_and_wait();
              if (!sent.try_acquire()) sent.acquire();
              assert(phases == 3 && gift == 1 && result.get() == 7); }"""))

    def test_a_timed_wait_fails_only_when_it_must_and_then_the_time_is_up(self):
        self.assertEqual(2, self.count(self.cpp("future semaphore thread", """using Clock = chrono::steady_clock;
            counting_semaphore<2> permits(2);
            int main() { { jthread other([] { assert(permits.try_acquire_for(1h)); });
                assert(permits.try_acquire_for(1h)); }
              promise<void> never; auto result = never.get_future(); const auto start = Clock::now();
              assert(!permits.try_acquire_until(start + 1s) && Clock::now() >= start + 1s);
              assert(result.wait_for(2s) == future_status::timeout && Clock::now() >= start + 3s);
              this_thread::sleep_for(1s); assert(Clock::now() >= start + 4s); never.set_value(); }""")))


class Unwinding(CppTest):
    def test_pthread_exit_runs_destructors_and_must_be_rethrown(self):
        path = self.cpp("memory mutex pthread.h thread", """mutex guard; int trail;
            struct Note { int digit; ~Note() { trail = 10 * trail + digit; } };
            void leave() { Note inner{1}; lock_guard hold(guard); pthread_exit(nullptr); }
            int main() { thread([kept = make_unique<int>()] { Note outer{3};
                try { leave(); } catch (int) { trail = 9; } catch (...) { Note{2}; ONWARD; } }).join();
              lock_guard hold(guard); assert(trail == 123); }""")
        self.assertEqual(self.count(path, "-DONWARD=throw", "--leaks"), 1)
        self.assertIn("must rethrow", self.bug_in(path, "-DONWARD="))


class TimedLoops(CppTest):
    def test_a_worker_that_polls_is_one_wait_though_the_program_keeps_the_time(self):
        """Each round also builds a local whose address has been let out, as the worker of a logger does."""
        path = self.cpp("condition_variable thread", """mutex m; condition_variable c; bool ready; long stamp;
            void* seen;
            struct Note { char text[8]; char* start = text; };
            bool next() { Note note; seen = &note; unique_lock lock(m);
                          return c.wait_for(lock, 9s, [] { return ready; }); }
            int main() { thread worker([] { while (!next()) {} assert(stamp); });
                { lock_guard lock(m); stamp = chrono::system_clock::now().time_since_epoch().count(); ready = true; }
                c.notify_one(); worker.join(); }""")
        self.assertGreater(self.count(path, "--time", "60"), 1)


if __name__ == "__main__":
    unittest.main()
