// A register becomes a variable, and a jump a goto. Arrays stay where the interpreter has them. Each
// instruction here must mean what it means in local_steps.cpp and arithmetic.hpp.
#include "core/automaton/native/c_source.hpp"

#include "core/program/analyses/liveness.hpp"
#include "core/program/values/checks.hpp"
#include "core/program/values/floating.hpp"
#include "core/program/values/pairs.hpp"
#include "core/support/backstop.hpp"

#include <fmt/format.h>

#include <bit>
#include <map>

namespace tracecount {
namespace {

constexpr std::string_view kPrelude = R"(typedef __INT64_TYPE__ V;
typedef __UINT64_TYPE__ U;
typedef struct { V *registers; V allocated, most_values; const char *stack_floor; } Room;
typedef struct { V value, fuel; } Exit;
typedef union { V bits; double number; } Double;
typedef V (*Helper)(U, V, V);
#define WRAP(x, bits) ((bits) == 1 ? (V)((x) & 1) : (V)((U)(x) << (64 - (bits))) >> (64 - (bits)))
#define LOW(x, bits) ((U)(x) << (64 - (bits)) >> (64 - (bits)))
#define NEED(x) if (__builtin_expect(!(x), 0)) return (Exit){0, -1}
#define FITS(op, a, b, bits) (!__builtin_##op##_overflow(a, b, &exact) && exact == WRAP(exact, bits))
#define NUMBER(x) ((Double){.bits = (x)}.number)
#define FIRST(handle) (U)(unsigned)(handle)
#define SIZE(handle) ((U)(handle) >> 32)
)";
static_assert(std::endian::native == std::endian::little, "FIRST and SIZE take an ArrayHandle apart");

Value compute_on_floats_or_pairs(const Instruction* instruction, Value a, Value b) {
  Backstop::poll(); // some of these take microseconds
  if (instruction->op == Op::MakePair)
    return handle_of({static_cast<std::uint64_t>(a), static_cast<std::uint64_t>(b)});
  if (instruction->op == Op::HalfOfPair) return part_of_pair(a, b == 0 ? 0 : 64, 64);
  return compute_float(static_cast<FloatOp>(instruction->c.value), instruction->bits, a, b);
}

Value read_constant(const Global* global, Value offset, Value bits) {
  return initial_value({global, static_cast<std::uint64_t>(offset)}, static_cast<unsigned>(bits));
}

template <class T>
std::string helper_call(Value (*helper)(const T*, Value, Value), const T& subject, std::string_view rest) {
  return fmt::format("((Helper){})({}, {})", reinterpret_cast<std::uintptr_t>(helper),
                     reinterpret_cast<std::uintptr_t>(&subject), rest);
}

std::string c_operand(const Operand& operand) {
  return operand.is_constant() ? fmt::format("(V){}u", static_cast<std::uint64_t>(operand.value))
                               : fmt::format("r{}", raw(operand.reg));
}

/// Both are patterns, in which {a}, {b}, {c} and {bits} stand for those of the instruction.
struct Meaning {
  std::string value = "0";
  std::string need{}; ///< what must hold, or else it fails
};

std::string need_of(Check check) {
  switch (check) {
  case Check::Sum: return "FITS(add, {a}, {b}, {bits})";
  case Check::Difference: return "FITS(sub, {a}, {b}, {bits})";
  case Check::Product: return "FITS(mul, {a}, {b}, {bits})";
  case Check::Shift: return "(U){a} < {bits}";
  case Check::Index: return "{a} >= 0 && {a} < {b}";
  case Check::Apart: return "{a} == 0 || ((U){a} >= (U){b} && -(U){a} >= (U){b})";
  case Check::Written:
  case Check::Alive: return "{a}";
  case Check::Status: break;
  }
  return "(U){a} % 256 == 0";
}

// Which NaN comes out of two depends on the order of the operands, which a compiler may change.
std::string value_of_float_or_pair(const Instruction& instruction) {
  constexpr std::string_view kSigns = "+-*/";
  std::string slowly = helper_call(compute_on_floats_or_pairs, instruction, "{a}, {b}");
  const auto op = static_cast<FloatOp>(instruction.c.value);
  if (instruction.op != Op::Float || instruction.bits != 64 || op > FloatOp::Div) return slowly;
  return fmt::format(
      "(real.number = NUMBER({{a}}) {} NUMBER({{b}}), real.number == real.number ? real.bits : {})",
      kSigns[raw(op)], slowly);
}

Meaning meaning_of_arithmetic(const Instruction& instruction) {
  switch (instruction.op) {
  case Op::Add: return {"WRAP((U){a} + (U){b}, {bits})"};
  case Op::Sub: return {"WRAP((U){a} - (U){b}, {bits})"};
  case Op::Mul: return {"WRAP((U){a} * (U){b}, {bits})"};
  case Op::Div: return {"{b} == -1 ? WRAP(-(U){a}, {bits}) : {a} / {b}", "{b}"};
  case Op::Rem: return {"{b} == -1 ? 0 : {a} % {b}", "{b}"};
  case Op::UDiv: return {"WRAP(LOW({a}, {bits}) / LOW({b}, {bits}), {bits})", "LOW({b}, {bits})"};
  case Op::URem: return {"WRAP(LOW({a}, {bits}) % LOW({b}, {bits}), {bits})", "LOW({b}, {bits})"};
  case Op::And: return {"{a} & {b}"};
  case Op::Or: return {"{a} | {b}"};
  case Op::Xor: return {"{a} ^ {b}"};
  case Op::Shl: return {"WRAP((U){a} << (U){b} % {bits}, {bits})"};
  case Op::LShr: return {"WRAP(LOW({a}, {bits}) >> (U){b} % {bits}, {bits})"};
  case Op::AShr: return {"{a} >> (U){b} % {bits}"};
  case Op::Eq: return {"{a} == {b}"};
  case Op::Ne: return {"{a} != {b}"};
  case Op::Lt: return {"{a} < {b}"};
  case Op::Le: return {"{a} <= {b}"};
  case Op::ULt: return {"(U){a} < (U){b}"};
  case Op::ULe: return {"(U){a} <= (U){b}"};
  case Op::Select: return {"{a} ? {b} : {c}"};
  case Op::Offset:
    return {fmt::format("(V)(((U){{a}} + (U){{b}}) | ((U){{b}} + {0} > 2 * {0} && (U){{a}} / {1} == 1 && "
                        "((U){{a}} + (U){{b}}) / {1} == 1 ? (U)1 << 62 : 0))",
                        kLargestBlock, kBlocksStart)};
  case Op::ZeroExtend: return {"(V)LOW({a}, {bits})"};
  case Op::MakePair:
  case Op::HalfOfPair:
  case Op::Float: return {value_of_float_or_pair(instruction)};
  default: return {"WRAP({a}, {bits})"};
  }
}

/// Of a local instruction that neither jumps nor calls.
Meaning meaning_of(const Instruction& instruction, const LocalCode& code) {
  if (is_arithmetic(instruction.op)) return meaning_of_arithmetic(instruction);
  switch (instruction.op) {
  case Op::NewArray: return {"(V)((U)(base + {a}) | (U){b} << 32)"};
  case Op::Cell: return {"all[FIRST({a}) + (U){b}]", "(U){b} < SIZE({a})"};
  case Op::SetCell: return {"(all[FIRST({a}) + (U){b}] = {c}, 0)", "(U){b} < SIZE({a})"};
  case Op::Entry: {
    const std::vector<Value>& table = code.program().tables.at(static_cast<std::size_t>(instruction.a.value));
    return {fmt::format("((const V *){})[{{b}}]", reinterpret_cast<std::uintptr_t>(table.data())),
            fmt::format("(U){{b}} < {}", table.size())};
  }
  case Op::Load: {
    const Global& global = *code.constant_read_by(instruction);
    const std::string offset = fmt::format("((U){{a}} - {})", raw(global.address));
    return {helper_call(read_constant, global, offset + ", {bits}"),
            fmt::format("{0} < {1} && {0} + ({{bits}} + 7) / 8 <= {1}", offset, global.size)};
  }
  case Op::Assume:
  case Op::Assert:
  case Op::LoopRound: return {.need = "{a}"};
  case Op::CheckDivision: return {.need = "{a} && ({b} != -1 || {c} != WRAP((U)1 << ({bits} - 1), {bits}))"};
  case Op::CheckIndex: return {.need = need_of(Check::Index)};
  case Op::Check: return {.need = need_of(static_cast<Check>(instruction.c.value))};
  case Op::Refuse: return {.need = "0"};
  default: return {};
  }
}

class StretchPrinter {
public:
  explicit StretchPrinter(const LocalCode& code) : code_(code), program_(code.program()) {}

