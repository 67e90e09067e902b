#include "cli/output/output.hpp"
#include "cli/output/progress.hpp"
#include "tracecount/claims.hpp"

namespace tracecount::cli {
namespace {

class CheckCommand final : public Command {
public:
  [[nodiscard]] Help help() const override {
    return {"check", "Test the paper's claims on small cases",
            "tracecount check two-threads two-threads-as-printed", "Stop after this long"};
  }

  void declare(Flags& flags) override {
    flags.repeated({"CLAIM", "", "The claims to test (default: all)"},
                   [this](const std::string& name) { names_.push_back(name); });
    flags.number({"--cases", "N", "Random cases for each claim, beside the exhaustive ones (default 60)"},
                 options_.cases, std::size_t{0}, std::size_t{10'000'000});
    flags.flag("--list", "Only list the claims", list_);
    flags.text({"--out", "DIR", "Write each counterexample here"}, out_);
  }

  Exit run(const Common& common) override {
    std::vector<ListedClaim> claims = names_.empty() ? list_claims() : std::vector<ListedClaim>();
    std::ranges::transform(names_, std::back_inserter(claims), find_claim);
    if (list_) return list(claims, common);
    options_.seed = common.seed;
    const Deadline deadline(common.limits);
    Report report;
    report.json = {{"claims", Json::array()}, {"seed", common.seed}};
    Table table{{"claim", "in the paper", "verdict", "cases", "theorem"}};
    std::string details;
    Exit exit = Exit::Done;
    for (const ListedClaim& claim : claims) {
      ProgressLine line(common);
      if (line.enabled()) line.show("checking " + claim.name);
      ClaimCheck result;
      options_.limits = deadline.left_of(common.limits);
      try {
        result = check_claim(claim.name, options_);
      } catch (const LimitReached& limit) {
        report.json["stopped_by"] = limit.what();
        details += fmt::format("\npartial: {}\n", limit.what());
        if (exit == Exit::Done) exit = Exit::Limit;
        break;
      }
      if (result.verdict == ClaimVerdict::Fails) exit = Exit::ClaimFails;
      const std::string verdict(name_of(result.verdict));
      table.push_back(
          {claim.name, claim.where, verdict, std::to_string(result.cases), claim.theorem.value_or("")});
      Json& entry =
          report.json["claims"].emplace_back(Json{{"claim", claim.name},
                                                  {"verdict", verdict},
                                                  {"cases", result.cases},
                                                  {"where", claim.where},
                                                  {"statement", claim.statement},
                                                  {"theorem", json_or_null(claim.theorem, std::identity())}});
      if (result.counterexample) details += explain(claim, *result.counterexample, entry);
    }
    report.text(table_as_text(table) + details + "\nThese checks test instances; they prove no theorem.\n");
    return report.finish(common, exit);
  }

private:
  static Exit list(const std::vector<ListedClaim>& claims, const Common& common) {
    Report report;
    Table table{{"claim", "theorem", "statement"}};
    for (const ListedClaim& claim : claims) {
      table.push_back({claim.name, claim.theorem.value_or(""), claim.statement});
      report.json["claims"].push_back({{"claim", claim.name},
                                       {"where", claim.where},
                                       {"statement", claim.statement},
                                       {"theorem", json_or_null(claim.theorem, std::identity())}});
    }
    report.text(table_as_text(table));
    return report.finish(common);
  }

  std::string explain(const ListedClaim& claim, const ClaimCounterexample& example, Json& entry) const {
    entry["counterexample"] = {
        {"found", example.found}, {"input", example.input}, {"replay", example.replay}};
    if (out_) {
      std::filesystem::create_directories(*out_);
      write_file(std::filesystem::path(*out_) /
                     (claim.name + (example.input.starts_with("p cnf") ? ".cnf" : ".conc")),
                 example.input);
    }
    return fmt::format("\n{}\n  claim   {}\n  found   {}\n  replay  {}\n", claim.name, claim.statement,
                       example.found, example.replay);
  }

  std::vector<std::string> names_;
  ClaimOptions options_;
  bool list_ = false;
  std::optional<std::string> out_;
};

} // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<CheckCommand>(); }

} // namespace tracecount::cli
