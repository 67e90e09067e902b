// The table of threads in a litmus test for x86, in Intel's syntax (`MOV [x],EAX`) or AT&T's (`movl
// %eax,(x)`). A plain access is relaxed and a locked one is seq_cst, which under TSO is what they mean.
#include "core/litmus/test_state.hpp"

#include <fmt/core.h>

#include <set>

namespace tracecount::litmus {
namespace {

struct Place {
  enum class Kind : std::uint8_t { Immediate, Register, Memory } kind = Kind::Immediate;
  Operand value{};   ///< the number, the register, or the address
  unsigned bits = 0; ///< of a register
};

struct Arithmetic {
  std::string_view name;
  Op op;
  Atomic locked;
};

constexpr auto kArithmetic = std::to_array<Arithmetic>({{"add", Op::Add, Atomic::Add},
                                                        {"sub", Op::Sub, Atomic::Sub},
                                                        {"inc", Op::Add, Atomic::Add},
                                                        {"dec", Op::Sub, Atomic::Sub},
                                                        {"and", Op::And, Atomic::And},
                                                        {"or", Op::Or, Atomic::Or},
                                                        {"xor", Op::Xor, Atomic::Xor},
                                                        {"shl", Op::Shl, Atomic::None}});

/// For each jump, the results of the last comparison on which it is taken: 1 for less, 2 for equal, 4 for
/// greater.
constexpr auto kJumps = std::to_array<Named<Value>>({{"jmp", 7},
                                                     {"je", 2},
                                                     {"jz", 2},
                                                     {"jne", 5},
                                                     {"jnz", 5},
                                                     {"jl", 1},
                                                     {"jlt", 1},
                                                     {"jle", 3},
                                                     {"jg", 4},
                                                     {"jgt", 4},
                                                     {"jge", 6}});

bool takes_operands(std::string_view name) {
  return is_one_of(name, "mov", "xchg", "xadd", "cmp") ||
         std::ranges::count(kArithmetic, name, &Arithmetic::name) != 0;
}

/// The tokens from `first` up to `end`.
struct Cell {
  std::size_t first;
  std::size_t end;
};

class X86Thread {
public:
  explicit X86Thread(TestState& test)
      : test_(test), tokens_(test.tokens), out_(test.out), end_label_(out_.label()) {}

  void read(const std::vector<Cell>& column) {
    for (const Cell& cell : column) {
      tokens_.seek(cell.first);
      end_ = cell.end;
      test_.begin_statement();
      while (has_more() && tokens_.peek(1).text == ":") {
        if (!placed_.emplace(tokens_.peek().text).second) tokens_.fail("this label is defined twice");
        out_.place(label(tokens_.word("a label")));
        tokens_.take();
      }
      if (has_more()) instruction();
      if (tokens_.position() != end_) tokens_.expected("the end of the instruction");
    }
    for (const auto& [name, label] : labels_)
      if (!placed_.contains(name)) tokens_.fail(fmt::format("there is no label '{}'", name));
    out_.place(end_label_);
  }

private:
  [[nodiscard]] bool has_more() const { return tokens_.position() < end_; }
  Builder::Label label(const std::string& name) {
    const auto known = labels_.find(name);
    return known != labels_.end() ? known->second : labels_[name] = out_.label();
  }

  void instruction() {
    const bool is_locked = lower_case(tokens_.peek().text) == "lock";
    if (is_locked) tokens_.take();
    if (is_locked && has_more()) tokens_.accept(";");
    std::string name = lower_case(tokens_.peek().text);
    unsigned bits = 0;
    if (const std::size_t suffix = std::string_view("bwlq").find(name.empty() ? ' ' : name.back());
        suffix != std::string_view::npos && takes_operands(name.substr(0, name.size() - 1))) {
      bits = 8U << suffix;
      name.pop_back();
    }
    const bool is_idle = name.starts_with("nop") || is_one_of(name, "endbr64", "lfence", "pause");
    if (!takes_operands(name) && !is_idle && !value_in(kJumps, name) &&
        !is_one_of(name, "mfence", "sfence", "ret", "retq"))
      tokens_.fail(fmt::format("unsupported: the instruction '{}'", printable(tokens_.peek().text)));
    tokens_.take();
    if (is_idle) return tokens_.seek(end_);
    if (name.starts_with("ret")) return out_.jump(end_label_);
    if (name.ends_with("fence"))
      return out_.emit(
          {.op = Op::Fence, .order = name == "mfence" ? MemoryOrder::SeqCst : MemoryOrder::Release});
    if (const std::optional<Value> results = value_in(kJumps, name)) return jump(*results);
    operate(name, bits, is_locked);
  }

