#include "cli/output/progress.hpp"

#include "cli/output/output.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

namespace tracecount::cli {
namespace {

void rewrite_line(const std::string& text) {
  const std::string line = "\r" + text + "\x1b[K";
  static_cast<void>(std::fwrite(line.data(), 1, line.size(), stderr));
}

} // namespace

ProgressLine::ProgressLine(const Common& common) : enabled_(!common.quiet && isatty(STDERR_FILENO) != 0) {}

ProgressLine::~ProgressLine() {
  if (shown_) rewrite_line("");
}

void ProgressLine::show(const std::string& text) {
  constexpr double kSecondsBetweenLines = 0.2;
  winsize window{};
  const bool has_width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
  rewrite_line(text.substr(0, has_width ? window.ws_col - 1U : std::string::npos));
  shown_ = true;
  next_ = watch_.seconds() + kSecondsBetweenLines;
}

void ProgressLine::show(double share, const std::string& text) {
  constexpr std::size_t kWidth = 16;
  show(fmt::format("[{:<{}}] {:4.1f}%  {}", std::string(static_cast<std::size_t>(share * kWidth), '#'),
                   kWidth, 100 * share, text));
}

WaitingLine::WaitingLine(const Common& common, std::string text) : line_(common) {
  if (!line_.enabled()) return;
  ticker_ = std::jthread([this, text = std::move(text)](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(5)))
      if (line_.due()) line_.show(fmt::format("{}, {:.0f} s", text, line_.seconds()));
  });
}

// The estimates take about a twentieth of the time.
void CountProgress::renew_estimate() {
  const double seconds = std::min(std::clamp(line_.seconds() / 8, 0.1, 5.0), deadline_.seconds_left());
  try {
    total_ = estimate(program_, {.seed = seed_++, .limits = {seconds, stop_}, .try_exact = false}).value;
  } catch (const LimitReached&) {
    total_ = 0; // not one trial fits in so short a time
  }
  next_estimate_ = 3 * line_.seconds();
}

void CountProgress::operator()(const Count& counted) {
  if (!first_) first_.emplace(line_.seconds(), to_real(counted));
  if (!line_.due()) return;
  if (line_.seconds() >= next_estimate_) renew_estimate();
  const Real done = to_real(counted);
  if (total_ == 0) return line_.show(fmt::format("{} executions so far", to_text(done, 3)));
  const Real total = std::max(total_, done);
  const Real rate = (done - first_->second) / (line_.seconds() - first_->first);
  std::string left = "time left unknown";
  if (rate > 0 && total > done)
    left = duration_text(std::min<Real>((total - done) / rate, 1e300).convert_to<double>()) + " left";
  constexpr double kMostUnfinished = 0.999;
  line_.show(std::min((done / total).convert_to<double>(), kMostUnfinished),
             fmt::format("{} of about {}, {}", to_text(done, 3), to_text(total, 3), left));
}

} // namespace tracecount::cli
