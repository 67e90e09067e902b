// x86-64 assembly in AT&T or Intel syntax, read by LLVM's assembler into plain records.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace tracecount::c::x86 {

/// The 16 general registers, in the order of their encoding.
enum class Gpr : std::uint8_t { Ax, Cx, Dx, Bx, Sp, Bp, Si, Di };
inline constexpr unsigned kRegisters = 16;

struct RegisterPart {
  Gpr whole{};
  unsigned bits = 64;
  unsigned shift = 0; ///< 8 for `ah` and its like
};

/// As in `r8d`; empty if that part has no name.
std::string name_of(RegisterPart part);
/// In either case of letters.
std::optional<RegisterPart> register_named(std::string name);

struct MemoryPlace {
  std::string symbol{};
  std::int64_t offset = 0;
  std::optional<RegisterPart> base{};
  std::optional<RegisterPart> index{};
  std::int64_t scale = 1;
  bool is_in_thread_block = false; ///< the segment `fs`
};

/// A label is a place with only a symbol.
using Argument = std::variant<RegisterPart, MemoryPlace, std::int64_t>;

struct Statement {
  std::string label{};    ///< if it is one, and no instruction
  std::string mnemonic{}; ///< LLVM's, in capitals and without a size: `XADD`, `SETCC`
  unsigned bits = 0;      ///< the size that LLVM's name goes on with
  std::string form{};     ///< and the rest of that name, such as `rm8`
  bool is_locked = false;
  std::vector<Argument> arguments{}; ///< the target first; none that the name implies
  std::string text{};                ///< as the source has it
};

/// Throws Unsupported for what is malformed, or uses a register that is no general one.
std::vector<Statement> parse(const std::string& text, bool is_intel);

} // namespace tracecount::c::x86
