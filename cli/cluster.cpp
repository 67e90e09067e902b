#include "cli/cluster.hpp"

#include "tracecount/errors.hpp"
#include "tracecount/remote_worker.hpp"

#if TRACECOUNT_WITH_MPI
#include <mpi.h>
#endif

#include <cstdlib>
#include <future>
#include <queue>
#include <thread>
#include <utility>

namespace tracecount::cli {
namespace {

/// The launchers of Open MPI and of Slurm say so in the environment.
bool is_one_of_several_ranks() {
  const auto variable = [](const char* name) {
    const char* value = std::getenv(name);
    return std::string_view(value == nullptr ? "" : value);
  };
  for (const char* size : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
    if (!variable(size).empty()) return variable(size) != "1";
  return !variable("PMIX_RANK").empty() && variable("SLURM_STEP_NUM_TASKS") != "1";
}

#if TRACECOUNT_WITH_MPI

enum class Rank : int { First };
enum class Tag : int { Setup, Job, Reply, Quit };

struct Message {
  Rank from;
  Tag tag;
  std::string bytes;
};

void send(Rank to, Tag tag, const std::string& bytes) {
  if (!std::in_range<int>(bytes.size()))
    throw LimitReached("too large for MPI: a message between ranks would have 2 GiB or more");
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, static_cast<int>(to),
           static_cast<int>(tag), MPI_COMM_WORLD);
}

std::optional<Message> try_receive() {
  int arrived = 0;
  MPI_Status status;
  // The first probe may only make the library progress.
  for (int probe = 0; probe < 2 && arrived == 0; ++probe)
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{Rank{status.MPI_SOURCE}, Tag{status.MPI_TAG},
                  std::string(static_cast<std::size_t>(size), '\0')};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

/// A blocking receive spins, which would starve the working ranks where they outnumber the cores.
constexpr std::chrono::microseconds kNap{100};

/// Rank 0 works too, on a thread of its own.
class RankPool final : public Pool {
public:
  RankPool(int ranks, const std::string& setup, const std::stop_token& stop)
      : size_(static_cast<std::size_t>(ranks)), local_(make_remote_worker(setup, stop)) {
    for (int rank = ranks - 1; rank > 0; --rank) send(idle_.emplace_back(Rank{rank}), Tag::Setup, setup);
  }

  ~RankPool() override {
    while (idle_.size() + 1 < size_) {
      if (const std::optional<Message> late = try_receive())
        idle_.push_back(late->from);
      else
        std::this_thread::sleep_for(kNap);
    }
  }

  [[nodiscard]] std::size_t size() const override { return size_; }

  void submit(std::string job) override {
    jobs_.push(std::move(job));
    hand_out();
  }

  std::string collect() override {
    for (std::string reply;;) {
      if (std::optional<Message> message = try_receive()) {
        idle_.push_back(message->from);
        reply = std::move(message->bytes);
      } else if (local_reply_.valid() &&
                 local_reply_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
        reply = local_reply_.get();
      } else {
        std::this_thread::sleep_for(kNap);
        continue;
      }
      hand_out();
      return reply;
    }
  }

private:
  void hand_out() {
    for (; !jobs_.empty() && !idle_.empty(); jobs_.pop(), idle_.pop_back())
      send(idle_.back(), Tag::Job, jobs_.front());
    if (jobs_.empty() || local_reply_.valid()) return;
    local_reply_ = std::async(std::launch::async, std::ref(local_), std::move(jobs_.front()));
    jobs_.pop();
  }

  std::size_t size_;
  RemoteWorker local_;
  std::future<std::string> local_reply_;
  std::vector<Rank> idle_;
  std::queue<std::string> jobs_;
};

class MpiCluster final : public Cluster {
public:
  explicit MpiCluster(std::stop_token stop) : stop_(std::move(stop)) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED) { // rank 0 works on a second thread, which makes no MPI call
      MPI_Finalize();
      throw InputError("this MPI library allows no second thread; use one that grants MPI_THREAD_FUNNELED");
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks_);
  }

  ~MpiCluster() override {
    for (int rank = 1; rank_ == 0 && rank < ranks_; ++rank)
      MPI_Send(nullptr, 0, MPI_BYTE, rank, static_cast<int>(Tag::Quit), MPI_COMM_WORLD);
    MPI_Finalize();
  }

  bool serve_unless_first() override {
    RemoteWorker worker;
    while (rank_ != 0) {
      std::optional<Message> message = try_receive();
      if (!message)
        std::this_thread::sleep_for(kNap);
      else if (message->tag == Tag::Quit)
        return true;
      else if (message->tag == Tag::Job)
        send(Rank::First, Tag::Reply, worker(message->bytes));
      else
        worker = make_remote_worker(message->bytes, stop_);
    }
    return false;
  }

  std::unique_ptr<Pool> pool(const std::string& setup) override {
    return std::make_unique<RankPool>(ranks_, setup, stop_);
  }

private:
  std::stop_token stop_;
  int rank_ = 0;
  int ranks_ = 1;
};

#endif

} // namespace

std::shared_ptr<Cluster> join_cluster([[maybe_unused]] const std::stop_token& stop) {
  if (!is_one_of_several_ranks()) return nullptr;
#if TRACECOUNT_WITH_MPI
  return std::make_shared<MpiCluster>(stop);
#else
  throw InputError("this tracecount was built without MPI; install libopenmpi-dev and configure with "
                   "-DTRACECOUNT_WITH_MPI=ON");
#endif
}

} // namespace tracecount::cli
