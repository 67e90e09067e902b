// Native code against the interpreter: the same states, work, bugs and refusals.
#include "tests/testing.hpp"

#include "core/automaton/interpreter/interpreter.hpp"
#include "core/program/values/checks.hpp"
#include "core/program/values/floating.hpp"

#include <random>

namespace tracecount::testing {
namespace {

/// One thread of a program, from its start over one read of each value.
class Trial {
public:
  Trial(const ExecutablePtr& program, HotSpots::Policy policy)
      : executable_(with_policy(*program, policy)), blocks_(executable_->program),
        interpreter_(*executable_, blocks_) {}

  /// All that can be seen of the step.
  std::string after_reading(Value value) {
    if (before_.empty()) {
      const StartingThread& thread = executable_->program.threads.front();
      interpreter_.start(ThreadName::None, thread.function, thread.arguments);
      interpreter_.thread().pack(*executable_, before_);
    }
    interpreter_.thread().unpack(*executable_, before_);
    const std::uint64_t work = interpreter_.work();
    std::string seen = message_of<InputError>([&] { interpreter_.resume(value); });
    if (seen.empty()) interpreter_.thread().pack(*executable_, seen);
    return seen + " after " + std::to_string(interpreter_.work() - work);
  }
  Interpreter& interpreter() { return interpreter_; }

private:
  static ExecutablePtr with_policy(const Executable& program, HotSpots::Policy policy) {
    auto copy = std::make_shared<Executable>(program);
    copy->hot_spots = std::make_shared<HotSpots>(copy->program, policy);
    return copy;
  }

  ExecutablePtr executable_;
  Blocks blocks_;
  Interpreter interpreter_;
  std::string before_;
};

/// A thread that reads a number, computes with every local instruction at every width, and writes the
/// results.
class ProgramOfLocalSteps {
public:
  explicit ProgramOfLocalSteps(std::uint64_t seed) : random_(seed) {
    constexpr std::size_t kFunctions = 4;
    program_.files.add("local");
    out_.text("cause");
    program_.tables.add({3, -1, 4, 1, -5, 9, 2, 6});
    cell_ = out_.add_global({.name = "x", .size = 8, .region = Region{1}});
    constant_ = out_.add_global({.name = "c",
                                 .size = 12,
                                 .region = Region{2},
                                 .image = "\x81\x02\xF3\x04\x95\x06",
                                 .read_only = true});
    for (std::size_t index = 0; index <= kFunctions; ++index) add_function(index == kFunctions);
    program_.threads.push_back({"t", make_id<FunctionId>(kFunctions), {}});
  }

  [[nodiscard]] ExecutablePtr executable() const { return prepare(program_, Model::Sc, Values::All); }

private:
  template <class T> T any_of(std::initializer_list<T> items) {
    return std::data(items)[random_() % items.size()];
  }
  Register any_register() { return variables_[random_() % variables_.size()]; }
  Operand any_operand(unsigned bits = 64) {
    if (random_() % 4 != 0) return out_.arithmetic(Op::Move, in(any_register()), {}, bits);
    return constant(
        wrap(any_of<std::uint64_t>({0, 1, 7, ~0ULL, 1ULL << (bits - 1), kBlocksStart, random_()}), bits));
  }
  /// From 0 to 7, and now and then 8.
  Operand any_index() {
    return out_.arithmetic(Op::UDiv, out_.arithmetic(Op::URem, mixed(), constant(801)), constant(100));
  }
  Operand mixed() {
    return out_.arithmetic(Op::Mul, in(any_register()), constant(static_cast<Value>(random_())));
  }
  void absorb(Operand value) {
    const Register reg = any_register();
    out_.move(reg, out_.arithmetic(Op::Add, out_.arithmetic(Op::Mul, in(reg), constant(31)), value));
  }

  void add_function(bool is_thread) {
    const FunctionId id = program_.functions.add({.name = "f", .parameters = 3});
    out_.begin_function(id);
    variables_ = {Register{0}, Register{1}, Register{2}};
    const Instruction access{
        .op = Op::Load, .a = constant(program_.globals[cell_].address), .region = Region{1}};
    array_ = out_.new_array(8, in(Register{1}));
    if (is_thread) {
      const Operand read = out_.value_of(access);
      for (const Register each : variables_)
        out_.move(each, out_.arithmetic(Op::Add, read, constant(static_cast<Value>(each))));
    }
    add_loop(id, is_thread ? 40 : 12);
    for (const Register each : variables_)
      if (is_thread) out_.emit({.op = Op::Store, .a = access.a, .b = in(each), .region = Region{1}});
    out_.emit({.op = Op::Return, .a = out_.value_of({.op = Op::Cell, .a = in(array_), .b = any_index()})});
    out_.end_function();
  }

