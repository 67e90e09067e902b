#include "core/count/trust.hpp"

#include "core/support/backstop.hpp"
#include "core/support/bytes/count_bytes.hpp"

namespace tracecount {
namespace {

struct WalkJob {
  std::uint64_t ticket = 0;
  Stretch stretch;
  double seconds = 0;
  std::size_t pieces = 1;
  double seconds_left = 0; ///< of the whole count
};

struct WalkReply {
  std::uint64_t ticket = 0;
  WalkReport report;
};

} // namespace

// A walk that is broken off gives its whole stretch back.
Worker make_trust_worker(const std::string& setup, const std::stop_token& stop) {
  return [executable = decode_executable(setup), walker = std::shared_ptr<TrustWalker>(),
          stop](const std::string& message) mutable {
    const auto job = decode<WalkJob>(message);
    const Backstop backstop(Deadline(job.seconds_left, stop));
    try {
      if (!walker) walker = std::make_shared<TrustWalker>(executable);
      return encode(WalkReply{job.ticket, walker->walk(job.stretch, job.seconds, job.pieces)});
    } catch (const Overrun&) {
      walker.reset();
      return encode(WalkReply{job.ticket, {.rest = {job.stretch}}});
    }
  };
}

bool SavedCount::fits(const ExecutablePtr& executable) const {
  TrustWalker walker(executable);
  return std::ranges::all_of(
      open, [&](const Stretch& each) { return each.base <= each.path.size() && walker.replay(each.path); });
}

TrustCounter::TrustCounter(const Executable& executable, const Limits& limits, SavedCount start)
    : pool_(make_pool(limits, WorkKind::Trust, make_trust_worker, encode_executable(executable))),
      totals_(std::move(start.totals)), open_(std::move(start.open)) {}

bool TrustCounter::run(const Deadline& deadline, const std::function<void()>& progress) {
  for (;;) {
    if (!deadline.passed()) hand_out(deadline);
    if (handed_out_.empty()) break;
    take_back();
    if (progress) progress();
  }
  return open_.empty();
}

void TrustCounter::hand_out(const Deadline& deadline) {
  constexpr std::size_t kPieces = 4; // enough to feed the idle workers within a few turns
  const std::size_t workers = pool_->size();
  const std::size_t wanted = workers == 1 ? 1 : 2 * workers; // one waits behind each that runs
  while (!open_.empty() && handed_out_.size() < wanted) {
    const bool scarce = workers > 1 && open_.size() < wanted;
    // Longer turns for more workers keep the coordinator's load level.
    const double turn = std::max(0.02, 0.001 * static_cast<double>(workers));
    const WalkJob job{++tickets_, std::move(open_.back()), scarce ? turn / 4 : turn, scarce ? kPieces : 1,
                      deadline.seconds_left()};
    open_.pop_back();
    pool_->submit(encode(job));
    handed_out_.emplace(job.ticket, job.stretch);
  }
}

void TrustCounter::take_back() {
  auto [ticket, report] = decode<WalkReply>(pool_->collect());
  handed_out_.erase(ticket);
  totals_.complete += report.complete;
  totals_.dead += report.dead;
  totals_.nodes += report.nodes;
  merge(totals_.findings, report.findings);
  std::ranges::move(report.rest, std::back_inserter(open_));
}

SavedCount TrustCounter::saved() const {
  SavedCount saved{totals_, open_};
  for (const auto& [ticket, stretch] : handed_out_) saved.open.push_back(stretch);
  return saved;
}

} // namespace tracecount
