// Follows states to their next jump, and makes jumps and actions in them, on the host.
#pragma once

#include <Eigen/Core>
#include <memory>

#include "host/decisions/actions/managed_process.hpp"
#include "host/models/pdmp/host_program.hpp"

namespace patina::detail {

/// A column for each path: the age, the stay, the variables of a `ManagedProcess`, and the dates
/// that have passed. Then comes what is below.
using WholeStates = Eigen::MatrixXd;

class StayRunner {
 public:
  /// Of the stratified draws.
  static constexpr Eigen::Index even_draws = 8;

  /// The model must outlive it.
  StayRunner(const ActedModel& model, const Relevance& relevance);

  /// Rows of a state. The flow ignores the random jumps, and adds these up instead.
  struct StateRows {
    Eigen::Index age = 0, stay = 1, first_variable = 2;
    Eigen::Index order =
        0;  ///< see `ManagedProcess`; -1 for a random jump, and still so if none has a rate
    Eigen::Index renewal = 0, renewals = 0, born = 0, paid = 0;
    Eigen::Index exposure = 0;  ///< the hazard, plus the discount rate times the time
    Eigen::Index duration = 0, running_cost = 0, jump_chance = 0;  ///< expected, and discounted
    Eigen::Index first_draw = 0;  ///< offsets that stand for the first draws of a jump
    Eigen::Index most_exposure = 0, most_cost = 0, longest = 0;  ///< at which a flow is ended
    Eigen::Index progress = 0, jumped = 0;

    /// Point k + 1 is at offset + k spacing + growth max(k - knee, 0)^2, up to the last.
    Eigen::Index offset = 0, spacing = 0, growth = 0, knee = 0, last_point = 0, points = 0;
    Eigen::Index count = 0;
  } rows;

  /// Takes each to the end of its next jump, or to one of its limits. `on_point` gets the path, and
  /// the state at each of its points. Any thread may call it.
  using PointListener = std::function<void(std::size_t, std::span<const double>)>;
  WholeStates run(const WholeStates& states, std::uint64_t seed,
                  const PointListener& on_point = {}) const;

  /// Clears their orders, sums, limits and points.
  void clear(Eigen::Ref<WholeStates> states) const;

  WholeStates new_states(Eigen::Index count, std::uint64_t seed) const;

  /// Gives them scrambled Sobol points as their first draws.
  void stratify(Eigen::Ref<WholeStates> states, std::uint64_t seed) const;

  bool ends_at_random = false;  ///< a forced jump or an action may draw

 private:
  std::vector<Eigen::Index> row_of_field_;
  std::unique_ptr<HostProgram> program_;
};

}  // namespace patina::detail
