#include "core/c/passes/assembly/x86_parser.hpp"

#include "core/c/lowering/refusal.hpp"
#include "tracecount/text.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/MC/MCAsmInfo.h>
#include <llvm/MC/MCContext.h>
#include <llvm/MC/MCExpr.h>
#include <llvm/MC/MCInst.h>
#include <llvm/MC/MCInstrInfo.h>
#include <llvm/MC/MCObjectFileInfo.h>
#include <llvm/MC/MCParser/MCAsmParser.h>
#include <llvm/MC/MCParser/MCTargetAsmParser.h>
#include <llvm/MC/MCRegisterInfo.h>
#include <llvm/MC/MCStreamer.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/MCSymbol.h>
#include <llvm/MC/MCValue.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/SourceMgr.h>

#include <array>
#include <llvm/MC/MCSection.h>
#include <utility>

// NOLINTBEGIN(readability-identifier-naming): LLVM's header would declare them for all its targets
extern "C" void LLVMInitializeX86TargetInfo();
extern "C" void LLVMInitializeX86TargetMC();
extern "C" void LLVMInitializeX86AsmParser();
// NOLINTEND(readability-identifier-naming)

namespace tracecount::c::x86 {
namespace {

constexpr const char* kTriple = "x86_64-unknown-linux-gnu";

/// LLVM's tables of the instruction set. A program has many statements, and all share them.
struct InstructionSet {
  const llvm::Target* target = nullptr;
  llvm::MCTargetOptions options;
  std::unique_ptr<llvm::MCRegisterInfo> registers;
  std::unique_ptr<llvm::MCAsmInfo> syntax;
  std::unique_ptr<llvm::MCInstrInfo> instructions;
  std::unique_ptr<llvm::MCSubtargetInfo> processor;

  InstructionSet() {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmParser();
    std::string error;
    target = llvm::TargetRegistry::lookupTarget(kTriple, error);
    registers.reset(target->createMCRegInfo(kTriple));
    syntax.reset(target->createMCAsmInfo(*registers, kTriple, options));
    instructions.reset(target->createMCInstrInfo());
    processor.reset(target->createMCSubtargetInfo(kTriple, "", ""));
  }
};

struct Section {
  std::string name;
  std::vector<Statement> statements{};
  bool has_data = false;
};

/// Keeps what the assembler would encode. It does not throw, since it is called through LLVM.
class Listener final : public llvm::MCStreamer {
public:
  Listener(llvm::MCContext& context, const InstructionSet& set) : MCStreamer(context), set_(set) {}

  std::vector<Section> sections{{".text 0"}};
  std::string fault;

  void emitLabel(llvm::MCSymbol* symbol, llvm::SMLoc place) override {
    MCStreamer::emitLabel(symbol, place);
    current().statements.push_back({.label = symbol->getName().str()});
  }

  void emitInstruction(const llvm::MCInst& instruction, const llvm::MCSubtargetInfo& /*processor*/) override {
    constexpr unsigned kHasLockPrefix = 16; // X86::IP_HAS_LOCK, whose header is not installed
    llvm::StringRef name = set_.instructions->getName(instruction.getOpcode());
    if (name == "LOCK_PREFIX") {
      is_locked_ = true;
      return;
    }
    Statement& statement = current().statements.emplace_back();
    statement.mnemonic = name.take_while([](char each) { return each >= 'A' && each <= 'Z'; }).str();
    name = name.drop_front(statement.mnemonic.size());
    if (name.consumeInteger(10, statement.bits)) statement.bits = 0;
    statement.form = name.str();
    statement.is_locked = std::exchange(is_locked_, false) || (instruction.getFlags() & kHasLockPrefix) != 0;
    if (const char* start = instruction.getLoc().getPointer())
      statement.text = printable(llvm::StringRef(start)
                                     .take_while([](char each) { return each != '\n' && each != ';'; })
                                     .trim()
                                     .str());
    add_arguments(instruction, statement);
  }

