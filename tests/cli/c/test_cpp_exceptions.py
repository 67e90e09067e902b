"""Exceptions and string streams do what a native run does, and an exception that nothing catches is a bug."""

import unittest

from c_support import CppTest, NativeTest

HANDLERS = r"""#include <any>
#include <exception>
#include <functional>
#include <future>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>
using namespace std;
void mix_text(const char* text) { while (*text) mix(*text++); }
struct Noisy { int n; ~Noisy() { mix(n); mix(uncaught_exceptions()); } };
struct Left { int left = 1; virtual ~Left() { mix(90); } };
struct Right { int right = 2; virtual ~Right() { mix(91); } };
struct Both : Left, Right {};
struct Hidden : private Left {};
struct Swallows { ~Swallows() { try { throw 5; } catch (int n) { mix(n); } } };
struct Fragile { Noisy part{40}; Fragile() { throw 'c'; } };
struct Shy { Shy() = default; Shy(const Shy&) { static int n; if (++n == 3) throw 3.5; } };
void attempt(const function<void()>& work) {
  try { Noisy outer{1}; try { Noisy inner{2}; work(); mix(3); } catch (char c) { mix(c); throw; } }
  catch (const Right& e) { mix(e.right); } catch (Left e) { mix(e.left); } catch (int n) { mix(n); }
  catch (const char* text) { mix_text(text ? text : "null"); } catch (Right* e) { mix(e ? e->right : 77); }
  catch (const future_error& e) { mix(e.code().value()); mix_text(e.what()); }
  catch (const out_of_range&) { mix(10); }
  catch (const system_error& e) { mix(e.code() == errc::operation_not_permitted); }
  catch (const exception& e) {
    mix_text(e.what());
    try { rethrow_if_nested(e); } catch (int n) { mix(n); }
  } catch (...) { mix(12); }
  mix(current_exception() == nullptr);
}
int main() {
  static Both both;
  attempt([] {}); attempt([] { throw Both(); }); attempt([] { throw Left(); }); attempt([] { throw Hidden(); });
  attempt([] { Swallows s; throw 4; }); attempt([] { throw "text"; }); attempt([] { throw &both; });
  attempt([] { throw nullptr; }); attempt([] { new Fragile; }); attempt([] { vector<Shy> v(4); vector<Shy> w(v); });
  attempt([] { throw invalid_argument(string("no ") + "good"); }); attempt([] { vector<int>().at(1); });
  attempt([] { map<int, int>().at(1); }); attempt([] { stoi("x"); }); attempt([] { optional<int>().value(); });
  attempt([] { function<void()>()(); }); attempt([] { Left left; dynamic_cast<Both&>(left); });
  attempt([] { any_cast<int>(any('c')); }); attempt([] { unique_lock<mutex>().lock(); });
  attempt([] { try { throw 8; } catch (...) { throw_with_nested(runtime_error("outer")); } });
  attempt([] { exception_ptr kept; try { throw Both(); } catch (...) { kept = current_exception(); } mix(6);
               rethrow_exception(kept); });
  attempt([] { rethrow_exception(make_exception_ptr(range_error("made"))); });
  attempt([] { shared_ptr<int>(weak_ptr<int>{}); });
  attempt([] { vector<int>().reserve(-1); }); attempt([] { string("ab").substr(3); });
  attempt([] { string().resize(-1); }); attempt([] { string(static_cast<const char*>(getenv("no such"))); });
  attempt([] { future<int> result = promise<int>().get_future(); result.get(); });
  FINISH;
}"""

POINTERS = """struct A { int a = 1; int get() noexcept { return a; } }; struct B { int b = 2; };
struct C : B, virtual A {}; struct D : A {}; struct E : A {}; struct Twice : D, E {}; struct Hidden : private A {};
void task() noexcept {} void plain() {}
C c; int number = 7, *to_number = &number; Twice twice;
template <class T> void see(T) { mix(1); }
void see(const A* it) { mix(it ? it->a : 9); } void see(A* it) { mix(it ? it->a : 9); }
void see(const char* it) { mix(it ? *it : 9); } void see(int A::*it) { mix(it == nullptr); }
void see(int (A::*it)()) { mix(it == nullptr); }
template <class Handler, class Thrown> void one(Thrown thrown) {
  try { throw thrown; } catch (Handler caught) { see(caught); } catch (...) { mix(0); } }
template <class... Handlers> void all(auto... thrown) {
  ([](auto each) { (one<Handlers>(each), ...); }(thrown), ...); }
int main() {
  all<void*, const void*, A*, const A* const&, const char* const&, int**, const int**, const int* const*, void (*)(),
      void (*)() noexcept, int A::*, const int A::*, int B::*, int (A::*)()>(
    &c, (C*)0, (const C*)&c, &twice, (Twice*)0, (Hidden*)0, "text", &to_number, task, plain, nullptr, &A::a);
  FINISH;
}"""

BUFFERS = """#include <istream>
#include <ostream>
#include <string>
using namespace std;
struct Brittle : streambuf {
  int left; explicit Brittle(int n) : left(n) {}
  int overflow(int c) override { mix(c); return left-- > 0 ? c : throw 5; }
  int underflow() override { return left > 0 ? left % 3 ? '7' : ' ' : throw ios::failure("gone"); }
  int uflow() override { int next = underflow(); return --left, next; }
};
int main() {
  for (auto mask : {ios::goodbit, ios::badbit, ios::failbit})
    for (int left : {0, 2, 5})
      for (int kind = 0; kind < 6; kind++) {
        Brittle buffer(left); iostream both(&buffer); both.exceptions(mask); int number = 0; string text;
        try {
          if (kind == 0) both << "abc" << 1234; if (kind == 1) both.put('a').write("bcd", 3) << endl;
          if (kind == 2) both >> number; if (kind == 3) both >> text; if (kind == 4) getline(both, text);
          if (kind == 5) both.ignore(9).get();
        } catch (int n) { mix(n); } catch (const ios::failure& e) { mix(*e.what()); }
        mix(both.rdstate()); mix(number); mix(text.size());
      }
  FINISH;
}"""

