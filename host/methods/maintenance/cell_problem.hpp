// One step of dynamic programming in one cell: the answer that earns most over its sampled stays.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/methods/maintenance/grids.hpp"
#include "host/study/rule.hpp"

namespace patina::detail {

/// What all cells share.
struct StoppingProblem {
  StoppingProblem(const Degradation& degradation, const Grid& states,
                  const Maintenance& maintenance, RuleKind rule);

  const Degradation& model;
  const Grid& grid;
  const Maintenance& terms;
  RuleKind kind;
  float last_level = HUGE_VALF;  ///< just short of the damage at failure
  std::vector<float> corners;    ///< where a best level may lie exactly: concave knots, and that
};

/// The value of arriving in a cell is the exact reward from its level up, and one number below it.
struct CellValue {
  CellAnswer answer;
  double waiting = 0;
  double mean = 0;  ///< over all the cell's stays
};

/// Those of the cells, after the two of the horizon and of failure.
class CellValues {
 public:
  /// With no jump left.
  explicit CellValues(std::size_t cells) : values_(cells + 2, {{.level = -HUGE_VALF}}) {
    (*this)[SampledStay::failed] = {};
  }

  CellValue& operator[](std::ptrdiff_t cell) { return values_.begin()[cell + 2]; }
  const CellValue& operator[](std::ptrdiff_t cell) const { return values_.begin()[cell + 2]; }

  /// Just after the stay's jump, where an intervention would earn `reward`.
  double after(const SampledStay& stay, double reward) const {
    const CellValue& next = (*this)[stay.next];
    return stay.next_damage >= next.answer.level ? reward : next.waiting;
  }

 private:
  std::vector<CellValue> values_;
};

/// What does not depend on the later values is worked out once, along the stays' exact flows.
class CellProblem {
 public:
  CellProblem() = default;

  /// Its answers are levels for `RuleKind::flow`, and otherwise delays.
  CellProblem(const StoppingProblem& problem, std::size_t cell, RuleKind kind);

  /// No stay of the cell raises the damage, so no level can time an intervention in it.
  bool is_still() const { return is_still_; }

  CellValue solve(const CellValues& later) const;

 private:
  struct Choice {
    CellAnswer answer;
    double preference;       ///< breaks ties
    bool is_smooth = false;  ///< a level that may be moved between its neighbours
    double earned = 0;       ///< by the stays that it ends
    double earned_at_once = 0;
    std::size_t ended_at_once = 0;
  };

  struct Prospect {
    double discount;         ///< over the stay
    float next_reward;       ///< just after its jump
    std::uint32_t ended_by;  ///< so many of the first choices
  };

  void list_choices(const StoppingProblem& problem, std::size_t first_row);
  void add_stay(const StoppingProblem& problem, std::size_t row);

  RuleKind kind_ = RuleKind::flow;
  bool is_still_ = true;
  std::span<const SampledStay> stays_;
  std::vector<Choice> choices_;  ///< from at once to never
  std::vector<Prospect> prospects_;
};

}  // namespace patina::detail
