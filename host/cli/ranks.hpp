// The processes that an MPI launcher has started. A build without MPI links without_mpi.cpp.
#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>
#include <vector>

namespace patina::cli {

/// By what the common launchers set: a count above 1, or a rank above 0.
inline bool is_one_of_several_tasks() {
  const auto any_above = [](const auto& names, long least) {
    return std::ranges::any_of(names, [&](const char* name) {
      const char* const value = std::getenv(name);
      return value != nullptr && std::strtol(value, nullptr, 10) > least;
    });
  };
  return any_above(std::array{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                              "SLURM_STEP_NUM_TASKS"},
                   1) ||
         any_above(std::array{"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID",
                              "SLURM_PROCID", "ALPS_APP_PE", "PALS_RANKID"},
                   0);
}

/// Outside a launcher there is one, and MPI is not started.
class Ranks {
 public:
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();  // NOLINT(performance-trivially-destructible): only without MPI

  /// Every rank gets the message of the first.
  std::string broadcast(std::string message) const;

  /// The first rank gets the message of each.
  std::vector<std::string> gather(const std::string& message) const;

  static const bool has_mpi;

  int rank = 0, size = 1;
  int rank_on_node = 0;
  bool can_share = false;  ///< MPI has been started
};

}  // namespace patina::cli