  void jump(Value results) {
    if (placed_.contains(std::string(tokens_.peek().text))) tokens_.fail("unsupported: a jump backwards");
    const Operand taken =
        results == 7 ? constant(1) : out_.arithmetic(Op::And, in(flags()), constant(results));
    out_.jump_unless(out_.arithmetic(Op::Eq, taken, constant(0)), label(tokens_.word("a label")));
  }

  Register flags() { return test_.register_named("<flags>"); }
  void compare(Operand left, Operand right) {
    const Operand rank =
        out_.arithmetic(Op::Add, out_.arithmetic(Op::Le, right, left), out_.arithmetic(Op::Lt, right, left));
    out_.move(flags(), out_.arithmetic(Op::Shl, constant(1), rank));
  }

  /// A register, the address of a location, or a number.
  Place term() {
    const bool is_marked = tokens_.accept("%");
    if (const auto known = x86_register(tokens_.peek().text)) {
      tokens_.take();
      return {Place::Kind::Register, in(test_.register_named(known->first)), known->second};
    }
    if (is_marked)
      tokens_.fail(fmt::format("unsupported: the register '{}'", printable(tokens_.peek().text)));
    tokens_.accept("$");
    return {Place::Kind::Immediate, constant(test_.read_value())};
  }

  Place operand() {
    const bool is_intel = tokens_.accept("[");
    Place place = tokens_.peek().text == "(" ? Place() : term();
    if (!is_intel && !tokens_.accept("(")) return place;
    Operand address = place.value;
    if (is_intel) {
      while (tokens_.accept("+")) address = out_.arithmetic(Op::Add, address, term().value);
    } else {
      // `x(%rip)` is just x.
      if (tokens_.peek(1).text == "rip")
        tokens_.seek(tokens_.position() + 2);
      else
        address = out_.arithmetic(Op::Add, address, term().value);
      if (tokens_.accept(",")) {
        const Operand index = term().value;
        address = out_.arithmetic(
            Op::Add, address,
            out_.arithmetic(Op::Mul, index, constant(tokens_.accept(",") ? tokens_.number() : 1)));
      }
    }
    tokens_.expect(is_intel ? "]" : ")");
    return {Place::Kind::Memory, address};
  }

  Instruction access(Op op, const Place& place, Operand value = {}) {
    if (place.value.is_constant()) test_.note_width(static_cast<Address>(place.value.value), bits_ / 8);
    return {.op = op, .a = place.value, .b = value, .bits = static_cast<std::uint8_t>(bits_)};
  }

  Operand get(const Place& place) {
    return place.kind == Place::Kind::Memory ? out_.value_of(access(Op::Load, place))
                                             : out_.arithmetic(Op::Move, place.value, {}, bits_);
  }

  void set(const Place& place, Operand value) {
    if (place.kind == Place::Kind::Memory) return out_.emit(access(Op::Store, place, value));
    if (place.kind == Place::Kind::Immediate) tokens_.fail("a number cannot be written to");
    // A write of 32 bits clears the rest of the register, and a narrower one keeps it.
    const Operand rest =
        bits_ >= 32 ? constant(0) : out_.arithmetic(Op::And, place.value, constant(-(Value{1} << bits_)));
    out_.move(place.value.reg,
              out_.arithmetic(Op::Or, rest, out_.arithmetic(Op::ZeroExtend, value, {}, bits_)));
  }

  Operand update(const Place& place, Atomic atomic, Operand value) {
    Instruction event = access(Op::Update, place, value);
    event.atomic = atomic;
    event.order = MemoryOrder::SeqCst;
    return out_.value_of(event);
  }

