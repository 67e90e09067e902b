#include "core/models/model.hpp"

namespace tracecount {

ModelKind sc_model();
ModelKind tso_model();
ModelKind pso_model();
ModelKind rc11_model();

std::optional<ModelKind> model_kind(Model model) {
  switch (model) {
  case Model::Sc: return sc_model();
  case Model::Tso: return tso_model();
  case Model::Pso: return pso_model();
  case Model::Rc11: return rc11_model();
  }
  return std::nullopt;
}

} // namespace tracecount
