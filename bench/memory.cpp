#include "bench/memory.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>

namespace patina::bench {

double peak_megabytes(const std::string& paths) {
  const pid_t child = fork();
  if (child == 0) {
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
    execl(PATINA_PROGRAM, "patina", "simulate", PATINA_EXAMPLES "/corrosion.toml", "--backend",
          "cpu", "--paths", paths.c_str(), nullptr);
    _exit(1);
  }
  int status = -1;
  rusage usage{};
  if (child < 0 || wait4(child, &status, 0, &usage) != child || status != 0) {
    throw std::runtime_error("the simulation of " + paths + " paths failed");
  }
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

}  // namespace patina::bench
