// Sequential consistency: all of program order is preserved.
#include "core/models/global_order.hpp"

namespace tracecount {
namespace {

struct ScRules {
  static constexpr bool kCausal = true;
  static Follows follows(const Event& /*event*/) { return Follows::All; }
};

} // namespace

std::unique_ptr<MemoryModel> make_sc_model() { return std::make_unique<GlobalOrderModel<ScRules>>(); }

} // namespace tracecount