  void operate(const std::string& name, unsigned bits, bool is_locked) {
    // X86_64 tests have AT&T's order of operands, unless they use Intel's brackets.
    bool is_intel = tokens_.architecture() == "X86";
    for (std::size_t ahead = 0; tokens_.position() + ahead < end_; ++ahead)
      if (const std::string_view sign = tokens_.peek(ahead).text; is_one_of(sign, "[", "(", "%"))
        is_intel = sign == "[";
    Place target = operand();
    Place source{.value = constant(1)};
    if (!is_one_of(name, "inc", "dec")) {
      tokens_.expect(",");
      source = operand();
      if (!is_intel) std::swap(target, source);
    }
    if (name == "xchg" && source.kind == Place::Kind::Memory) std::swap(target, source);
    bits_ = bits != 0 ? bits : target.bits != 0 ? target.bits : source.bits != 0 ? source.bits : 32;
    const Operand value = get(source);
    if (name == "mov") return set(target, value);
    if (name == "cmp") return compare(get(target), value);

    const auto* row = std::ranges::find(kArithmetic, name == "xadd" ? "add" : name, &Arithmetic::name);
    const Atomic atomic = name == "xchg" ? Atomic::Exchange : is_locked ? row->locked : Atomic::None;
    const bool is_atomic = target.kind == Place::Kind::Memory && atomic != Atomic::None;
    const Operand old = is_atomic ? update(target, atomic, value) : get(target);
    const Operand result = name == "xchg" ? value : out_.arithmetic(row->op, old, value, bits_);
    if (is_one_of(name, "xchg", "xadd")) set(source, old);
    if (!is_atomic) set(target, result);
    if (name != "xchg") compare(result, constant(0));
  }

  TestState& test_;
  Tokens& tokens_;
  Builder& out_;
  Builder::Label end_label_;
  std::size_t end_ = 0; ///< of the cell
  unsigned bits_ = 0;   ///< of the instruction
  std::map<std::string, Builder::Label> labels_;
  std::set<std::string> placed_;
};

} // namespace

std::optional<std::pair<std::string, unsigned>> x86_register(std::string_view name) {
  const std::string lower = lower_case(name);
  for (const std::string base : {"ax", "bx", "cx", "dx", "si", "di", "bp", "sp"}) {
    const std::string low_byte = base.ends_with('x') ? base.substr(0, 1) + 'l' : base + 'l';
    const unsigned bits = lower == 'r' + base   ? 64
                          : lower == 'e' + base ? 32
                          : lower == base       ? 16
                          : lower == low_byte   ? 8
                                                : 0;
    if (bits != 0) return std::pair('r' + base, bits);
  }
  for (int number = 8; number < 16; ++number) {
    const std::string base = fmt::format("r{}", number);
    const unsigned bits = lower == base         ? 64
                          : lower == base + 'd' ? 32
                          : lower == base + 'w' ? 16
                          : lower == base + 'b' ? 8
                                                : 0;
    if (bits != 0) return std::pair(base, bits);
  }
  return std::nullopt;
}

void read_x86_threads(TestState& test, std::size_t end) {
  Tokens& tokens = test.tokens;
  std::vector<std::vector<Cell>> columns;
  do {
    tokens.expect(fmt::format("P{}", columns.size()));
    columns.emplace_back();
  } while (tokens.accept("|"));
  tokens.expect(";");
  for (std::size_t column = 0; tokens.position() < end;) {
    if (column == columns.size()) tokens.fail("this row has more columns than there are threads");
    const std::size_t first = tokens.position();
    // The semicolon of `lock; xadd` ends no row.
    for (bool after_lock = false;
         tokens.position() < end && tokens.peek().text != "|" && (tokens.peek().text != ";" || after_lock);)
      after_lock = lower_case(tokens.take().text) == "lock";
    columns[column].push_back({first, tokens.position()});
    if (tokens.position() < end) column = tokens.take().text == "|" ? column + 1 : 0;
  }
  for (const std::vector<Cell>& column : columns) test.add_thread([&] { X86Thread(test).read(column); });
}

} // namespace tracecount::litmus
