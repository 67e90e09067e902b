// Sequential consistency: all of program order is preserved.
#include "core/models/global_order.hpp"

namespace tracecount {
namespace {

struct ScRules {
  static constexpr bool kCausal = true;
  static Follows follows(const Event& /*event*/) { return Follows::All; }
};

} // namespace

ModelKind sc_model() { return {"sc", MachineKind::Interleavings, GlobalOrderModel<ScRules>::make}; }

} // namespace tracecount
