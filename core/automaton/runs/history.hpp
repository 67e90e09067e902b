// The turns of a run. Copies share all but their last few steps, so a copy costs the same
// however long the run is.
#pragma once

#include "core/automaton/runs/witness.hpp"

namespace tracecount {

class History {
public:
  void push_back(const auto& change) {
    if (size_ % kBlock == 0 && size_ != 0) earlier_ = std::make_shared<Block>(std::move(earlier_), recent_);
    recent_[size_++ % kBlock] = change.turn;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] ThreadId last() const {
    return size_ == 0 ? ThreadId::None : recent_[(size_ - 1) % kBlock].thread;
  }

  [[nodiscard]] std::vector<Turn> turns() const {
    std::vector<Turn> steps(size_);
    const Block* block = nullptr;
    for (std::size_t index = size_; index-- > 0;) {
      steps[index] = (block == nullptr ? recent_ : block->turns)[index % kBlock];
      if (index % kBlock == 0) block = (block == nullptr ? earlier_ : block->earlier).get();
    }
    return steps;
  }

private:
  static constexpr std::size_t kBlock = 32;

  struct Block {
    std::shared_ptr<Block> earlier;
    std::array<Turn, kBlock> turns;

    Block(std::shared_ptr<Block> before, const std::array<Turn, kBlock>& moved)
        : earlier(std::move(before)), turns(moved) {}
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    /// In a loop, since recursion through a long chain would overflow the stack.
    ~Block() {
      while (earlier.use_count() == 1) earlier = std::shared_ptr<Block>(std::move(earlier->earlier));
    }
  };

  std::shared_ptr<Block> earlier_;
  std::array<Turn, kBlock> recent_{};
  std::size_t size_ = 0;
};

} // namespace tracecount
