// Tilts the rates and the draws of a program by a table, and keeps each leg's likelihood ratio.
#pragma once

#include <optional>
#include <vector>

#include "host/methods/sampling/guided/guided_view.hpp"
#include "host/models/pdmp/stepping/pauses.hpp"

namespace patina::detail::formula {

class Stepper;

class Guidance {
 public:
  /// Adds itself to the stepper, which it must outlast until that is finished.
  explicit Guidance(Stepper& stepper);

  /// Of the jump at this place of the model's; `total` is the sum of all true rates.
  Expr tilted_rate(std::size_t jump, Expr own, Expr total) const;

  /// `frame`, as a leg begins.
  Frame fresh_leg(Frame frame) const;

  /// A wait, in units of its mean under the tilted total rate. `notes` takes the ratio.
  Expr stretched_wait(Expr wait, Expr tilted, Expr own, Frame& notes) const;

  /// Tilts the draw with this place among those of the jump, or else of the birth. `notes` takes
  /// the ratio and the band.
  Expr tilted_draw(std::optional<std::size_t> jump, std::size_t place, Expr draw,
                   Frame& notes) const;

  /// For a jump that ends a leg, with its true and its tilted rate if it is random.
  void note_jump(std::size_t jump, Expr own, Expr tilted, Frame& notes) const;

  const Expr ratio, excess;  ///< the leg's likelihood ratio is ratio * exp(excess)
  const Expr cell;
  const PhaseId renewal;  ///< which follows each pause, and draws the next wait
  Pauses& pauses;
  TiltLayout layout;
  std::size_t ways = 0;

 private:
  Expr entry(Term place) const { return lookup(make(Op::add, place, first_)); }
  Expr row() const;
  void lay_out(Stepper& stepper);

  const Expr last_jump_, last_rate_;
  const Dependence& flows_;
  std::vector<Expr> bands_;
  Expr first_, band_starts_;
};

/// The conditions of failure, or if they are few in all, the alternatives within them.
std::vector<Expr> ways_to_fail(Stepper& stepper);

/// What a guide may read of a state: the time first, and then margins, variables, rates and clocks.
std::vector<Expr> guiding_features(Stepper& stepper, std::span<const Expr> margins);

}  // namespace patina::detail::formula
