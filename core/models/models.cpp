#include "core/models/model.hpp"
#include "tracecount/option_values.hpp"

namespace tracecount {

ModelKind sc_model();
ModelKind tso_model();
ModelKind pso_model();
ModelKind rc11_model();
ModelKind rc20_model();

std::optional<ModelKind> model_kind(Model model) {
  switch (model) {
  case Model::Sc: return sc_model();
  case Model::Tso: return tso_model();
  case Model::Pso: return pso_model();
  case Model::Rc11: return rc11_model();
  case Model::Rc20: return rc20_model();
  }
  return std::nullopt;
}

std::vector<Named<Model>> model_names() { return names_of(model_kind); }
std::string_view name_of(Model model) { return *model_kind(model).value().name; }

} // namespace tracecount