  CSource print(const std::set<Pc>& entries) {
    for (const Pc entry : entries) print_entry(entry);
    std::string declarations;
    for (std::set<FunctionId> printed; printed.size() < callees_.size();)
      for (const FunctionId callee : std::set(callees_))
        if (printed.insert(callee).second) {
          declarations += head_of(callee) + ";\n";
          print_function(callee);
        }
    return {std::string(kPrelude) + declarations + text_, instructions_};
  }

private:
  using Leaving = std::map<Pc, std::string>; ///< the statements that end the function at these

  template <class... Args> void line(fmt::format_string<Args...> pattern, Args&&... args) {
    fmt::format_to(std::back_inserter(text_), pattern, std::forward<Args>(args)...);
    text_ += '\n';
  }

  /// Those that the stretch writes come with `true`.
  [[nodiscard]] std::map<Register, bool> registers_of(const LocalCode::Stretch& stretch) const {
    std::map<Register, bool> registers;
    for (const std::vector<Pc>* part : {&stretch.inside, &stretch.exits})
      for (const Pc pc : *part) program_.code[pc].for_each_input([&](Register reg) { registers[reg]; });
    for (const Pc pc : stretch.inside)
      if (program_.code[pc].result != Register::None) registers[program_.code[pc].result] = true;
    return registers;
  }

