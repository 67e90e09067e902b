#include "core/support/workers/process.hpp"

#include "core/support/files/file_output.hpp"
#include "core/support/files/text_input.hpp"
#include "tracecount/errors.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <fstream>
#include <system_error>
#include <thread>

namespace tracecount {
namespace {

int wait_for(pid_t child, const Deadline& deadline) {
  int status = 0;
  for (bool told = false;; std::this_thread::sleep_for(std::chrono::microseconds(500))) {
    const pid_t ended = ::waitpid(child, &status, WNOHANG);
    if (ended == child) return status;
    if (ended < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for a child process");
    if (!told && deadline.passed()) told = ::kill(child, SIGTERM) == 0;
  }
}

} // namespace

// The three streams are files, so no pipe can fill up and stall either side.
std::optional<ProcessResult> run_process(std::vector<std::string> command, std::string_view input,
                                         const Deadline& deadline) {
  const ScratchDirectory scratch;
  const std::string in = scratch.path() / "in";
  const std::string out = scratch.path() / "out";
  const std::string err = scratch.path() / "err";
  if (!(std::ofstream(in, std::ios::binary) << input << std::flush))
    throw std::system_error(errno, std::generic_category(), "cannot write " + in);

  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& argument : command) arguments.push_back(argument.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t streams;
  posix_spawn_file_actions_init(&streams);
  posix_spawn_file_actions_addopen(&streams, STDIN_FILENO, in.c_str(), O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&streams, STDERR_FILENO, err.c_str(), O_WRONLY | O_CREAT, 0600);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0], &streams, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&streams);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start " + command[0]);

  const int status = wait_for(child, deadline);
  if (status != 0 && deadline.passed())
    throw LimitReached(
        fmt::format("{} ended {}", deadline.cause(), std::filesystem::path(command[0]).filename().string()));
  return ProcessResult{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_bytes(out),
                       read_bytes(err)};
}

} // namespace tracecount
