// The processes that an MPI launcher has started. A build without MPI links without_mpi.cpp.
#pragma once

#include <string>
#include <vector>

namespace patina::cli {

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

  int rank = 0, size = 1;
  int rank_on_node = 0;
  bool can_share = false;  ///< MPI has been started
};

}  // namespace patina::cli
