#include "core/litmus/test_state.hpp"

#include "core/program/values/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tracecount::litmus {
namespace {

constexpr std::uint64_t kWord = 8;
constexpr Value kLongestArray = 1024;
constexpr std::size_t kMostLocations = 1000;
constexpr CellType kDefaultType{4}; // and in C the only one, whatever a type is called

/// Changes the type by one word of a declaration.
void apply_type_word(CellType& type, std::string_view word) {
  type.is_unsigned |= word.starts_with("uint") || word == "unsigned";
  if (word == "char" || word.ends_with("int8_t")) type.bytes = 1;
  if (word == "short" || word.ends_with("int16_t")) type.bytes = 2;
  if (is_one_of(word, "long", "*", "intptr_t", "uintptr_t") || word.ends_with("int64_t")) type.bytes = kWord;
}

} // namespace

std::string TestState::canonical(const std::string& name) const {
  if (tokens.architecture() == "C") return name;
  const auto known = x86_register(name);
  return known ? known->first : lower_case(name);
}

GlobalId TestState::add_location(const std::string& name, CellType type, std::uint64_t length) {
  if (locations_.size() == kMostLocations) tokens.fail(fmt::format("more than {} locations", kMostLocations));
  TypeId id = program_.types.add({.size = type.bytes, .is_unsigned = type.is_unsigned});
  if (length != 0) id = program_.types.add({.size = length * type.bytes, .element = id});
  return locations_[name] =
             out.add_global({.name = name,
                             .size = program_.types[id].size,
                             .cell_size = length == 0 ? 0 : type.bytes,
                             .type = id},
                            tokens.architecture() == "C" ? Builder::Gap::Narrow : Builder::Gap::Wide);
}

Address TestState::address_of(const std::string& name) {
  const auto known = locations_.find(name);
  const GlobalId id = known != locations_.end() ? known->second : add_location(name, kDefaultType, 0);
  return program_.globals[id].address;
}

void TestState::note_width(Address address, std::uint64_t bytes) {
  const std::optional<GlobalCell> cell = global_at(program_, address);
  if (!cell || has_declared_type_[locations_.at(cell->global->name)]) return;
  Global& global = program_.globals[locations_.at(cell->global->name)];
  if (bytes <= global.size) return;
  global.size = program_.types[global.type].size = bytes;
}

void TestState::set_initial(GlobalId location, std::uint64_t index, Value value) {
  Global& global = program_.globals[location];
  // A scalar gets a whole word, since it may turn out to be wider.
  const std::uint64_t bytes = global.cell_size == 0 ? kWord : global.cell_size;
  if (index * bytes >= global.size) tokens.fail("too many initial values");
  global.image.resize(std::max(global.image.size(), (index + 1) * bytes));
  for (std::uint64_t byte = 0; byte < bytes; ++byte)
    global.image[index * bytes + byte] = static_cast<char>(value >> (8 * byte));
}

Value TestState::read_number() {
  const Value value = tokens.number();
  return tokens.architecture() == "C" ? wrap(static_cast<std::uint64_t>(value), kBitsInC) : value;
}

Value TestState::read_value() {
  if (tokens.accept("ATOMIC_INIT") || tokens.accept("ATOMIC_VAR_INIT")) {
    tokens.expect("(");
    const Value value = read_number();
    tokens.expect(")");
    return value;
  }
  tokens.accept("&");
  return tokens.peek().kind == Token::Kind::Word ? static_cast<Value>(address_of(tokens.word("")))
                                                 : read_number();
}

bool TestState::is_at_register() const { return tokens.peek(1).text == ":"; }

TestState::RegisterName TestState::read_register() {
  std::string_view digits = tokens.peek().text;
  if (digits.starts_with('P')) digits.remove_prefix(1);
  if (digits.empty() || digits.size() > 4 || digits.find_first_not_of("0123456789") != std::string_view::npos)
    tokens.expected("the number of a thread");
  tokens.take();
  tokens.expect(":");
  tokens.accept("%");
  return {std::stoul(std::string(digits)), canonical(tokens.word("a register"))};
}

