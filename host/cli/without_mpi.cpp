// Each task of a launcher is then a first rank, with no others.
#include "host/cli/ranks.hpp"

namespace patina::cli {

const bool Ranks::has_mpi = false;

Ranks::Ranks() = default;
Ranks::~Ranks() = default;

std::string Ranks::broadcast(std::string message) const { return message; }

std::vector<std::string> Ranks::gather(const std::string& message) const { return {message}; }

}  // namespace patina::cli
