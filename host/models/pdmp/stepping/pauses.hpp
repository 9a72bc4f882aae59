// Cuts the paths of a program into legs, for a population.
#pragma once

#include <optional>
#include <vector>

#include "host/formula/machine.hpp"

namespace patina::detail::formula {

struct Pauses {
  /// The phase before which a path pauses. If it is empty, that is each phase that draws, and the
  /// population supplies the draws.
  std::optional<PhaseId> before{};

  std::vector<Expr> notes{};  ///< the columns after each `EndValue`, at pauses and at ends
  std::vector<Expr> shown{};  ///< that a member which has paused must have as columns

  // Once it is cut.
  LegLayout layout{};
  std::vector<std::size_t> shown_columns{};
  std::optional<std::size_t> phase_column{};
  std::uint32_t draws_at_birth = 0, draws_later = 0;

  /// Of a field that members carry from leg to leg.
  std::optional<std::size_t> column_of(Expr field) const;

  /// The routes to the end must have their values.
  void cut(Machine& machine);
};

}  // namespace patina::detail::formula
