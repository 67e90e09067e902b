#include "core/c/clang/project.hpp"

#include "core/c/clang/build_commands.hpp"
#include "core/c/clang/linker_symbols.hpp"
#include "core/c/source/places.hpp"
#include "core/support/files/text_input.hpp"

#include <fmt/format.h>
#include <llvm/ADT/STLExtras.h>

#include <filesystem>
#include <regex>

namespace tracecount::c {
namespace {

/// CMake and Meson keep the objects of one target in one folder.
std::string target_of(const std::string& object) {
  for (const std::string_view ending : {".dir/", ".p/"})
    if (const std::size_t at = object.rfind(ending); at != std::string::npos) return object.substr(0, at);
  return "";
}

bool is_same_file(const std::string& one, const std::string& other) {
  std::error_code ignored;
  return std::filesystem::equivalent(one, other, ignored);
}

/// Nothing but a file's IR says what it defines. To compile few files, we first ask those that may: by their
/// objects, if the project has been built; else by their texts; else all, if they are few.
class Gathering {
public:
  Gathering(const CRequest& request, const Dialect& dialect, const Cache& cache)
      : request_(request), dialect_(dialect), cache_(cache), commands_(request.build_directory.value()) {}

  Project run() {
    std::vector<CFile> named;
    std::string first_target;
    for (const CFile& file : request_.files) {
      const BuiltFile built = commands_.as_built(file);
      named.push_back(built.file);
      if (built.has_other_flags)
        project_.warnings.push_back(
            printable(file.path) +
            ": the build compiles this in several ways, and only the first is checked");
      if (named.size() == 1) first_target = target_of(built.object);
      if (const std::string target = target_of(built.object); !target.empty()) own_targets_.insert(target);
    }
    for (Unit& unit : compile_units(named, request_, dialect_, cache_)) {
      unit.require_compiled();
      add(std::move(unit));
    }
    if (!first_target.empty()) add_rest_of(first_target);
    while (!open_.empty()) resolve(std::exchange(open_, {}));
    return std::move(project_);
  }

private:
  struct Candidate {
    BuiltFile built;
    std::optional<std::set<std::string>> in_object{};
    std::optional<std::string> text{};
    std::optional<Unit> unit{};
    std::map<std::string, bool> is_strong{}; ///< of what it defines
    bool has_main = false;
  };

  void add(Unit unit) {
    const LinkerSymbols symbols = symbols_of_ir(unit.ir.value());
    for (const auto& [name, is_strong] : symbols.defined) {
      known_.insert(name);
      defined_[name] |= is_strong;
    }
    for (const std::string& name : symbols.undefined)
      if (!is_of_system(name) && known_.insert(name).second) open_.insert(name);
    project_.units.push_back(std::move(unit));
  }

  std::vector<Candidate>& candidates() {
    if (candidates_) return *candidates_;
    candidates_.emplace();
    for (BuiltFile& built : commands_.all_files())
      if (llvm::none_of(request_.files,
                        [&](const CFile& named) { return is_same_file(named.path, built.file.path); }))
        candidates_->push_back({std::move(built)});
    return *candidates_;
  }

  static bool has_in_object(Candidate& candidate, const std::string& name) {
    if (!candidate.in_object) candidate.in_object = symbols_defined_by_object(candidate.built.object);
    return candidate.in_object->contains(name) && !candidate.in_object->contains("main");
  }

  static bool has_in_text(Candidate& candidate, const std::string& word) {
    if (!candidate.text)
      candidate.text =
          Header::at(candidate.built.file.path).digest ? read_bytes(candidate.built.file.path) : "";
    return candidate.text->find(word) != std::string::npos;
  }

  void compile_those(const std::function<bool(Candidate&)>& may_help) {
    std::vector<Candidate*> chosen;
    std::vector<CFile> files;
    for (Candidate& each : candidates())
      if (!each.unit && may_help(each)) {
        chosen.push_back(&each);
        files.push_back(each.built.file);
      }
    std::vector<Unit> units = compile_units(files, request_, dialect_, cache_);
    for (std::size_t index = 0; index < units.size(); ++index) {
      Candidate& each = *chosen[index];
      if (const std::optional<std::string>& ir = each.unit.emplace(std::move(units[index])).ir)
        each.is_strong = symbols_of_ir(*ir).defined;
      each.has_main = each.is_strong.contains("main");
    }
  }

