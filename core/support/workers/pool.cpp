#include "core/support/workers/pool.hpp"

#include "core/support/assumptions/assumptions.hpp"
#include "core/support/bytes/bytes.hpp"

#include <condition_variable>
#include <mutex>
#include <queue>
#include <thread>

namespace tracecount {
namespace {

struct Envelope {
  enum class Kind : std::uint8_t {
    Reply,
    BadInput,
    Limit,
    Bug,
    Assumption,
    Memory,
    Other
  } kind = Kind::Reply;
  std::string text;
  Schedule schedule;
  WrongAssumption::Cause cause{};
  std::vector<SizedAccess> accesses{};
};

std::string pop_message(std::queue<std::string>& queue) {
  std::string message = std::move(queue.front());
  queue.pop();
  return message;
}

class InlinePool final : public Pool {
public:
  explicit InlinePool(GuardedWorker worker) : worker_(std::move(worker)) {}
  [[nodiscard]] std::size_t size() const override { return 1; }
  void submit(std::string job) override { jobs_.push(std::move(job)); }
  std::string collect() override { return GuardedWorker::open(worker_(pop_message(jobs_))); }

private:
  GuardedWorker worker_;
  std::queue<std::string> jobs_;
};

class ThreadPool final : public Pool {
public:
  ThreadPool(std::size_t jobs, const GuardedWorker& worker) {
    for (std::size_t i = 0; i < jobs; ++i)
      threads_.emplace_back([this, worker](const std::stop_token& stop) { serve(worker, stop); });
  }
  [[nodiscard]] std::size_t size() const override { return threads_.size(); }

  void submit(std::string job) override {
    const std::scoped_lock lock(mutex_);
    jobs_.push(std::move(job));
    has_job_.notify_one();
  }

  std::string collect() override {
    std::unique_lock lock(mutex_);
    has_reply_.wait(lock, [&] { return !replies_.empty(); });
    return GuardedWorker::open(pop_message(replies_));
  }

private:
  void serve(GuardedWorker worker, const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (has_job_.wait(lock, stop, [&] { return !jobs_.empty(); }) && !stop.stop_requested()) {
      const std::string job = pop_message(jobs_);
      lock.unlock();
      std::string reply = worker(job);
      lock.lock();
      replies_.push(std::move(reply));
      has_reply_.notify_one();
    }
  }

  std::mutex mutex_;
  std::condition_variable_any has_job_;
  std::condition_variable has_reply_;
  std::queue<std::string> jobs_;
  std::queue<std::string> replies_;
  std::vector<std::jthread> threads_; // last, so that they end before what they use
};

class RemotePool final : public Pool {
public:
  explicit RemotePool(std::unique_ptr<Pool> pool) : pool_(std::move(pool)) {}
  [[nodiscard]] std::size_t size() const override { return pool_->size(); }
  void submit(std::string job) override { pool_->submit(std::move(job)); }
  std::string collect() override { return GuardedWorker::open(pool_->collect()); }

private:
  std::unique_ptr<Pool> pool_;
};

} // namespace

std::unique_ptr<Pool> make_pool(const Limits& limits, WorkKind kind, const WorkerFactory& factory,
                                const std::string& setup) {
  if (limits.workers)
    return std::make_unique<RemotePool>(limits.workers->pool(static_cast<char>(kind) + setup));
  const GuardedWorker worker(factory, setup, limits.stop);
  if (limits.jobs <= 1) return std::make_unique<InlinePool>(worker);
  return std::make_unique<ThreadPool>(limits.jobs, worker);
}

std::string GuardedWorker::operator()(const std::string& job) {
  using Kind = Envelope::Kind;
  try {
    if (!worker_) worker_ = factory_(setup_, stop_);
    return encode(Envelope{Kind::Reply, worker_(job), {}});
  } catch (const InputError& error) {
    return encode(Envelope{Kind::BadInput, error.what(), {}});
  } catch (const LimitReached& error) {
    return encode(Envelope{Kind::Limit, error.what(), {}});
  } catch (const ProgramBug& bug) {
    return encode(Envelope{Kind::Bug, bug.what(), bug.schedule()});
  } catch (const WrongAssumption& cause) {
    return encode(Envelope{Kind::Assumption, cause.what(), {}, cause.cause(), cause.accesses()});
  } catch (const std::bad_alloc&) {
    worker_ = nullptr;
    return encode(Envelope{Kind::Memory, {}, {}});
  } catch (const std::exception& error) {
    return encode(Envelope{Kind::Other, error.what(), {}});
  }
}

std::string GuardedWorker::open(const std::string& message) {
  auto [kind, text, schedule, cause, accesses] = decode<Envelope>(message);
  switch (kind) {
  case Envelope::Kind::Reply: return text;
  case Envelope::Kind::BadInput: throw InputError(text);
  case Envelope::Kind::Limit: throw LimitReached(text);
  case Envelope::Kind::Bug: throw ProgramBug(text, std::move(schedule));
  case Envelope::Kind::Assumption: throw WrongAssumption(text, cause, std::move(accesses));
  case Envelope::Kind::Memory: throw std::bad_alloc();
  case Envelope::Kind::Other: break;
  }
  throw std::runtime_error(text);
}

} // namespace tracecount
