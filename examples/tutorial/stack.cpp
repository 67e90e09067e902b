// N threads each push a node on a lock-free stack, and then pop one.
#include <atomic>
#include <cassert>
#include <thread>
#include <vector>

#ifndef N
#define N 2
#endif

struct Node {
  Node* next = nullptr;
};
std::atomic<Node*> top;
Node nodes[N];

void push(Node* node) {
  Node* old = top.load();
#ifdef HASTY
  node->next = old;
  top.store(node);
#else
  do node->next = old;
  while (!top.compare_exchange_weak(old, node));
#endif
}

Node* pop() {
  Node* old = top.load();
  while (old != nullptr && !top.compare_exchange_weak(old, old->next)) {
  }
  return old;
}

int main() {
  std::vector<std::jthread> threads;
  threads.reserve(N);
  for (Node& node : nodes)
    threads.emplace_back([&node] {
      push(&node);
      assert(pop() != nullptr);
    });
}
