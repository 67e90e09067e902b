#include "core/c/passes/test_cases.hpp"

#include "core/c/passes/externals.hpp"
#include "core/c/passes/library/reach.hpp"
#include "tracecount/text.hpp"

#include <fmt/core.h>
#include <llvm/Analysis/ValueTracking.h>

#include <fnmatch.h>

#include <llvm/IR/InstIterator.h>
#include <set>

namespace tracecount::c {
namespace {

constexpr const char* kRunTest = "__tc_run_test";

struct CaseRecord {
  TestCase test;
  llvm::Function* body = nullptr;
  bool is_hidden = false;
  std::string refusal{};
};

/// The fields of `tracecount_tests::Case`.
enum class CaseField : std::uint8_t { Suite, Name, Tags, Type, File, Line, Body, Next };

llvm::Constant* field_of(const llvm::GlobalVariable& record, CaseField field) {
  return record.getInitializer()->getAggregateElement(static_cast<unsigned>(field));
}

CaseRecord read_record(const llvm::GlobalVariable& record) {
  const auto text = [&](CaseField field) {
    llvm::StringRef found;
    llvm::getConstantStringInfo(field_of(record, field), found);
    return found.trim().str();
  };
  const auto number = [&](CaseField field) {
    return field_of(record, field)->getUniqueInteger().getSExtValue();
  };
  const std::string suite = text(CaseField::Suite);
  const std::string type = number(CaseField::Type) < 0 ? "" : fmt::format("/{}", number(CaseField::Type));
  std::string name =
      suite.empty() ? text(CaseField::Name) + type : suite + type + '.' + text(CaseField::Name);
  if (name.empty()) name = fmt::format("line {}", number(CaseField::Line));
  const std::string tags = text(CaseField::Tags);
  const auto has = [&](std::string_view tag) { return tags.find(tag) != std::string::npos; };
  return {{printable(name), fmt::format("{}:{}", printable(text(CaseField::File)), number(CaseField::Line))},
          llvm::dyn_cast<llvm::Function>(field_of(record, CaseField::Body)->stripPointerCasts()),
          has("[.") || has("[!hide]") || has("[!benchmark]") ||
              (!suite.empty() &&
               (suite.starts_with("DISABLED_") || text(CaseField::Name).starts_with("DISABLED_"))),
          has("[!shouldfail]") || has("[!mayfail]") ? "a test case that may fail, or should" : ""};
}

/// Takes the records out of the module. Two cases of one name are told apart by a number.
std::vector<CaseRecord> take_records(llvm::Module& module) {
  std::vector<CaseRecord> records;
  std::set<std::string> names;
  bool has_any = false;
  for (llvm::GlobalVariable& first : module.globals()) {
    if (first.getSection() != ".tracecount.tests") continue;
    has_any = true;
    for (const llvm::GlobalVariable* next = &first;
         next != nullptr && next->hasInitializer() && field_of(*next, CaseField::Next) != nullptr;
         next = llvm::dyn_cast<llvm::GlobalVariable>(field_of(*next, CaseField::Next)->stripPointerCasts())) {
      CaseRecord record = read_record(*next);
      if (record.body == nullptr) continue;
      const std::string name = record.test.name;
      for (int copy = 2; !names.insert(record.test.name).second; ++copy)
        record.test.name = fmt::format("{} ({})", name, copy);
      records.push_back(std::move(record));
    }
    first.setSection("");
  }
  for (const char* name : {"llvm.used", "llvm.compiler.used"})
    if (llvm::GlobalVariable* kept = module.getNamedGlobal(name); kept != nullptr && has_any)
      kept->eraseFromParent();
  return records;
}

bool fits_pattern(const std::string& name, const std::string& pattern) {
  std::string only_stars;
  for (const char each : pattern) only_stars += each == '*' ? std::string("*") : std::string{'\\', each};
  return ::fnmatch(only_stars.c_str(), name.c_str(), 0) == 0;
}

std::vector<CaseRecord> chosen_from(std::vector<CaseRecord> records, const CRequest& request) {
  const std::string file = printable(request.files.front().path);
  std::string all;
  for (const CaseRecord& each : records) all += "\n  " + each.test.name;
  std::set<std::string> wanted;
  for (const std::string& pattern : request.tests) {
    const bool is_a_name =
        llvm::any_of(records, [&](const CaseRecord& each) { return each.test.name == pattern; });
    bool fits_any = is_a_name;
    if (is_a_name) wanted.insert(pattern);
    for (const CaseRecord& each : records)
      if (!is_a_name && !each.is_hidden && fits_pattern(each.test.name, pattern)) {
        wanted.insert(each.test.name);
        fits_any = true;
      }
    if (!fits_any)
      throw InputError(fmt::format("{}: no test case is called '{}'; {}{}", file, printable(pattern),
                                   all.empty() ? "the program has none" : "there are:", all));
  }
  std::erase_if(records, [&](const CaseRecord& each) {
    return request.tests.empty() ? each.is_hidden : !wanted.contains(each.test.name);
  });
  if (records.empty() && !all.empty())
    throw InputError(
        fmt::format("{}: all test cases are disabled; name one with LoadOptions::tests:{}", file, all));
  return records;
}

/// With sections it calls itself until all have run. A loop would be watched for idle rounds.
void define_run(llvm::Module& module, const CaseRecord& record) {
  llvm::Type* nothing = llvm::Type::getVoidTy(module.getContext());
  auto& run = *llvm::cast<llvm::Function>(module.getOrInsertFunction(kRunTest, nothing).getCallee());
  llvm::IRBuilder<> out = new_body(run);
  if (!record.refusal.empty()) {
    llvm::Value* words = out.CreateGlobalStringPtr(record.refusal);
    out.CreateCall(module.getOrInsertFunction("__tc_refuse", nothing, words->getType()), words);
  }
  const bool has_sections = Reach(module, {"__tc_enter_section"}).is_from(*record.body);
  if (has_sections) out.CreateCall(module.getOrInsertFunction("__tc_begin_sections", nothing));
  out.CreateCall(record.body);
  if (has_sections) {
    llvm::BasicBlock* again = llvm::BasicBlock::Create(module.getContext(), "", &run);
    llvm::BasicBlock* done = llvm::BasicBlock::Create(module.getContext(), "", &run);
    out.CreateCondBr(out.CreateIsNull(out.CreateCall(
                         module.getOrInsertFunction("__tc_sections_skipped", out.getInt64Ty()))),
                     done, again);
    out.SetInsertPoint(again);
    out.CreateCall(&run);
    out.CreateBr(done);
    out.SetInsertPoint(done);
  }
  out.CreateRetVoid();
}

/// A `main` may ask for the cases only under some arguments.
void require_run_before_end(llvm::Function& main) {
  llvm::Module& module = *main.getParent();
  llvm::Type* nothing = llvm::Type::getVoidTy(module.getContext());
  llvm::IRBuilder<>(&module.getFunction(kRunTest)->front().front())
      .CreateCall(module.getOrInsertFunction("__tc_note_test", nothing));
  for (llvm::Instruction& each : llvm::instructions(main))
    if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&each);
        llvm::isa<llvm::ReturnInst>(each) ||
        (call != nullptr && call->getCalledOperand()->getName() == "exit"))
      llvm::IRBuilder<>(&each).CreateCall(module.getOrInsertFunction("__tc_require_test", nothing));
}

