#include "tests/support/program.hpp"

#include <fcntl.h>
#include <pty.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "tests/support/files.hpp"

namespace patina::test {
namespace {

pid_t start(std::vector<std::string> arguments, const std::string& out, const std::string& err) {
  arguments.insert(arguments.begin(), PATINA_PROGRAM);
  std::vector<char*> argv(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) argv[i] = arguments[i].data();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, 1, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, 2, err.c_str(), O_WRONLY | O_CREAT | O_NOCTTY, 0600);
  pid_t process = 0;
  const int error = posix_spawn(&process, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start the program");
  return process;
}

Outcome finish(pid_t process, const std::string& out) {
  int status = 0;
  waitpid(process, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents(out), ""};
}

}  // namespace

Outcome run_patina(const std::vector<std::string>& arguments) {
  const Folder folder;
  Outcome outcome = finish(start(arguments, folder / "out", folder / "err"), folder / "out");
  outcome.err = contents(folder / "err");
  return outcome;
}

Outcome interrupt_patina(const std::vector<std::string>& arguments, const std::string& cue) {
  const Folder folder;
  int screen = 0;
  int line = 0;
  std::array<char, 256> buffer{};
  if (openpty(&screen, &line, buffer.data(), nullptr, nullptr) != 0) {
    throw std::runtime_error("cannot open a terminal");
  }
  const pid_t process = start(arguments, folder / "out", buffer.data());
  close(line);

  std::string shown;
  for (ssize_t count = 0; (count = read(screen, buffer.data(), buffer.size())) > 0;) {
    shown.append(buffer.data(), static_cast<std::size_t>(count));
    if (shown.find(cue) != std::string::npos) kill(process, SIGINT);
  }
  close(screen);
  Outcome outcome = finish(process, folder / "out");
  outcome.err = shown;
  return outcome;
}

}  // namespace patina::test
