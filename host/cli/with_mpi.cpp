// MPI's default handler ends the job at any error, so no call needs a check.
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "host/cli/ranks.hpp"

namespace patina::cli {

const bool Ranks::has_mpi = true;

Ranks::Ranks() {
  constexpr std::array set_by_launchers{
      "OMPI_COMM_WORLD_SIZE", "PMIX_RANK",   "PMI_RANK",   "PMI_ID",
      "MV2_COMM_WORLD_RANK",  "ALPS_APP_PE", "PALS_RANKID"};
  can_share = std::ranges::any_of(set_by_launchers,
                                  [](const char* name) { return std::getenv(name) != nullptr; });
  if (!can_share) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &rank_on_node);
  MPI_Comm_free(&node);
}

Ranks::~Ranks() {
  if (can_share) MPI_Finalize();
}

std::string Ranks::broadcast(std::string message) const {
  if (!can_share) return message;
  auto length = static_cast<int>(message.size());
  MPI_Bcast(&length, 1, MPI_INT, 0, MPI_COMM_WORLD);
  message.resize(static_cast<std::size_t>(length));
  MPI_Bcast(message.data(), length, MPI_BYTE, 0, MPI_COMM_WORLD);
  return message;
}

std::vector<std::string> Ranks::gather(const std::string& message) const {
  if (rank != 0) {
    MPI_Send(message.data(), static_cast<int>(message.size()), MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    return {};
  }
  std::vector<std::string> all{message};
  for (int other = 1; other < size; ++other) {
    MPI_Status status;
    int length = 0;
    MPI_Probe(other, 0, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_BYTE, &length);
    MPI_Recv(all.emplace_back(static_cast<std::size_t>(length), '\0').data(), length, MPI_BYTE,
             other, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  }
  return all;
}

}  // namespace patina::cli
