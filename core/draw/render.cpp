#include "core/support/workers/process.hpp"
#include "tracecount/draw.hpp"

namespace tracecount {

std::string render(const std::string& dot, PictureFormat format, const Limits& limits) {
  if (format == PictureFormat::Dot) return dot;
  const std::string ending = format == PictureFormat::Svg   ? "svg"
                             : format == PictureFormat::Png ? "png"
                                                            : "pdf";
  std::optional<ProcessResult> result = run_process({"dot", "-T" + ending}, dot, Deadline(limits));
  if (!result)
    throw InputError("drawing ." + ending +
                     " needs Graphviz; install the package graphviz, or write a .dot file");
  if (result->status != 0) throw InputError("Graphviz failed:\n" + result->errors);
  return std::move(result->output);
}

} // namespace tracecount