  // A false assumption is common, so the interpreter gets it as it stands.
  void print_entry(Pc entry) {
    const LocalCode::Stretch stretch = code_.stretch_from(entry);
    std::map<Register, bool> registers = registers_of(stretch);
    Leaving leaving;
    const std::string before_any_write = "NEED(fuel >= 0); ";
    for (const Pc pc : stretch.exits) leaving[pc] = before_any_write;
    for (const Pc pc : stretch.inside)
      if (program_.code[pc].op == Op::Assume) leaving[pc] = before_any_write;
    const Function& function = program_.functions[code_.function_of(entry)];
    for_each_live_register(program_, function, [&](Pc pc, Register reg) {
      if (leaving.contains(pc) && registers.contains(reg) && registers[reg])
        leaving[pc] += fmt::format("all[base + {0}] = r{0}; ", raw(reg));
    });
    for (auto& [pc, statements] : leaving)
      statements += fmt::format("return (Exit){{{} + has_called, fuel}};", 2 * raw(pc));
    line("Exit {}(const Room *room, V base, V calls, V fuel) {{", symbol_of(entry));
    line("V *all = room->registers;");
    for (const auto& [reg, is_written] : registers) line("V r{0} = all[base + {0}];", raw(reg));
    print_body(entry, stretch, leaving);
  }

  [[nodiscard]] std::string head_of(FunctionId function) const {
    std::string head =
        fmt::format("static Exit f{}(const Room *room, V *all, V base, V calls, V fuel", raw(function));
    for (std::uint32_t index = 0; index < program_.functions[function].parameters; ++index)
      head += fmt::format(", V r{}", index);
    return head + ")";
  }

  void print_function(FunctionId id) {
    const Function& function = program_.functions[id];
    const LocalCode::Stretch stretch = code_.stretch_from(function.entry);
    Leaving leaving;
    for (const Pc pc : stretch.exits)
      leaving[pc] = fmt::format("return (Exit){{{}, fuel - 1}};", c_operand(program_.code[pc].a));
    line("{} {{", head_of(id));
    line("NEED(calls >= 0 && base + {} <= room->most_values);", function.registers);
    if (!function.arrays.empty()) line("NEED(base + {} <= room->allocated);", function.registers);
    if (std::ranges::any_of(stretch.inside, [&](Pc pc) { return program_.code[pc].op == Op::Call; }))
      line("NEED(fuel >= 0 && (const char *)__builtin_frame_address(0) > room->stack_floor);");
    for (const auto& [reg, is_written] : registers_of(stretch))
      if (raw(reg) >= function.parameters) line("V r{} = 0;", raw(reg));
    print_body(function.entry, stretch, leaving);
  }

