// The cores that a process may really use.
#pragma once

#include <filesystem>
#include <optional>

namespace patina::detail {

/// The tightest CPU quota of the process's control groups, of either version, in whole cores.
/// `root` holds proc/ and sys/.
std::optional<int> cpu_quota(const std::filesystem::path& root = "/");

/// OMP_NUM_THREADS if it is set, and otherwise all that the affinity and the quota leave.
int default_threads();

}  // namespace patina::detail
