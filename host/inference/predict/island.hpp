// One of the independent particle filters behind a prediction. docs/methods/inference.md gives the
// method.
#pragma once

#include <span>
#include <vector>

#include "host/inference/predict/filter_program.hpp"
#include "host/inference/unknowns.hpp"
#include "host/study/records.hpp"

namespace patina::detail {

struct FilterTask {
  const FilterProgram& program;
  const Unknowns& unknowns;
  std::vector<double> settings;  ///< the open numbers after the unknowns'

  /// Those of the record, and then times at which the future is looked at.
  std::vector<Sighting> sightings;
  std::size_t past = 0;
  double horizon = 0;
  std::size_t members = 0;
  std::size_t futures = 1;  ///< of each
  std::size_t stride = 1;   ///< the states of one in so many are kept
};

/// What an island had foreseen of one sighting.
struct Foresight {
  double log_evidence = -HUGE_VAL;  ///< of those before it
  double survival = 0;              ///< since the one before

  // Among the survivors: the chance of any find, of what was seen, and of a find with a lower
  // reading.
  double found = 0, outcome = 0, below = 0;
};

/// Its futures are equally likely.
struct IslandOutcome {
  double log_evidence = -HUGE_VAL;
  std::vector<Foresight> foresights{};
  std::vector<double> lives{};  ///< infinite if they outlast the horizon
  std::vector<std::uint32_t> causes{};

  /// Now and at each later time, and then for each of the program's states: of the survivors.
  std::vector<std::vector<std::vector<double>>> states{};
};

IslandOutcome run_island(const FilterTask& task, Population& members, std::uint64_t seed);

}  // namespace patina::detail