  /// No name need ask for these: they may have `main`, register something, or override what is weak. Other
  /// files of tests are left out, and so is one that a named file replaces.
  void add_rest_of(const std::string& target) {
    static const std::regex test_case(R"((^|\n)[ \t]*(TEST|TYPED_TEST|TEMPLATE_TEST|SCENARIO)\w*[ \t]*\()");
    const auto belongs = [&](Candidate& each) {
      return target_of(each.built.object) == target &&
             (has_in_text(each, " main(") || !std::regex_search(*each.text, test_case));
    };
    compile_those(belongs);
    for (Candidate& each : candidates()) {
      if (!belongs(each)) continue;
      const auto clashes = [&](const auto& symbol) {
        return symbol.second && defined_.contains(symbol.first) && defined_[symbol.first];
      };
      if (!each.unit->ir)
        warn_of(*each.unit, "is of the same target");
      else if (llvm::none_of(each.is_strong, clashes))
        add(*each.unit);
    }
  }

  void resolve(std::set<std::string> names) {
    constexpr std::ptrdiff_t kFew = 32;
    const auto take_all = [&] {
      std::erase_if(names,
                    [&](const std::string& name) { return defined_.contains(name) || take_file_for(name); });
    };
    std::erase_if(names, [&](const std::string& name) { return defined_.contains(name); });
    if (names.empty()) return;
    std::set<std::string> unbuilt;
    for (const std::string& name : names)
      if (llvm::none_of(candidates(), [&](Candidate& each) { return has_in_object(each, name); }))
        unbuilt.insert(name);
    const auto may_define = [&](Candidate& each, bool trusts_objects) {
      return llvm::any_of(names, [&](const std::string& name) {
        if (has_in_object(each, name)) return true;
        return !(trusts_objects && !each.in_object->empty() && !unbuilt.contains(name)) &&
               has_in_text(each, word_of_symbol(name));
      });
    };
    compile_those([&](Candidate& each) { return may_define(each, true); });
    take_all();
    compile_those([&](Candidate& each) { return may_define(each, false); });
    take_all();
    if (!names.empty() &&
        llvm::count_if(candidates(), [](const Candidate& each) { return !each.unit; }) <= kFew)
      compile_those([](Candidate& /*each*/) { return true; });
    take_all();
    for (Candidate& each : candidates())
      if (each.unit && !each.unit->ir && may_define(each, false))
        warn_of(*each.unit, "may have a function that is missing");
  }

  void warn_of(const Unit& unit, std::string_view role) {
    const std::size_t start = unit.messages.rfind('\n', unit.messages.find("error: ")) + 1;
    project_.warnings.push_back(
        fmt::format("{} {}, but does not compile: {}", printable(unit.file.path), role,
                    printable(unit.messages.substr(start, unit.messages.find('\n', start) - start))));
  }

  static bool includes_any(const Unit& unit, const std::vector<Candidate*>& others) {
    return others.size() > 1 && llvm::any_of(unit.headers, [&](const Header& header) {
             return llvm::any_of(others, [&](const Candidate* other) {
               return is_same_file(header.path, other->built.file.path);
             });
           });
  }

  /// A real and a mock version of a function must never be told apart by a guess.
  bool take_file_for(const std::string& name) {
    std::vector<Candidate*> all;
    for (Candidate& each : candidates())
      if (each.is_strong.contains(name) && !each.has_main) all.push_back(&each);
    const auto prefer = [&](auto is_better) {
      std::vector<Candidate*> better;
      llvm::copy_if(all, std::back_inserter(better), is_better);
      if (!better.empty()) all = std::move(better);
    };
    prefer([&](Candidate* each) { return each->is_strong[name]; });
    prefer([&](Candidate* each) { return own_targets_.contains(target_of(each->built.object)); });
    prefer(
        [&](Candidate* each) { return !includes_any(*each->unit, all); }); // a unity file only repeats them
    if (all.size() > 1 && all.front()->is_strong[name]) {
      std::string paths;
      for (const Candidate* each : all) paths += "\n  " + printable(each->built.file.path);
      throw InputError(
          fmt::format("{}: several files of the build define '{}'; name the one that you mean:{}",
                      printable(request_.files.front().path), source_name(name), paths));
    }
    if (!all.empty()) add(all.front()->unit.value());
    return !all.empty();
  }

  const CRequest& request_;
  const Dialect& dialect_;
  const Cache& cache_;
  BuildCommands commands_;
  std::optional<std::vector<Candidate>> candidates_;
  std::set<std::string> own_targets_;
  std::set<std::string> known_;         ///< defined, or asked for once
  std::map<std::string, bool> defined_; ///< with whether that is strong
  std::set<std::string> open_;
  Project project_;
};

} // namespace

Project compile_project(const CRequest& request, const Dialect& dialect, const Cache& cache) {
  if (request.build_directory) {
    CRequest whole = request;
    whole.only_lists_headers = false; // which files there are depends on their code
    return Gathering(whole, dialect, cache).run();
  }
  Project project{compile_units(request.files, request, dialect, cache)};
  for (const Unit& unit : project.units) unit.require_compiled();
  return project;
}

} // namespace tracecount::c
