// Under a launcher, all ranks but the first have nothing to do.
#include <cstdlib>

#include "host/cli/ranks.hpp"

namespace patina::cli {

Ranks::Ranks() {
  for (const char* const name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* const given = std::getenv(name))
      rank = static_cast<int>(std::strtol(given, nullptr, 10)), size = 2;
  }
}

Ranks::~Ranks() = default;

std::string Ranks::broadcast(std::string message) const { return message; }

std::vector<std::string> Ranks::gather(const std::string& message) const { return {message}; }

}  // namespace patina::cli
