#include "core/litmus/reader.hpp"
#include "core/load/front_end.hpp"

namespace tracecount {
namespace {

Compiled compile_litmus(std::span<const Source> sources, const LoadOptions& options) {
  litmus::Test test =
      litmus::read(sources.front().decoded, options.unroll, options.model.value_or(Model::Rc11));
  return {.program = std::move(test.program), .default_model = test.is_x86 ? Model::Tso : Model::Rc11};
}

bool is_litmus(const Source& source) {
  const std::string& text = source.decoded.text;
  return source.path ? source.ends_in({".litmus"}) : text.starts_with("C ") || text.starts_with("X86");
}

} // namespace

FrontEnd litmus_front_end() { return {"litmus", is_litmus, false, compile_litmus}; }

} // namespace tracecount
