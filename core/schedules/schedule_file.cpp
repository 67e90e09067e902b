// A schedule file is text: a line `tracecount schedule VERSION`, a line `model NAME`, perhaps a line
// `thorough`, the assumptions, a line for each event (StoredStep), perhaps a line `test NAME`, and a line
// `end`. Version 1 had only the model and the events. It has no checksum, so that it survives whatever
// changes its line ends.
#include "core/automaton/runs/witness.hpp"
#include "core/schedules/stored_run.hpp"
#include "core/support/files/text_input.hpp"
#include "tracecount/schedule.hpp"

#include <fmt/core.h>

#include <charconv>

namespace tracecount {
namespace {

constexpr std::string_view kScheduleHeading = "tracecount schedule ";
constexpr std::string_view kStoredTest = "test ";
constexpr std::size_t kScheduleVersion = 2;

class ScheduleReader {
public:
  explicit ScheduleReader(SourceText source) : source_(std::move(source)), rest_(source_.text) {}

  Model read_heading() {
    if (!next_line() || !line_.starts_with(kScheduleHeading))
      refuse("this is not a tracecount schedule file");
    line_.remove_prefix(kScheduleHeading.size());
    if (const std::size_t version = number(); version == 0 || version > kScheduleVersion)
      refuse(fmt::format("this schedule is from another tracecount; this one reads up to version {}",
                         kScheduleVersion));
    constexpr std::string_view kLabel = "model ";
    const std::optional<Model> model = next_line() && line_.starts_with(kLabel)
                                           ? value_in(kStoredModels, line_.substr(kLabel.size()))
                                           : std::nullopt;
    if (!model) refuse("expected 'model' and the name of a memory model");
    return *model;
  }

  StoredRun read_run() {
    StoredRun run;
    std::vector<StoredStep>& steps = run.steps;
    while (next_line()) {
      if (line_ == "end") {
        if (next_line()) refuse("text after 'end'");
        return run;
      }
      if (steps.empty() && line_ == kStoredThorough) {
        run.is_thorough = true;
        continue;
      }
      if (line_.starts_with(kStoredTest) && line_.find('\t') == std::string_view::npos) {
        run.test = printable(line_.substr(kStoredTest.size()));
        continue;
      }
      if (steps.empty() && line_.starts_with(kAssume)) {
        read_assumption(run.assumed ? *run.assumed : run.assumed.emplace(StoredAssumptions()));
        continue;
      }
      if (steps.size() > kMostEvents) refuse(fmt::format("more steps than the limit of {}", kMostEvents));
      const StoredStep& step =
          steps.emplace_back(StoredStep{printable(field()), printable(field()), printable(field()), number(),
                                        number(), number(), number(), number() != 0});
      if (!line_.empty()) refuse("a step has eight fields, and this has more");
      if (step.source >= steps.size()) refuse("this step reads from one that does not come before it");
    }
    refuse("the file is cut short: its last line should be 'end'");
  }

private:
  void read_assumption(StoredAssumptions& assumed) {
    line_.remove_prefix(kAssume.size());
    const std::string_view kind = field();
    if (kind == "restoring") {
      assumed.is_restoring = true;
    } else if (kind == "salt") {
      assumed.salt = static_cast<std::uint32_t>(number());
    } else {
      const auto list = value_in(kStoredLists, kind);
      const auto storage = list ? value_in(kStoredStorages, field()) : std::nullopt;
      if (!list || !storage) refuse("this assumption is of no known kind");
      const StoredExtent& extent = assumed.extents.emplace_back(
          StoredExtent{*list, *storage, printable(field()), number(), number(), number(), number()});
      if (extent.offset > extent.size || extent.bytes > extent.size - extent.offset ||
          (extent.bytes == 0) != (extent.list == StoredExtent::List::Cuts))
        refuse("these bytes do not fit their object, or their kind of assumption");
    }
    if (!line_.empty()) refuse("this assumption has too many fields");
  }

  /// Skips blank lines, and blanks at the end of a line.
  bool next_line() {
    for (line_ = {}; line_.empty() && !rest_.empty(); ++line_number_) {
      line_ = take_up_to('\n', rest_);
      line_ = line_.substr(0, line_.find_last_not_of(" \t") + 1);
    }
    return !line_.empty();
  }

  static std::string_view take_up_to(char end, std::string_view& text) {
    const std::string_view taken = text.substr(0, text.find(end));
    text.remove_prefix(std::min(text.size(), taken.size() + 1));
    return taken;
  }

  std::string_view field() {
    if (line_.empty()) refuse("this line has too few fields; a step has eight, with tabs between them");
    return take_up_to('\t', line_);
  }

  std::size_t number() {
    const std::string_view text = field();
    std::size_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size())
      refuse(fmt::format("expected a whole number, and found '{}'", printable(text.substr(0, 40))));
    return value;
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", source_.name, std::max<std::size_t>(line_number_, 1), cause));
  }

  SourceText source_;
  std::string_view rest_;
  std::string_view line_;
  std::size_t line_number_ = 0;
};

} // namespace

std::string save_schedule(const Schedule& schedule, const std::optional<TestCase>& test) {
  if (schedule.empty() || schedule.front().stored.empty())
    throw InputError(
        "this schedule comes from the checkpoint of an earlier release, and cannot be saved; count without "
        "the checkpoint to find it again");
  std::string text = fmt::format("{}{}\n", kScheduleHeading, kScheduleVersion);
  for (const ScheduleStep& step : schedule) text += step.stored;
  if (test) text += fmt::format("{}{}\n", kStoredTest, printable(test->name));
  return text + "end\n";
}

bool SavedSchedule::is_thorough() const { return run_->is_thorough; }
std::optional<std::string> SavedSchedule::test() const { return run_->test; }

SavedSchedule SavedSchedule::load(const std::string& bytes, const std::string& name) {
  ScheduleReader reader(decode_text(printable(name), bytes));
  const Model model = reader.read_heading();
  return {model, std::make_shared<const StoredRun>(reader.read_run())};
}

} // namespace tracecount