void TestState::read_initial_entry() {
  std::optional<CellType> type;
  const auto is_type_word = [&] {
    const Token& next = tokens.peek(1);
    return tokens.peek().text == "*" ||
           (tokens.peek().kind == Token::Kind::Word && (next.kind != Token::Kind::Sign || next.text == "*"));
  };
  while (is_type_word()) {
    if (!type) type = kDefaultType;
    if (const std::string_view word = tokens.take().text; tokens.architecture() != "C")
      apply_type_word(*type, word);
  }
  if (is_at_register()) {
    RegisterInfo& info = registers_[read_register()];
    if (type) info.type = type;
    if (tokens.accept("=")) info.initial = read_value();
    return;
  }
  const bool has_brackets = tokens.accept("[");
  const std::string name = tokens.word("a location or a register");
  if (has_brackets) tokens.expect("]");
  Value length = 0;
  if (tokens.accept("[")) {
    length = tokens.number();
    if (length < 1 || length > kLongestArray)
      tokens.fail(fmt::format("an array must have 1 to {} cells", kLongestArray));
    tokens.expect("]");
  }
  if (!locations_.contains(name))
    add_location(name, type.value_or(kDefaultType), static_cast<std::uint64_t>(length));
  const GlobalId id = locations_.at(name);
  has_declared_type_[id] |= type || length != 0;
  if (!tokens.accept("=")) return;
  if (!tokens.accept("{")) {
    const bool is_pointer = tokens.peek().kind == Token::Kind::Word || tokens.peek().text == "&";
    set_initial(id, 0, read_value());
    if (is_pointer && tokens.architecture() != "C") note_width(address_of(name), kWord);
    return;
  }
  for (std::uint64_t index = 0; index == 0 || tokens.accept(","); ++index)
    set_initial(id, index, read_value());
  tokens.expect("}");
}

void TestState::read_initial_state() {
  tokens.expect("{");
  while (!tokens.accept("}"))
    if (!tokens.accept(";") && !tokens.accept(",")) read_initial_entry();
  tokens.accept(";");
}

std::string TestState::read_shown() {
  if (is_at_register()) {
    const RegisterName name = read_register();
    RegisterInfo& info = registers_[name];
    std::string spelled = name.second;
    if (tokens.architecture() == "X86" && x86_register(spelled)) {
      spelled.front() = 'e';
      std::ranges::transform(spelled, spelled.begin(), [](char each) {
        return each >= 'a' ? static_cast<char>(each - 'a' + 'A') : each;
      });
    }
    spelled = fmt::format("{}:{}", name.first, spelled);
    if (!info.shown_in) info.shown_in = add_location(spelled, info.type.value_or(kDefaultType), 0);
    return spelled;
  }
  const bool has_brackets = tokens.accept("[");
  std::string name = tokens.word("a location or a register");
  address_of(name);
  const Global& global = program_.globals[locations_.at(name)];
  if (global.cell_size != 0) {
    tokens.expect("[");
    const Value index = tokens.number();
    if (static_cast<std::uint64_t>(index) >= global.size / global.cell_size)
      tokens.fail("this index is out of range");
    name += fmt::format("[{}]", index);
    tokens.expect("]");
  }
  if (has_brackets) tokens.expect("]");
  return name;
}

bool TestState::has_register(const std::string& name) const {
  const auto known = registers_.find({program_.threads.size(), name});
  return known != registers_.end() && (known->second.number != Register::None || known->second.initial != 0);
}

Register TestState::register_named(const std::string& name) {
  Register& number = registers_[{program_.threads.size(), name}].number;
  return number != Register::None ? number : number = out.fresh();
}

void TestState::add_thread(const std::function<void()>& body) {
  const std::size_t thread = program_.threads.size();
  const std::string name = fmt::format("P{}", thread);
  const FunctionId function = program_.functions.add({.name = name});
  const auto own_registers = [&](auto visit) {
    for (auto each = registers_.lower_bound({thread, ""});
         each != registers_.end() && each->first.first == thread; ++each)
      visit(register_named(each->first.second), each->second);
  };
  out.begin_function(function);
  // Which registers there are is known only at the end, so they get their first values there.
  const Builder::Label prologue = out.label();
  const Builder::Label start = out.label();
  out.jump(prologue);
  out.place(start);
  body();
  own_registers([&](Register number, const RegisterInfo& info) {
    if (!info.shown_in) return;
    const Global& global = program_.globals[*info.shown_in];
    const auto bits = static_cast<std::uint8_t>(8 * global.size);
    out.emit({.op = Op::Store,
              .a = constant(global.address),
              .b = out.arithmetic(Op::Move, in(number), {}, bits),
              .bits = bits});
  });
  out.emit({.op = Op::Return});
  out.place(prologue);
  own_registers([&](Register number, const RegisterInfo& info) { out.move(number, constant(info.initial)); });
  out.jump(start);
  out.end_function();
  program_.threads.push_back({name, function, {}});
}

FunctionId TestState::add_spawned_function(std::string name) {
  program_.threads_have_names = true;
  return program_.functions.add({.name = std::move(name), .address_taken = true});
}

void TestState::check_threads() const {
  if (!registers_.empty() && registers_.rbegin()->first.first >= program_.threads.size())
    tokens.fail(fmt::format("there is no thread {}", registers_.rbegin()->first.first));
}

} // namespace tracecount::litmus