  void emitBytes(llvm::StringRef /*bytes*/) override { current().has_data = true; }
  void emitValueImpl(const llvm::MCExpr* /*value*/, unsigned /*bytes*/, llvm::SMLoc /*place*/) override {
    emitBytes("");
  }
  bool emitSymbolAttribute(llvm::MCSymbol* /*symbol*/, llvm::MCSymbolAttr /*attribute*/) override {
    return true;
  }
#if LLVM_VERSION_MAJOR >= 16
  using Alignment = llvm::Align;
#else
  using Alignment = unsigned;
#endif
  void emitCommonSymbol(llvm::MCSymbol* /*symbol*/, std::uint64_t /*bytes*/,
                        Alignment /*alignment*/) override {
    emitBytes("");
  }
  void emitZerofill(llvm::MCSection* /*section*/, llvm::MCSymbol* /*symbol*/, std::uint64_t /*bytes*/,
                    Alignment /*alignment*/, llvm::SMLoc /*place*/) override {
    emitBytes("");
  }

private:
  Section& current() {
    const auto [section, subsection] = getCurrentSection();
#if LLVM_VERSION_MAJOR >= 19
    const std::int64_t number = subsection;
#else
    std::int64_t number = 0;
    if (subsection != nullptr) subsection->evaluateAsAbsolute(number);
#endif
    const std::string name = section->getName().str() + ' ' + std::to_string(number);
    const auto known = std::ranges::find(sections, name, &Section::name);
    return known != sections.end() ? *known : sections.emplace_back(Section{name});
  }

  std::optional<RegisterPart> register_in(const llvm::MCOperand& operand) {
    if (operand.getReg() == 0) return std::nullopt;
    const std::string name = set_.registers->getName(operand.getReg());
    const std::optional<RegisterPart> part = register_named(name);
    if (!part) fault = "the register %" + llvm::StringRef(name).lower();
    return part;
  }

  MemoryPlace displacement(const llvm::MCOperand& operand) {
    if (operand.isImm()) return {.offset = operand.getImm()};
    llvm::MCValue value;
    if (!operand.getExpr()->evaluateAsRelocatable(value, nullptr, nullptr) || value.getSymB() != nullptr)
      fault = "an expression of labels";
    return {value.getSymA() == nullptr ? "" : value.getSymA()->getSymbol().getName().str(),
            value.getConstant()};
  }

  /// A place in memory is five operands: base, scale, index, displacement and segment.
  void add_arguments(const llvm::MCInst& instruction, Statement& statement) {
    const llvm::MCInstrDesc& description = set_.instructions->get(instruction.getOpcode());
    for (unsigned at = 0; at < std::min(instruction.getNumOperands(), description.getNumOperands()); ++at) {
      const llvm::MCOperand& operand = instruction.getOperand(at);
      const bool is_place = description.operands().begin()[at].OperandType == llvm::MCOI::OPERAND_MEMORY ||
                            (statement.mnemonic == "LEA" && at == 1);
      if (is_place && at + 5 <= instruction.getNumOperands()) {
        MemoryPlace place = displacement(instruction.getOperand(at + 3));
        place.base = register_in(operand);
        place.scale = instruction.getOperand(at + 1).getImm();
        place.index = register_in(instruction.getOperand(at + 2));
        const llvm::MCOperand& segment = instruction.getOperand(at + 4);
        place.is_in_thread_block =
            segment.getReg() != 0 && std::string_view(set_.registers->getName(segment.getReg())) == "FS";
        if (!place.is_in_thread_block) register_in(segment);
        statement.arguments.emplace_back(std::move(place));
        at += 4;
      } else if (operand.isReg()) {
        if (description.getOperandConstraint(at, llvm::MCOI::TIED_TO) < 0)
          statement.arguments.emplace_back(register_in(operand).value_or(RegisterPart()));
      } else if (MemoryPlace place = displacement(operand); place.symbol.empty()) {
        statement.arguments.emplace_back(place.offset);
      } else {
        statement.arguments.emplace_back(std::move(place));
      }
    }
  }

