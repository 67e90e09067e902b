#include "core/support/backstop.hpp"

#include <utility>

namespace tracecount {

Backstop::Backstop(Deadline deadline)
    : deadline_(std::move(deadline)), outer_(std::exchange(innermost, this)) {}

Backstop::~Backstop() { innermost = outer_; }

void Backstop::look() {
  constexpr double kGrace = 0.2;
  unchecked_work = 0;
  if (innermost == nullptr || !innermost->deadline_.passed()) return;
  std::optional<Stopwatch>& since = innermost->since_passed_;
  if (!since) since.emplace();
  if (since->seconds() > kGrace)
    throw Overrun(std::string(innermost->deadline_.cause()) + " came before there was a result");
}

} // namespace tracecount