  void add_loop(FunctionId function, std::size_t statements) {
    const Builder::Loop loop = out_.new_loop(std::nullopt);
    const Builder::Label done = out_.label();
    const Operand rounds = out_.value_of({.op = Op::Move, .a = constant(2)});
    out_.enter_loop(loop, std::nullopt);
    out_.begin_round(loop);
    for (; statements > 0; --statements) {
      const Builder::Label skipped = out_.label();
      if (random_() % 4 == 0) out_.jump_unless(out_.arithmetic(Op::Lt, mixed(), constant(0)), skipped);
      add_statement(function);
      out_.place(skipped);
    }
    out_.emit({.op = Op::Sub, .a = rounds, .b = constant(1), .result = rounds.reg});
    out_.jump_unless(rounds, done);
    out_.jump(loop.round);
    out_.place(done);
  }

  void add_statement(FunctionId function) {
    const auto bits = any_of<std::uint8_t>({1, 8, 13, 32, 64});
    switch (random_() % 16) {
    case 0: return absorb(out_.value_of({.op = Op::Cell, .a = in(array_), .b = any_index()}));
    case 1: return out_.emit({.op = Op::SetCell, .a = in(array_), .b = any_index(), .c = mixed()});
    case 2: return absorb(out_.value_of({.op = Op::Entry, .a = constant(0), .b = any_index()}));
    case 3: {
      const Operand address =
          out_.arithmetic(Op::Add, constant(program_.globals[constant_].address + 1), any_index());
      return absorb(out_.value_of(
          {.op = Op::Load, .a = address, .bits = any_of<std::uint8_t>({8, 16, 32}), .region = Region{2}}));
    }
    case 4:
      if (function == FunctionId{}) return;
      return absorb(
          out_.value_of({.op = Op::Call,
                         .a = constant(function_address(make_id<FunctionId>(random_() % raw(function)))),
                         .arguments = {mixed(), any_operand()}}));
    case 5: return add_check(bits);
    case 6: {
      const auto width = any_of<std::uint8_t>({32, 64});
      const auto op = static_cast<Value>(random_() % (raw(FloatOp::ToUnsigned) + 1));
      return absorb(out_.value_of({.op = Op::Float,
                                   .a = any_operand(width),
                                   .b = any_operand(width),
                                   .c = constant(op),
                                   .bits = width}));
    }
    default:
      return add_arithmetic(make_id<Op>(raw(Op::Move) + random_() % (raw(Op::Float) - raw(Op::Move))), bits);
    }
  }

  void add_arithmetic(Op op, std::uint8_t bits) {
    Instruction step{
        .op = op, .a = any_operand(bits), .b = any_operand(bits), .c = any_operand(bits), .bits = bits};
    if (divides(op) && random_() % 8 != 0) step.b = out_.arithmetic(Op::Or, step.b, constant(1), bits);
    absorb(out_.value_of(step));
  }

  void add_check(std::uint8_t bits) {
    const Builder::Label skipped = out_.label();
    out_.jump_unless(out_.arithmetic(Op::Eq, any_index(), constant(3)), skipped);
    const Op op =
        any_of({Op::Check, Op::Check, Op::Check, Op::Assume, Op::Assert, Op::CheckIndex, Op::CheckDivision});
    out_.emit({.op = op,
               .a = any_operand(bits),
               .b = any_operand(bits),
               .c = op == Op::Check ? constant(static_cast<Value>(random_() % (raw(Check::Status) + 1)))
                                    : any_operand(bits),
               .bits = bits});
    out_.place(skipped);
  }

