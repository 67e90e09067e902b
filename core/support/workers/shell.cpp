// Between us and the shell stands a *keeper*, a process that adopts all orphans below it. So it can end even
// those that have left their process group, as `timeout` and `setsid` do. It is a fork of a process that may
// have threads, and thus makes only system calls.
#include "core/support/workers/shell.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <system_error>

namespace tracecount {
namespace {

constexpr int kCannotRun = 127; // as a shell says it

int exit_code_of(int status) { return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status); }

[[noreturn]] void become_shell(const char* command) {
  sigset_t none;
  sigemptyset(&none);
  for (const int signal : {SIGINT, SIGTERM, SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_DFL);
  ::setpgid(0, 0);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  ::execl("/bin/sh", "sh", "-c", command, nullptr);
  ::_exit(kCannotRun);
}

/// False if there was none that it may kill.
bool kill_children() {
  std::array<char, 4096> list{};
  const int file = ::open("/proc/thread-self/children", O_RDONLY);
  const char* const end = list.data() + std::max<ssize_t>(::read(file, list.data(), list.size()), 0);
  ::close(file);
  bool has_killed = false;
  pid_t child = 0;
  // Each number is followed by a blank, unless the buffer has cut it.
  for (const char* at = list.data(); (at = std::from_chars(at, end, child).ptr) != end && *at++ == ' ';)
    has_killed |= ::kill(child, SIGKILL) == 0;
  return has_killed;
}

/// All signals are blocked. SIGTERM tells it to end the command.
[[noreturn]] void become_keeper(const char* command, int output, pid_t parent) {
  ::setsid();
  ::prctl(PR_SET_CHILD_SUBREAPER, 1);
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  std::signal(SIGCHLD, SIG_DFL);
  ::dup2(output, STDOUT_FILENO);
  ::dup2(output, STDERR_FILENO);
  ::dup2(::open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  const pid_t shell = ::getppid() == parent ? ::fork() : -1;
  if (shell < 0) ::_exit(kCannotRun);
  if (shell == 0) become_shell(command);

  sigset_t awaited;
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGCHLD);
  sigaddset(&awaited, SIGTERM);
  int status = SIGKILL;
  while (::sigwaitinfo(&awaited, nullptr) != SIGTERM && ::waitpid(shell, &status, WNOHANG) != shell) {
  }
  ::kill(-shell, SIGKILL);
  while (kill_children()) ::wait(nullptr);
  ::_exit(exit_code_of(status));
}

class Keeper {
public:
  explicit Keeper(const std::string& command) {
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail(errno);
    output_ = ends[0];
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &before);
    const pid_t parent = ::getpid();
    if ((id_ = ::fork()) == 0) become_keeper(command.c_str(), ends[1], parent);
    const int error = errno;
    ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
    ::close(ends[1]);
    if (id_ < 0) ::close(output_), fail(error);
  }
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  ~Keeper() {
    if (id_ > 0 && ::kill(id_, SIGTERM) == 0) wait();
    ::close(output_);
  }

  /// Waits a moment for output. False once there can be no more.
  bool read_into(std::string& output) const {
    constexpr int kMilliseconds = 20;
    constexpr std::size_t kKept = 4096;
    if (pollfd ready{output_, POLLIN, 0}; ::poll(&ready, 1, kMilliseconds) <= 0) return true;
    std::array<char, std::size_t{1} << 16U> bytes{};
    const ssize_t size = ::read(output_, bytes.data(), bytes.size());
    if (size > 0) output.append(bytes.data(), static_cast<std::size_t>(size));
    output.erase(0, std::max(output.size(), kKept) - kKept);
    return size != 0;
  }

  int wait() {
    int status = 0;
    while (::waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = 0;
    return exit_code_of(status);
  }

private:
  [[noreturn]] static void fail(int error) {
    throw std::system_error(error, std::generic_category(), "cannot start a shell");
  }

  pid_t id_ = 0;
  int output_ = -1;
};

} // namespace

ShellRun run_in_shell(const std::string& command, const Deadline& deadline,
                      const std::function<void()>& waiting) {
  Keeper keeper(command);
  const Stopwatch watch;
  ShellRun run;
  while (!run.status && !deadline.passed()) {
    if (!keeper.read_into(run.output)) run.status = keeper.wait();
    run.seconds = watch.seconds();
    if (waiting) waiting();
  }
  return run;
}

} // namespace tracecount
