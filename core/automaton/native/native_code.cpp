// The compiler is a process of its own, so that it costs a short run neither time nor memory.
#include "core/automaton/native/native_code.hpp"

#include "core/support/backstop.hpp"
#include "core/support/files/file_output.hpp"
#include "core/support/workers/process.hpp"

#include <dlfcn.h>

namespace tracecount {

std::shared_ptr<const NativeCode> NativeCode::compile(const CSource& source, const std::set<Pc>& entries) {
  constexpr double kMostSeconds = 20;
  auto code = std::make_shared<NativeCode>();
  try {
    const ScratchDirectory scratch;
    const std::string path = scratch.path() / "stretches.so";
    const std::optional<ProcessResult> result = run_process(
        {"env", "TMPDIR=" + scratch.path().string(), TRACECOUNT_NATIVE_COMPILER, "-x", "c", "-O2", "-w",
         "-fPIC", "-shared", "-nostdlib", "-fexceptions", "-ffp-contract=off", "-pipe", "-o", path, "-"},
        source.text, Backstop::deadline().within(kMostSeconds));
    void* const library = result && result->status == 0 ? ::dlopen(path.c_str(), RTLD_NOW) : nullptr;
    if (library == nullptr) return nullptr;
    code->library_.reset(library, ::dlclose);
  } catch (const std::runtime_error&) { // as for want of a place for the files; the interpreter does without
    return nullptr;
  }
  for (const Pc entry : entries)
    code->entries_.grow_to(entry) =
        reinterpret_cast<NativeEntry>(::dlsym(code->library_.get(), symbol_of(entry).c_str()));
  return code;
}

} // namespace tracecount
