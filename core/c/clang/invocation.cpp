#include "core/c/clang/invocation.hpp"

#include "core/c/clang/forks.hpp"
#include "tracecount/errors.hpp"

#include <clang/Basic/DiagnosticOptions.h>
#include <clang/CodeGen/CodeGenAction.h>
#include <clang/Driver/Compilation.h>
#include <clang/Driver/Driver.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendActions.h>
#include <clang/Frontend/TextDiagnosticPrinter.h>
#include <clang/Lex/Preprocessor.h>
#include <llvm/Support/CommandLine.h>
#include <llvm/Support/TargetSelect.h>

#include <unistd.h>

namespace tracecount::c {
namespace {

/// The driver finds clang's own headers from this path. The program itself is not run.
constexpr const char* kClangProgram = TRACECOUNT_LLVM_BIN "/clang";

class MacroWatch final : public clang::PPCallbacks {
public:
  MacroWatch(const std::set<std::string>& wanted, std::set<std::string>& used)
      : wanted_(wanted), used_(used) {}

  using Name = const clang::Token&;
  using Definition = const clang::MacroDefinition&;
  void MacroExpands(Name name, Definition /*macro*/, clang::SourceRange /*range*/,
                    const clang::MacroArgs* /*arguments*/) override {
    note(name);
  }
  void Defined(Name name, Definition /*macro*/, clang::SourceRange /*range*/) override { note(name); }
  void Ifdef(clang::SourceLocation /*place*/, Name name, Definition /*macro*/) override { note(name); }
  void Ifndef(clang::SourceLocation /*place*/, Name name, Definition /*macro*/) override { note(name); }
  void Elifdef(clang::SourceLocation /*place*/, Name name, Definition /*macro*/) override { note(name); }
  void Elifndef(clang::SourceLocation /*place*/, Name name, Definition /*macro*/) override { note(name); }
  void MacroDefined(Name name, const clang::MacroDirective* directive) override {
    if (directive->getPrevious() != nullptr) note(name);
  }

private:
  void note(Name name) {
    if (std::string text = name.getIdentifierInfo()->getName().str(); wanted_.contains(text))
      used_.insert(std::move(text));
  }

  const std::set<std::string>& wanted_;
  std::set<std::string>& used_;
};

template <class Action> class Watched final : public Action {
public:
  explicit Watched(std::unique_ptr<MacroWatch> watch) : watch_(std::move(watch)) {}

private:
  bool BeginSourceFileAction(clang::CompilerInstance& compiler) override {
    compiler.getPreprocessor().addPPCallbacks(std::move(watch_));
    return Action::BeginSourceFileAction(compiler);
  }

  std::unique_ptr<MacroWatch> watch_;
};

/// For what comes before the flags that steer diagnostics have been read.
struct EarlyErrors {
  std::string text;
  llvm::raw_string_ostream stream{text};
  llvm::IntrusiveRefCntPtr<clang::DiagnosticOptions> options{new clang::DiagnosticOptions()};
  clang::DiagnosticsEngine engine{new clang::DiagnosticIDs(), options,
                                  new clang::TextDiagnosticPrinter(stream, options.get())};

  EarlyErrors() { engine.setIgnoreAllWarnings(true); }
};

std::vector<const char*> pointers_to(const Words& words) {
  std::vector<const char*> pointers;
  pointers.reserve(words.size());
  for (const std::string& word : words) pointers.push_back(word.c_str());
  return pointers;
}

} // namespace

Words compiler_arguments(const Words& flags) {
  llvm::BumpPtrAllocator memory;
  llvm::StringSaver saver(memory);
  llvm::SmallVector<const char*> command{kClangProgram};
  llvm::append_range(command, pointers_to(flags));
  llvm::cl::ExpandResponseFiles(saver, llvm::cl::TokenizeGNUCommandLine, command);
  llvm::InitializeNativeTarget();
  EarlyErrors errors;
  clang::driver::Driver driver(kClangProgram, LLVM_DEFAULT_TARGET_TRIPLE, errors.engine);
  const std::unique_ptr<clang::driver::Compilation> plan(driver.BuildCompilation(command));
  if (errors.engine.hasErrorOccurred()) throw InputError(llvm::StringRef(errors.stream.str()).rtrim().str());
  if (!plan || plan->getJobs().size() != 1)
    throw InputError("error: the flags ask for more, or less, than to compile one file");
  const llvm::opt::ArgStringList& arguments = plan->getJobs().begin()->getArguments();
  return {arguments.begin() + 1, arguments.end()};
}

ClangRun run_clang(const Words& arguments, const std::string& input,
                   const llvm::IntrusiveRefCntPtr<ClangFiles>& files, const std::set<std::string>& macros,
                   ClangGoal goal) {
  llvm::InitializeNativeTargetAsmPrinter();
  llvm::InitializeNativeTargetAsmParser();
  const MemoryFile standard_input;
  standard_input.write(input);
  ::dup2(standard_input.descriptor(), STDIN_FILENO);

  ClangRun run;
  llvm::raw_string_ostream messages(run.messages);
  llvm::SmallString<0> bitcode;
  clang::CompilerInstance compiler;
  if (EarlyErrors errors; !clang::CompilerInvocation::CreateFromArgs(
          compiler.getInvocation(), pointers_to(arguments), errors.engine, kClangProgram))
    return {.messages = errors.stream.str()};
  compiler.createDiagnostics(new clang::TextDiagnosticPrinter(messages, &compiler.getDiagnosticOpts()));
  compiler.setVerboseOutputStream(messages);
  compiler.createFileManager(files);
  compiler.setOutputStream(std::make_unique<llvm::raw_svector_ostream>(bitcode));
  const auto execute = [&](auto&& action) { return compiler.ExecuteAction(action); };
  auto watch = std::make_unique<MacroWatch>(macros, run.used_macros);
  run.has_succeeded = goal == ClangGoal::Bitcode
                          ? execute(Watched<clang::EmitBCAction>(std::move(watch)))
                          : execute(Watched<clang::PreprocessOnlyAction>(std::move(watch)));
  run.bitcode = bitcode.str().str();
  return run;
}

} // namespace tracecount::c
