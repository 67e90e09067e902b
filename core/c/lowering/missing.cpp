#include "core/c/lowering/missing.hpp"

#include <fmt/core.h>
#include <llvm/IR/Instructions.h>

#include <map>

namespace tracecount::c {
namespace {

/// Each with the first line that has it, if any has.
using MissingThings = std::map<std::string, std::string>;

std::string all_but(const MissingThings& things, const std::string& own) {
  constexpr std::size_t kMostListed = 40;
  std::string lines;
  std::size_t others = 0;
  for (const auto& [thing, place] : things)
    if (thing != own && ++others <= kMostListed) lines += fmt::format("\n  {}{}", thing, place);
  if (others > kMostListed) lines += fmt::format("\n  and {} more", others - kMostListed);
  return others == 0 ? "" : "\nThe code also has these, which are refused if a run reaches them:" + lines;
}

std::string first_line_of(const std::string& text) { return text.substr(0, text.find('\n')); }

} // namespace

bool depends_on_values(const llvm::Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  return call != nullptr &&
         is_one_of(std::string_view(call->getCalledOperand()->getName()), "__tc_refuse", "__tc_lacks");
}

void list_missing_things(Bytecode& program) {
  MissingThings things;
  for (Pc pc{}; raw(pc) < program.code.size(); pc = after(pc))
    if (const Instruction& each = program.code[pc]; each.op == Op::Refuse && each.c.value == 0)
      if (std::string& place = things[program.texts[each.text]]; place.empty() && each.where.line != 0)
        place = " at " + program.where(pc);
  for (const Global& global : program.globals)
    if (!global.unsupported.empty() &&
        !global.name.starts_with("vtable for __cxxabiv1")) // only its address is used
      things.try_emplace(first_line_of(global.unsupported));

  for (Global& global : program.globals)
    if (!global.unsupported.empty()) global.unsupported += all_but(things, first_line_of(global.unsupported));
  std::map<std::pair<std::string, std::string>, TextId> longer;
  for (Instruction& each : program.code) {
    if (each.op != Op::Refuse) continue;
    const std::string thing = program.texts[each.text];
    const std::string advice = program.texts[static_cast<TextId>(each.b.value)];
    const auto [entry, is_new] = longer.try_emplace({thing, advice}, program.texts.next_id());
    if (is_new) program.texts.add(advice + all_but(things, thing));
    each.b = constant(static_cast<Value>(entry->second));
  }
}

} // namespace tracecount::c