  // Fuel is paid only where control may leave the straight line, and is looked at only where it may loop.
  void print_body(Pc start, const LocalCode::Stretch& stretch, const Leaving& leaving) {
    std::set<Pc> labels{start};
    for (const Pc pc : stretch.inside)
      if (is_one_of(program_.code[pc].op, Op::Jump, Op::JumpUnless)) labels.insert(program_.code[pc].target);
    std::vector<Pc> all;
    std::ranges::merge(stretch.inside, stretch.exits, std::back_inserter(all));
    instructions_ += all.size();
    line("V has_called = 0, exact; Double real; Exit exit;\ngoto L{};", raw(start));
    for (const Pc pc : all) {
      if (labels.contains(pc) || leaving.contains(pc)) pay();
      if (labels.contains(pc)) line("L{}:;", raw(pc));
      if (!code_.is_local(pc)) {
        line("{}", leaving.at(pc));
        continue;
      }
      if (leaving.contains(pc)) line("if (!{}) {{ {} }}", c_operand(program_.code[pc].a), leaving.at(pc));
      ++unpaid_;
      print_instruction(pc);
    }
    line("}}");
  }

  void pay() {
    if (unpaid_ != 0) line("fuel -= {};", std::exchange(unpaid_, 0));
  }

  void print_instruction(Pc pc) {
    const Instruction& instruction = program_.code[pc];
    const auto filled = [&](const std::string& pattern) {
      return fmt::format(fmt::runtime(pattern), fmt::arg("a", c_operand(instruction.a)),
                         fmt::arg("b", c_operand(instruction.b)), fmt::arg("c", c_operand(instruction.c)),
                         fmt::arg("bits", unsigned{instruction.bits}));
    };
    if (is_one_of(instruction.op, Op::Jump, Op::JumpUnless)) {
      pay();
      if (instruction.target <= pc) line("NEED(fuel >= 0);");
      return line("{}goto L{};", instruction.op == Op::Jump ? "" : filled("if (!{a}) "),
                  raw(instruction.target));
    }
    if (instruction.op == Op::NewArray)
      line("{}", filled("for (V i = 0; i < {b}; i++) all[base + {a} + i] = {c};\nfuel -= {b} / 8;"));
    const Meaning meaning = instruction.op == Op::Call ? print_call(pc) : meaning_of(instruction, code_);
    if (!meaning.need.empty()) line("NEED({});", filled(meaning.need));
    if (instruction.result != Register::None)
      line("r{} = {};", raw(instruction.result), filled(meaning.value));
    else if (instruction.op == Op::SetCell)
      line("{};", filled(meaning.value));
  }

  Meaning print_call(Pc pc) {
    const Instruction& call = program_.code[pc];
    const FunctionId callee = function_named_by(program_, call.a).value();
    callees_.insert(callee);
    std::string arguments;
    for (std::uint32_t index = 0; index < program_.functions[callee].parameters; ++index)
      arguments += ", " + c_operand(index < call.arguments.size() ? call.arguments[index] : constant(0));
    pay();
    line("exit = f{}(room, all, base + {}, calls - 1, fuel{});\nfuel = exit.fuel; has_called = 1;",
         raw(callee), program_.functions[code_.function_of(pc)].registers, arguments);
    return {"exit.value", "fuel >= 0"};
  }

  const LocalCode& code_;
  const Bytecode& program_;
  std::string text_;
  std::set<FunctionId> callees_;
  std::size_t unpaid_ = 0;
  std::size_t instructions_ = 0;
};

} // namespace

std::string symbol_of(Pc entry) { return fmt::format("stretch{}", raw(entry)); }

CSource print_stretches(const LocalCode& code, const std::set<Pc>& entries) {
  return StretchPrinter(code).print(entries);
}

} // namespace tracecount
