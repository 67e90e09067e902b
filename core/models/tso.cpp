// Total store order, with C11 mapped as on x86: a read may overtake its thread's earlier writes, unless a
// seq_cst fence, a seq_cst write or an atomic update drains the store buffer in between.
#include "core/models/global_order.hpp"

namespace tracecount {
namespace {

struct TsoRules {
  static constexpr bool kCausal = true;
  static Follows follows(const Event& event) {
    return event.kind == EventKind::Read && !event.update ? Follows::ReadsAndFences : Follows::All;
  }
};

} // namespace

ModelKind tso_model() { return {"tso", MachineKind::OneBuffer, GlobalOrderModel<TsoRules>::make}; }

} // namespace tracecount
