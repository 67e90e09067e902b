// The locations and registers of a litmus test, and what both kinds of thread code share.
#pragma once

#include "core/litmus/tokens.hpp"
#include "core/program/builder.hpp"
#include "tracecount/program.hpp"

#include <functional>

namespace tracecount::litmus {

/// herd7 runs C on signed values of this width.
inline constexpr std::uint8_t kBitsInC = 32;

struct CellType {
  std::uint64_t bytes = 0;
  bool is_unsigned = false;
};

class TestState {
public:
  TestState(Tokens& source, Bytecode& program, std::optional<std::uint32_t> bound, Model under)
      : tokens(source), out(program), unroll(bound), model(under), program_(program) {}

  /// Reads the block in braces.
  void read_initial_state();
  /// Reads `x`, `[x]`, `t[1]` or `0:r1`, and makes it a variable that `outcomes` can show. Gives its name.
  std::string read_shown();
  Value read_number();
  /// A number, or the address of a location.
  Value read_value();

  /// A location exists from its first mention, and starts at 0.
  Address address_of(const std::string& name);
  /// Without a declaration, a location is as wide as its widest access.
  void note_width(Address address, std::uint64_t bytes);

  /// `body` emits the code of the next thread. Then each of its registers that is shown is stored.
  void add_thread(const std::function<void()>& body);
  /// Numbers a function for a thread to spawn, whose code comes later.
  FunctionId add_spawned_function(std::string name);
  /// Of the current thread.
  Register register_named(const std::string& name);
  [[nodiscard]] bool has_register(const std::string& name) const;
  /// Also takes note of the next token's line.
  void begin_statement() { out.at({FileId{}, tokens.peek().line}); }
  /// Throws InputError if the test speaks of a thread that it does not have.
  void check_threads() const;

  Tokens& tokens;
  Builder out;
  const std::optional<std::uint32_t> unroll;
  const Model model;

private:
  struct RegisterInfo {
    Value initial = 0;
    std::optional<CellType> type;
    std::optional<GlobalId> shown_in;
    Register number = Register::None;
  };
  using RegisterName = std::pair<std::size_t, std::string>;

  void read_initial_entry();
  [[nodiscard]] bool is_at_register() const;
  RegisterName read_register();
  [[nodiscard]] std::string canonical(const std::string& name) const;

  GlobalId add_location(const std::string& name, CellType type, std::uint64_t length);
  void set_initial(GlobalId location, std::uint64_t index, Value value);

  Bytecode& program_;
  std::map<std::string, GlobalId> locations_;
  std::map<GlobalId, bool> has_declared_type_;
  std::map<RegisterName, RegisterInfo> registers_;
};

/// The register of 64 bits that holds this one, and the width of this one. Empty for any other word.
std::optional<std::pair<std::string, unsigned>> x86_register(std::string_view name);

/// Both read threads up to that position.
void read_c_threads(TestState& test, std::size_t end);
void read_x86_threads(TestState& test, std::size_t end);

} // namespace tracecount::litmus