void define_main(llvm::Module& module) {
  llvm::Type* status = llvm::Type::getInt32Ty(module.getContext());
  auto& main = *llvm::cast<llvm::Function>(
      module.getOrInsertFunction("main", status).getCallee()->stripPointerCasts());
  llvm::IRBuilder<> out = new_body(main);
  out.CreateCall(module.getFunction(kRunTest));
  out.CreateRet(out.getInt32(0));
}

} // namespace

ChosenTests choose_tests(llvm::Module& module, const CRequest& request) {
  const std::string file = printable(request.files.front().path);
  const llvm::Function* main = module.getFunction("main");
  const bool has_main = main != nullptr && !main->isDeclaration();
  const bool runs_tests = uses_any(module, {kRunTest});
  std::vector<CaseRecord> records = take_records(module);
  if (records.empty() && (runs_tests || !has_main))
    throw InputError(
        file + (has_main ? ": there is no test case" : ": there is no function 'main', and no test case"));
  // A `main` that never asks for the cases is a program of its own.
  if (has_main && !runs_tests && !records.empty()) {
    if (request.tests.empty())
      return {.gap = file + ": its test cases are left out, since 'main' does not run them"};
    throw InputError(file + ": its function 'main' does not run the test cases");
  }
  records = chosen_from(std::move(records), request);
  if (records.size() == 1) {
    define_run(module, records.front());
    if (has_main)
      require_run_before_end(*module.getFunction("main"));
    else
      define_main(module);
  }
  std::vector<TestCase> tests;
  tests.reserve(records.size());
  for (const CaseRecord& each : records) tests.push_back(each.test);
  return {std::move(tests)};
}

void drop_tests(llvm::Module& module) { take_records(module); }

} // namespace tracecount::c
