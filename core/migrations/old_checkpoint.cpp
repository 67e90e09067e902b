#include "core/migrations/old_checkpoint.hpp"

#include "core/litmus/reader.hpp"
#include "core/load/c_helper.hpp"
#include "core/migrations/former_layout.hpp"
#include "core/migrations/former_program.hpp"
#include "core/support/bytes/count_bytes.hpp"
#include "core/trees/findings.hpp"
#include "core/trees/trust_path.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount {
namespace {

constexpr FileFormat kLastSealedFormat{"checkpoint", 3};

std::string_view take_until(std::string_view& text, std::string_view mark) {
  const std::size_t end = text.find(mark);
  if (end == std::string_view::npos) throw MalformedBytes();
  return std::exchange(text, text.substr(end + mark.size())).substr(0, end);
}

/// The options that the file has spelled out replace the caller's; the heading then compares the two.
void take_flags(const std::vector<std::string>& flags, LoadOptions& options) {
  const auto has = [&](std::string_view flag) { return std::ranges::count(flags, flag) != 0; };
  options.spurious = has("spurious");
  options.reuse_addresses = has("reuse");
  options.leaks = has("leaks");
  options.volatile_relaxed = has("volatile");
  options.allow_races = has("races");
  options.equivalence = has("reads-from") ? Equivalence::ReadsFrom : Equivalence::Mazurkiewicz;
  options.allowed_races.clear();
  for (constexpr std::string_view kRace = "race "; const std::string& flag : flags)
    if (flag.starts_with(kRace)) options.allowed_races.push_back(flag.substr(kRace.size()));
}

/// Its paths had no numbers of children.
std::string with_todays_paths(std::string_view state) {
  struct OldStretch {
    std::vector<std::uint32_t> path;
    std::uint32_t base = 0;
  };
  struct Totals {
    Count complete;
    Count dead;
    Count nodes;
    Findings findings;
  };
  Totals totals;
  take(state, totals);
  std::vector<Stretch> open;
  for (const OldStretch& old : decode<std::vector<OldStretch>>(state)) {
    Stretch& stretch = open.emplace_back(Stretch{.base = old.base});
    for (const std::uint32_t child : old.path) stretch.path.push_back({child, Fork::kUnknown});
  }
  return encode(totals) + encode(open);
}

} // namespace

OldCheckpoint::OldCheckpoint(const std::string& path) {
  const std::string bytes = read_bytes(path);
  format_ = version_of(kLastSealedFormat, bytes, printable(path));
  std::string_view rest = unseal(kLastSealedFormat, bytes, printable(path));
  question_ = take_until(rest, " model=");
  const std::optional<Model> model = value_in(model_names(), take_until(rest, " program="));
  const std::string identity = std::string(take_until(rest, "\n")) + '+';
  std::string_view words = identity;
  for (identity_ = take_until(words, "+"); !words.empty();) flags_.emplace_back(take_until(words, "+"));
  if (format_ == 2) take(rest, assumptions_.layout);
  if (format_ == 3) take(rest, assumptions_);
  if (!model || !assumptions_.is_well_formed()) throw MalformedBytes();
  model_ = *model;
  state_ = rest;
}

std::optional<OldCheckpoint::Migrated> OldCheckpoint::migrate(std::span<const Source> sources,
                                                              LoadOptions options) const {
  options.model = model_;
  take_flags(flags_, options);
  const SourceText& first = sources.front().decoded;
  const Language language = options.language.value_or(language_of(sources.front()));
  std::optional<Program> program;
  if (front_end(language).value().is_linked) {
    options.strict =
        std::ranges::count(flags_, "strict") != 0; // other languages ignore it, and did not note it
    options.tolerated = {Tolerable::Arithmetic, Tolerable::Bounds, Tolerable::ExitStatus};
    const std::set of_strict{Tolerable::Hangs, Tolerable::Uninitialised, Tolerable::DeadLocals};
    if (!options.strict) options.tolerated.insert(of_strict.begin(), of_strict.end());
    CRequest request = request_for(sources, options);
    request.tolerated.insert(request.tolerated.end(), of_strict.begin(),
                             of_strict.end()); // it has checks of its own
    request.former_format = format_;
    auto former = decode<FormerProgram>(ask_helper(request, options.limits));
    if (former.identity != identity_) return std::nullopt;
    if (former.compiled) {
      Bytecode& code = former.compiled->program;
      code.finds_hangs = code.finds_uninitialised = code.is_strict_as_released = options.strict;
      program = finish_loading({std::move(code), former.compiled->headers}, sources, options);
    }
  } else {
    const bool is_litmus = language == Language::Litmus;
    CompileOptions compiled{.unroll = options.unroll};
    if (!is_litmus) compiled.defines = options.defines;
    if (former_identity(first.text, compiled) != identity_) return std::nullopt;
    // Before format 3, a litmus test for C had values of 64 bits, and ran operands from left to right.
    if (!is_litmus || format_ == 3 || litmus::read(first, options.unroll, model_).is_x86)
      program = load_sources(sources, options);
  }
  const ExecutablePtr assuming =
      program ? with_former_assumptions(*program->executable(), assumptions_) : nullptr;
  if (!assuming) return Migrated{load_sources(sources, options), std::nullopt};
  return Migrated{{assuming, program->origin()}, is_of_a_count() ? with_todays_paths(state_) : state_};
}

} // namespace tracecount
