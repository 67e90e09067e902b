// The released checkpoints name a digest of what clang makes of this file, so it must stay as it is.
#include <atomic>
#include <mutex>
#include <thread>
#include <vector>

std::atomic<int> hits;
std::mutex lock;
int last;

int main() {
  std::vector<std::thread> workers;
  for (int id = 0; id < N; ++id)
    workers.emplace_back([id] {
      hits.fetch_add(1);
      const std::lock_guard guard(lock);
      last = id;
    });
  for (std::thread& worker : workers) worker.join();
}