STREAMS = r"""#include <iomanip>
#include <iostream>
#include <sstream>
using namespace std;
struct Point { int x, y; };
ostream& operator<<(ostream& out, Point p) { return out << '(' << p.x << ", " << p.y << ')'; }
ostream& loud(ostream& out) { mix(1); return out << '!'; }
ios_base& quiet(ios_base& base) { mix(2); return base; }
void mix_text(const string& text) { for (char c : text) mix(c); }
int main() {
  ostringstream out;
  out << Point{1, -2} << endl << setw(6) << setfill('*') << 42 << left << setw(4) << "ab" << internal << setw(7) << -5;
  out << hex << showbase << 255u << ' ' << -1 << uppercase << setw(8) << 171L << oct << 8 << dec << showpos << 3
      << true;
  out << boolalpha << false << 2.5 << ' ' << 1e30 << fixed << setprecision(2) << 3.14159 << scientific << .00123f;
  out.setf(ios::hex | ios::left); out << setw(6) << -255 << loud << quiet << 1 / 3.0L;
  mix_text(out.str());
  stringstream drained("left"); long double fine; istringstream("0.1") >> fine; mix(fine == 0.1L);
  clog << hex << setw(3) << Point{3, 4} << loud << quiet << drained.rdbuf() << endl; mix(drained.get());
  istringstream in(" 12 -7x word 3.5e2 ff 99999999999 rest of it\nsecond\n\nlast");
  int a, b, c, d; char letter; string word, line; double real;
  in >> a >> b >> letter >> word >> real >> hex >> c >> dec >> d;
  mix(a); mix(b); mix(letter); mix_text(word); mix(real); mix(c); mix(d); mix(in.rdstate());
  in.clear(); in.ignore(10, 'o');
  while (getline(in, line)) { mix_text(line); mix(in.rdstate()); }
  stringstream both; both << 17 << " z"; both >> a >> b; mix(a); mix(b); mix(both.fail());
  FINISH;
}"""


class Exceptions(NativeTest, CppTest):
    def test_handlers_and_destructors_run_as_in_a_native_run(self):
        path, expected = self.agrees_with_native_run("p.cpp", HANDLERS)
        self.assertEqual(self.count(path, f"-DEXPECTED={expected}u", "--", "-std=c++17"), 1)

    def test_pointers_convert_as_in_a_native_run(self):
        self.agrees_with_native_run("p.cpp", POINTERS)

    def test_a_stream_catches_what_its_buffer_throws(self):
        self.agrees_with_native_run("p.cpp", BUFFERS)

    def test_streams_write_and_read_as_in_a_native_run(self):
        path, expected = self.agrees_with_native_run("p.cpp", STREAMS)
        self.assertEqual(self.count(path, f"-DEXPECTED={expected}u", "--", "-std=c++17"), 1)
        self.assertEqual(self.count(self.cpp("iostream", """int n; ostream& step(ostream& out) { return ++n, out; }
            int main() { cout << step << endl << step; assert(n == 2); }""")), 1)
        reads = self.cpp("iostream", "int main() { int n; cin >> n; }")
        self.assertRegex(self.refusal("count", reads), "p.cpp:1: unsupported: .* on a standard stream")

    def test_an_exception_crosses_threads_through_a_future(self):
        self.counts_under_both(2, self.cpp("future stdexcept mutex", """mutex m; int stock = 1;
            int take() { lock_guard<mutex> guard(m); if (stock == 0) throw range_error("none"); return stock--; }
            int main() { exception_ptr kept; int got = 0;
                thread other([&] { try { got = take(); } catch (...) { kept = current_exception(); } });
                int mine = 0; try { mine = take(); } catch (const range_error&) {}
                other.join(); assert(got + mine == 1 && bool(kept) == bool(mine));
                try { if (kept) rethrow_exception(kept); } catch (const runtime_error& e) { assert(*e.what() == 'n'); }
            }"""))
        path = self.cpp("future", """int main() { auto result = async(launch::async, []() -> int { throw 7; });
            try { result.get(); } catch (int n) { assert(n != 7); } }""")
        self.assertIn("n != 7", self.bug_in(path, "--model", "rc11"))

    def test_what_nothing_catches_is_a_bug(self):
        catcher = "void f(int n) { try { throw n; } catch (char) {} }\n"
        for headers, text, words in (
                ("stdexcept", 'int main() {\n throw std::logic_error("x"); }',
                 "the std::logic_error thrown at .*p.cpp:2"),
                ("vector", "int main() { return vector<int>().at(3); }", "p.cpp:1: nothing catches .*out_of_range"),
                ("thread", catcher + "int main() { thread(f, 1).join(); }",
                 "nothing catches the int thrown at .*p.cpp:1"),
                ("", catcher + "void g() noexcept { f(1); } int main() { try { g(); } catch (...) {} }", "noexcept"),
                ("", catcher + "int early = (f(1), 0); int main() {}", "nothing catches the int"),
                ("cstdlib", catcher + "struct Last { ~Last() { exit(0); } }; int main() { Last last; f(1); }",
                 "nothing catches the int"),
                ("", "int main() { try { throw; } catch (...) {} }", "no exception is being handled")):
            with self.subTest(text=text):
                self.assertRegex(self.bug_in(self.cpp(headers, text)), words)


if __name__ == "__main__":
    unittest.main()
