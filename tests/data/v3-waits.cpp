// The released checkpoints name a digest of what clang makes of this file, so it must stay as it is.
// It includes each header that 987bd66 brought along.
#include <atomic>
#include <barrier>
#include <future>
#include <genmc.h>
#include <latch>
#include <memory>
#include <mutex>
#include <semaphore>
#include <sstream>
#include <thread>
#include <vector>

std::atomic<int> hits;
std::atomic<std::shared_ptr<int>> box;
std::latch done(N);
std::barrier alone(1);
std::binary_semaphore turn(1);
std::mutex one, other;

int main() {
  std::promise<int> promise;
  std::ostringstream text;
  text << N;
  promise.set_value(1);
  box.store(std::make_shared<int>(promise.get_future().get()));
  alone.arrive_and_wait();
  { const std::scoped_lock both(one, other); }
  std::vector<std::jthread> workers;
  for (int id = 0; id < N; ++id)
    workers.emplace_back([] {
      turn.acquire();
      hits.fetch_add(1);
      turn.release();
      done.count_down();
    });
  done.wait();
  hits.wait(0);
}
