"""C++ with the system's libstdc++."""

import subprocess
import unittest

from c_support import CppTest


class Threads(CppTest):
    def test_the_library_adds_no_executions(self):
        self.counts_under_both(24, self.cpp("iomanip iostream mutex thread vector", """
            int main() { mutex guard; vector<int> order; vector<jthread> threads;
              for (int i = 0; i < 4; ++i) threads.emplace_back([&, i] {
                cout << setw(3) << hex << i << ' ' << 0.5 << string("text") << endl; cerr.precision(2);
                this_thread::sleep_for(1ms);
                scoped_lock hold(guard); order.push_back(i); });
              threads.clear(); assert(order.size() == 4); }"""))

    def test_what_is_done_once_is_done_by_any_one_thread(self):
        self.counts_under_both(3 * 3, self.cpp("mutex thread", """
            int made, called; once_flag flag;
            struct Single { int value = ++made; ~Single() { assert(value == 1); } };
            void work() { static Single single; call_once(flag, [] { ++called; }); assert(single.value == called); }
            int main() { thread a(work), b(work), c(work); a.join(); b.join(); c.join(); }"""))

    def test_destructors_of_globals_and_thread_locals(self):
        path = self.cpp("thread", """int trace;
            struct Note { int digit; ~Note() { trace = 10 * trace + digit; } };
            struct Check { ~Check() { assert(trace != 321); } } check; Note one{1}, two{2}; thread_local Note three{3};
            int main() { thread([] { (void)three.digit; }).join(); }""")
        self.assertIn("trace != 321", self.result("count", path, status=42)["bug"])

    def test_waits_of_all_kinds(self):
        path = self.cpp("atomic condition_variable future latch semaphore shared_mutex thread", """
            int main() { int data = 0; latch start(1); binary_semaphore done(0); atomic<bool> flag; promise<int> answer;
              mutex guard; condition_variable changed; bool ready = false; shared_mutex table;
              future<int> result = answer.get_future();
              thread worker([&] { start.wait(); ++data; done.release(); flag.wait(false); answer.set_value(data);
                { lock_guard hold(guard); ready = true; } changed.notify_one(); shared_lock look(table); });
              data = 1; start.count_down(); done.acquire(); ++data; flag = true; flag.notify_one();
              assert(result.get() == 3);
              { unique_lock hold(guard); assert(changed.wait_for(hold, 1s, [&] { return ready; }) == ready); }
              worker.join(); }""")
        result = self.result("count", path, "--model", "rc11")
        self.assertGreater(int(result["executions"]), 1)
        self.assertIsNone(result["hang"])

    def test_a_race_in_a_container_is_at_the_callers_line(self):
        path = self.cpp("thread vector", """vector<int> items;
            int main() { items.reserve(2); jthread other([] { items.push_back(1); });
              return items.size() > 1; }""")
        self.assertRegex(self.result("count", path, "--model", "rc11", status=42)["bug"], r"p.cpp:[23]: .*'items")

    def test_a_thread_that_is_not_joined(self):
        path = self.cpp("thread", "int main() { thread other([] {}); }")
        self.assertRegex(self.result("count", path, status=42)["bug"], "p.cpp:1: std::terminate")

    def test_a_throw_reaches_its_handler(self):
        path = self.cpp("stdexcept vector", """int main(int argc, char**) { vector<int> items(1); int caught = 1;
            try { if (argc == 2) throw runtime_error("two"); items.at(argc - 1); }
            catch (runtime_error&) { caught = 2; } catch (out_of_range&) { caught = 3; } assert(caught == argc); }""")
        for arguments in range(3):
            self.assertEqual(self.count(path, *["--arg", "a"] * arguments), 1)


class AsNative(CppTest):
    """These also run natively, so libstdc++ vouches for their assertions."""

    def holds(self, path, *flags):
        subprocess.run(["g++", "-w", "-std=c++17", "-o", self.dir / "native", path], check=True)
        subprocess.run([self.dir / "native"], check=True)
        self.assertRegex(self.run_tool("count", path, "--", *flags)[0], r"executions +1\b")

    def test_containers(self):
        self.holds(self.cpp("algorithm functional list map memory set string unordered_map vector", """
            int main() { multiset<int> tree; vector<int> plain; unordered_map<string, int> table; unsigned state = 1;
              for (int i = 0; i < 90; ++i) { state = state * 1103515245 + 12345; const int key = state >> 16 & 31;
                const auto at = lower_bound(plain.begin(), plain.end(), key);
                if (i % 3 == 2 && tree.count(key)) { tree.erase(tree.find(key)); plain.erase(at); }
                else { tree.insert(key); plain.insert(at, key); }
                ++table["a long key, number " + to_string(i % 30)]; }
              const multiset<int> copy = tree;
              assert(equal(copy.begin(), copy.end(), plain.begin(), plain.end()));
              assert(equal(tree.rbegin(), tree.rend(), plain.rbegin(), plain.rend()));
              while (!tree.empty()) tree.erase(tree.size() % 2 ? tree.begin() : prev(tree.end()));
              assert(table.size() == 30 && table.at("a long key, number 29") == 3 && stoi("42") == 42);
              list<int> one{3, 1, 2}, other; one.sort(); one.reverse(); one.swap(other); other.push_back(0);
              assert(one.empty() && other == (list<int>{3, 2, 1, 0}));
              function<int(int)> add = [kept = make_shared<int>(4), copy](int x) { return x + *kept; };
              assert(add(1) == 5); }"""), "-std=c++17")

    def test_virtual_calls_and_casts(self):
        self.holds(self.cpp("memory", """
            struct Base { virtual ~Base() = default; virtual int id() const { return 0; } };
            struct Left : virtual Base { int id() const override { return 1; } };
            struct Right : virtual Base { long pad = 7; };
            struct Both : Left, Right { int id() const override { return 3; } };
            int main() { unique_ptr<Base> both = make_unique<Both>(), left = make_unique<Left>();
              assert(both->id() == 3 && left->id() == 1 && !dynamic_cast<Right*>(left.get()));
              assert(dynamic_cast<Right*>(dynamic_cast<Left*>(both.get()))->pad == 7);
              int (Base::*method)() const = &Base::id; assert((*both.*method)() == 3); delete[] new Left[3]; }"""))


if __name__ == "__main__":
    unittest.main()
