// Partial store order: as TSO, but with a store buffer for each location, so a write too may overtake
// earlier writes. A release write follows all earlier writes, and so does any write after a release fence.
#include "core/models/global_order.hpp"

namespace tracecount {
namespace {

struct PsoRules {
  static constexpr bool kCausal = false;
  static Follows follows(const Event& event) {
    if (event.update || event.kind == EventKind::Fence || event.is_spawn_or_join()) return Follows::All;
    if (event.kind == EventKind::Read) return Follows::ReadsAndFences;
    return releases(event.order) ? Follows::All : Follows::AlsoStoreBarriers;
  }
};

} // namespace

ModelKind pso_model() { return {"pso", MachineKind::BuffersPerCell, GlobalOrderModel<PsoRules>::make}; }

} // namespace tracecount