  const InstructionSet& set_;
  bool is_locked_ = false;
};

/// The code of another section lies out of line, so only a jump leads to it or from it. Its data is for other
/// tools.
std::vector<Statement> in_one_line(const std::vector<Section>& sections) {
  const std::string end = "end of the statement";
  std::vector<Statement> all;
  for (const Section& section : sections) {
    const bool is_first = &section == sections.data();
    const bool has_code =
        llvm::any_of(section.statements, [](const Statement& each) { return each.label.empty(); });
    if (!is_first && !has_code) continue;
    if (section.has_data) refuse("bytes written as data");
    if (!is_first && section.statements.back().mnemonic != "JMP")
      refuse("code that runs off the end of its section");
    llvm::append_range(all, section.statements);
    if (is_first && sections.size() > 1)
      all.push_back({.mnemonic = "JMP", .form = "_1", .arguments = {MemoryPlace{end}}});
  }
  if (sections.size() > 1) all.push_back({.label = end});
  return all;
}

} // namespace

std::string name_of(RegisterPart part) {
  constexpr std::array<std::string_view, 8> kStems{"ax", "cx", "dx", "bx", "sp", "bp", "si", "di"};
  const auto number = static_cast<std::size_t>(part.whole);
  if (part.shift != 0) return number < 4 ? std::string{kStems[number].front(), 'h'} : "";
  if (number >= kStems.size())
    return 'r' + std::to_string(number) +
           (part.bits == 8    ? "b"
            : part.bits == 16 ? "w"
            : part.bits == 32 ? "d"
                              : "");
  const std::string stem(kStems[number]);
  if (part.bits == 8) return (number < 4 ? stem.substr(0, 1) : stem) + 'l';
  return (part.bits == 16 ? "" : part.bits == 32 ? "e" : "r") + stem;
}

std::optional<RegisterPart> register_named(std::string name) {
  name = llvm::StringRef(name).lower();
  for (unsigned number = 0; number < kRegisters; ++number)
    for (const auto& [bits, shift] : {std::pair{64U, 0U}, {32U, 0U}, {16U, 0U}, {8U, 0U}, {8U, 8U}})
      if (const RegisterPart part{static_cast<Gpr>(number), bits, shift};
          !name.empty() && name_of(part) == name)
        return part;
  return std::nullopt;
}

std::vector<Statement> parse(const std::string& text, bool is_intel) {
  static const InstructionSet set;
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(llvm::MemoryBuffer::getMemBufferCopy(text + '\n'), {});
  std::string error;
  sources.setDiagHandler(
      [](const llvm::SMDiagnostic& diagnostic, void* first) {
        if (auto& kept = *static_cast<std::string*>(first);
            kept.empty() && diagnostic.getKind() == llvm::SourceMgr::DK_Error)
          kept = diagnostic.getMessage().str();
      },
      &error);
  llvm::MCContext context(llvm::Triple(kTriple), set.syntax.get(), set.registers.get(), set.processor.get(),
                          &sources);
  const std::unique_ptr<llvm::MCObjectFileInfo> sections(set.target->createMCObjectFileInfo(context, false));
  context.setObjectFileInfo(sections.get());
  context.setUseNamesOnTempLabels(true);
  Listener listener(context, set);
  const std::unique_ptr<llvm::MCAsmParser> parser(
      llvm::createMCAsmParser(sources, context, listener, *set.syntax));
  const std::unique_ptr<llvm::MCTargetAsmParser> of_target(
      set.target->createMCAsmParser(*set.processor, *parser, *set.instructions, set.options));
  parser->setTargetParser(*of_target);
  parser->setAssemblerDialect(is_intel ? 1 : 0);
  if (parser->Run(false, true)) refuse("text that is not x86-64 (" + printable(error) + ")");
  if (!listener.fault.empty()) refuse(listener.fault);
  return in_one_line(listener.sections);
}

} // namespace tracecount::c::x86
