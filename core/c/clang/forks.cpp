#include "core/c/clang/forks.hpp"

#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/Threading.h>

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <map>
#include <memory>
#include <system_error>

namespace tracecount::c {
namespace {

template <class Number> Number unless_failed(Number result, const char* what) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), what);
  return result;
}

[[noreturn]] void work_as_child(const std::function<std::string()>& job, const MemoryFile& result,
                                pid_t parent) {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    if (::getppid() == parent) result.write(job());
    std::_Exit(0);
  } catch (...) {
    std::_Exit(1);
  }
}

} // namespace

MemoryFile::MemoryFile()
    : descriptor_(unless_failed(::memfd_create("tracecount", 0), "cannot make a file in memory")) {}
MemoryFile::~MemoryFile() { ::close(descriptor_); }

void MemoryFile::write(std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();)
    done += static_cast<std::size_t>(unless_failed(
        ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(done)),
        "cannot write"));
}

std::string MemoryFile::read() const {
  const auto bytes = llvm::MemoryBuffer::getOpenFile(descriptor_, "", ~std::uint64_t{0}, false);
  if (!bytes) throw std::system_error(bytes.getError());
  return (*bytes)->getBuffer().str();
}

std::vector<std::optional<std::string>> run_in_forks(const std::vector<std::function<std::string()>>& jobs) {
  struct Child {
    std::size_t job;
    std::unique_ptr<MemoryFile> result;
  };
  const std::size_t cores = llvm::hardware_concurrency().compute_thread_count();
  const pid_t parent = ::getpid();
  std::vector<std::optional<std::string>> results(jobs.size());
  std::map<pid_t, Child> running;
  for (std::size_t next = 0; next < jobs.size() || !running.empty();) {
    if (next < jobs.size() && running.size() < cores) {
      Child child{next++, std::make_unique<MemoryFile>()};
      const pid_t id = unless_failed(::fork(), "cannot start a process");
      if (id == 0) work_as_child(jobs[child.job], *child.result, parent);
      running.emplace(id, std::move(child));
      continue;
    }
    int status = 0;
    const auto ended = running.extract(unless_failed(::wait(&status), "cannot wait for a process"));
    if (ended && status == 0) results[ended.mapped().job] = ended.mapped().result->read();
  }
  return results;
}

} // namespace tracecount::c
