// The cores that a process may really use.
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>

#include "host/base/control.hpp"

namespace patina::detail {
namespace {

/// In cores; infinite if the group has none, which its file gives as "max" or -1.
double quota_in(const std::filesystem::path& group) {
  double quota = 0, period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  return quota > 0 && period > 0 ? quota / period : HUGE_VAL;
}

}  // namespace

std::optional<int> cpu_quota(const std::filesystem::path& root) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is a number, the controllers (none in version 2) and the group.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos)
      continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / (controllers.empty() ? "" : "cpu");
    for (auto group = std::filesystem::path(path).relative_path();; group = group.parent_path()) {
      least = std::min(least, quota_in(mount / group));
      if (group.empty()) break;
    }
  }
  return least < 1e6 ? std::optional(static_cast<int>(std::ceil(least))) : std::nullopt;
}

int default_threads() {
  static const std::optional<int> quota =
      std::getenv("OMP_NUM_THREADS") == nullptr ? cpu_quota() : std::nullopt;
  return std::min(omp_get_max_threads(), quota.value_or(omp_get_max_threads()));
}

}  // namespace patina::detail