  std::mt19937_64 random_;
  Bytecode program_;
  Builder out_{program_};
  GlobalId cell_{};
  GlobalId constant_{};
  std::vector<Register> variables_;
  Register array_{};
};

TEST_CASE("native code takes each step as the interpreter does") {
  std::size_t finished_natively = 0;
  std::size_t failed = 0;
  for_all(9, [&] {
    const ExecutablePtr program =
        ProgramOfLocalSteps(*rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>())).executable();
    Trial interpreted(program, HotSpots::Policy::Never);
    Trial native(program, HotSpots::Policy::Always);
    for (Value value = -150; value < 150; ++value) {
      const std::uint64_t before = native.interpreter().native_work();
      const Value read =
          value % 2 == 0 ? value / 2 : wrap(static_cast<std::uint64_t>(value) * 0x9E37'79B9'7F4A'7C15, 64);
      RC_ASSERT(native.after_reading(read) == interpreted.after_reading(read));
      finished_natively += native.interpreter().native_work() > before ? 1U : 0U;
      failed += native.interpreter().thread().status == ActionKind::Failed ? 1U : 0U;
    }
    RC_ASSERT(interpreted.interpreter().native_work() == 0U);
  });
  CHECK(finished_natively > 100);
  CHECK(failed > 100);
}

TEST_CASE("native code meets each limit where the interpreter does, and undoes its writes before a bug") {
  const ExecutablePtr program = load(R"(
    shared x;
    fn deep(n) { if (n == 0) { return 1; } return deep(n - 1) + 1; }
    fn wide(n) { let room[4000000]; if (n > 0) { wide(n - 1); } return room[n]; }
    fn bump(cells[], n) { for i in 0 .. n { cells[i] = cells[i] + 1; assert(cells[i] == 1); } }
    thread t {
      let cells[5];
      let n = x;
      if (n < 10) { bump(cells, n); } else if (n < 20) { wide(n - 10); } else if (n < 5000) { x = deep(n); }
      for i in 5000 .. n { n = n + i; }
      x = cells[0] + n;
    })");
  Trial interpreted(program, HotSpots::Policy::Never);
  Trial native(program, HotSpots::Policy::Always);
  std::vector<std::pair<Value, std::string>> cases{{5, "after"},
                                                   {6, "index 5 is out of range"},
                                                   {1998, "after"},
                                                   {1999, "calls nest deeper"},
                                                   {9000, "after"}};
  if (!kSanitized)
    cases.insert(
        cases.end(),
        {{18, "more local values"}, {17, "after"}, {18, "more local values"}, {1LL << 40, "does not end"}});
  for (const auto& [value, words] : cases) {
    const std::string seen = interpreted.after_reading(value);
    check_contains(seen, words);
    CHECK(native.after_reading(value) == seen);
  }
  CHECK(native.interpreter().native_work() > 20'000);
}

TEST_CASE("native code that runs out of fuel has written no register, wherever in the stretch that happens") {
  const Bytecode program = lang::compile_text(
      "shared x; thread t { let s = 0; for i in 0 .. 3 { s = s + 1; assume(s != x); } }"
      "fn f(s) { for i in 0 .. 3 { s = s + 1; } s = s + 1000; s = s + 1000; assume(s < 0); x = s; }");
  const LocalCode code(program);
  const auto native = HotSpots(program, HotSpots::Policy::Always).code();
  std::array<std::size_t, 2> endings{};
  for (Pc pc{}; program.code.has(pc); pc = after(pc))
    for (std::int64_t fuel = 0; code.is_entry(pc) && fuel < 100; ++fuel) {
      const std::vector<Value> before(program.functions[code.function_of(pc)].registers,
                                      fuel % 2 == 0 ? 1 : -5000);
      std::vector<Value> registers = before;
      const NativeRoom room{registers.data(), std::ssize(registers), kMostLocalValues, nullptr};
      const bool gives_up = native->entry_at(pc)(&room, 0, 10, fuel).fuel < 0;
      CHECK((!gives_up || registers == before));
      ++endings.at(gives_up ? 1 : 0);
    }
  CHECK(std::ranges::min(endings) > 10);
}

TEST_CASE("code is compiled once it has been hot for long enough, also in the middle of a step") {
  const ExecutablePtr program =
      load("shared x; fn spin(n) { let a = 0; for i in 0 .. n { a = a * 3 + i; } return a; }"
           "thread t { assume(spin(x) != 1); x = 1; }");
  Trial trial(program, HotSpots::Policy::WhenHot);
  trial.after_reading(100'000);
  CHECK(trial.interpreter().native_work() == 0);
  trial.after_reading(10'000'000);
  CHECK(trial.interpreter().native_work() > trial.interpreter().work() / 2);
}

} // namespace
} // namespace tracecount::testing
