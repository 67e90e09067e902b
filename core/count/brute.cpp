#include "core/count/brute.hpp"

namespace tracecount {

BruteStatus visit_maximal_graphs(Lts& lts, const std::function<void(const Lts::Node&)>& visit,
                                 const Deadline& deadline, std::size_t memory_bytes) {
  const auto bytes_of = [](const Lts::Node& node) {
    return sizeof(node) + node.run.capacity() * sizeof(RunEvent) + 32 * node.world.states().size() +
           16 * node.last_write.size();
  };
  ByteTable seen;
  std::vector<Lts::Node> open{lts.root()};
  std::size_t open_bytes = bytes_of(open.front());
  std::vector<Lts::Move> moves;
  while (!open.empty()) {
    const Lts::Node node = std::move(open.back());
    open.pop_back();
    open_bytes -= std::min(open_bytes, bytes_of(node));
    lts.moves(node, moves);
    if (moves.empty() && lts.is_complete(node)) visit(node);
    for (const Lts::Move move : moves) {
      Lts::Node child = node;
      lts.advance(child, move);
      const std::string key = Lts::key(child);
      if (seen.find(key)) continue;
      seen.insert(key, {});
      open_bytes += bytes_of(child);
      open.push_back(std::move(child));
      if (2 * (seen.bytes() + lts.automaton().bytes()) + open_bytes >
          std::min(memory_bytes, ByteTable::kMostBytes))
        return BruteStatus::OutOfMemory;
      if (lts.automaton().tick(key.size()) && deadline.passed()) return BruteStatus::OutOfTime;
    }
  }
  return BruteStatus::Done;
}

} // namespace tracecount
