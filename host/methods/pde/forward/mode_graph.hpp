// The modes that a Markov chain can reach, and the moves between them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/methods/pde/forward/modes.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

/// Moves, by their target. The targets are the modes, and then the sinks.
struct ModeMoves {
  std::vector<std::size_t> first;  ///< of each target, and then their number
  std::vector<std::uint32_t> source;
  std::vector<double> weight;  ///< its chance; for a random jump, times the units that may make it
  std::vector<std::uint32_t> cause;  ///< for a random jump, its place among `ModeGraph::rates`
  std::vector<double> increments;    ///< of the passengers, by move
};

struct ModeGraph {
  /// Past a `limit` below `most_modes`, what would go on to new modes goes to the sink `dropped`.
  /// Past that one it throws TooManyModes.
  ModeGraph(const ProcessLayout& layout, double end, std::size_t limit, const Control& control);

  std::size_t size() const { return keys.size(); }

  // The sinks follow the modes: those of failure, then these, then one for each message.
  std::size_t lived() const { return size() + failures; }
  std::size_t dropped() const { return lived() + 1; }

  std::vector<std::string> keys;
  std::size_t failures = 0, targets = 0;
  bool is_cut = false;
  bool depends_on_time = false;

  std::vector<std::size_t> first_rate{0};        ///< of each mode, and then their number
  std::vector<std::pair<NodeId, double>> rates;  ///< each with its value at time 0

  ModeMoves start;   ///< from mode 0
  ModeMoves random;  ///< with a move to `lived` from each mode, which takes no mass from it
  std::vector<std::pair<std::vector<double>, ModeMoves>>
      dated;  ///< each with the flags that it is for
};

/// A row in which only the flags are set that rise on the date after `since`.
std::vector<double> flags_after(const ProcessLayout& layout, double since);

inline constexpr std::size_t most_dates = 1'000'000;

}  // namespace patina::detail::pde
