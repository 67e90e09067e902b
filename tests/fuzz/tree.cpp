#include "core/trees/recorded_tree.hpp"
#include "estimators/paper/stochastic_enumeration.hpp"
#include "tests/fuzz/targets.hpp"

namespace tracecount::fuzz {

void tree(const std::string& bytes) {
  const FileFormat format{"tree", bytes.size() % 8 < 4 ? 1 : RecordedTree::kFormat.version};
  const RecordedTree loaded =
      RecordedTree::load(bytes.size() % 4 == 0 ? bytes : seal(format, payload_of(bytes)), "f");
  SeededChoices choices(1, 0);
  require(StochasticEnumeration(loaded, loaded.size(), true)(choices) == loaded.executions(),
          "the leaves differ");
}

} // namespace tracecount::fuzz
