// A model as a particle filter runs it: its members weigh themselves against a list of sightings.
#pragma once

#include <string>
#include <vector>

#include "host/models/pdmp/formula_legs.hpp"
#include "host/study/inspected_model.hpp"

namespace patina::detail {

/// A member is born paused, and with no path. It starts one in its next leg.
struct FilterProgram {
  /// `repairs` are those that sightings mention by their places. `shown` are among `state_names`.
  FilterProgram(InspectedModel model, const std::vector<std::string>& repairs,
                const std::vector<std::size_t>& shown, std::size_t most_sightings,
                std::size_t members);

  LegModel legs;
  FaultDescriber describe_fault;
  std::size_t end_width = 0;

  // In the table: each sighting's time, kind and value, and then an infinite time; and each
  // member's tape, whose normal scores stand for the first draws of its path.
  std::size_t first_sighting = 0, first_tape = 0, tape_length = 0;

  bool draws_later = false;  ///< than at its start

  // Columns that the host writes.
  std::size_t target = 0;  ///< a member pauses once it has passed so many sightings
  std::size_t tape_row = 0;
  std::size_t is_unborn = 0;  ///< it starts a new path
  std::size_t taped = 0;      ///< the draws that it has made
  std::vector<std::size_t> open{};
  std::optional<std::size_t> wait{}, pick{};  ///< for its next random jump

  // Columns that it reads: the log-likelihood of all sightings but the last, and of that; and the
  // chance of a reading below the last, and of any find.
  std::size_t log_before = 0, log_last = 0, chance_below = 0, chance_found = 0;
  std::vector<std::size_t> states{};  ///< what is observed, if anything is, and then those shown
};

}  // namespace patina::detail
