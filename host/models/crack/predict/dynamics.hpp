// Paths of a crack model that start from any mode and length.
#pragma once

#include <cstddef>
#include <vector>

#include "host/math/random_stream.hpp"
#include "host/models/crack/fit/growth_curve.hpp"

namespace patina::detail {

struct CrackState {
  std::size_t mode = 0;
  double length = 0;
  double jump_length = 0;  ///< where the mode will end; infinite if it never does
  double stretch = 1;      ///< the factor on its cycles, for a crack unlike those fitted
};

struct Growth {
  double cycles = 0;
  double spread = 0;  ///< their variance at a scatter of 1
};

class CrackDynamics {
 public:
  /// With `Jumps::first_alone`, a path keeps the jump length that it was given, and has no other.
  enum class Jumps { random, first_alone };

  /// The correction changes the cycles, but not the lengths at which paths jump. Lengths down to
  /// `shortest` are accurate.
  CrackDynamics(const CrackSpec& model, std::span<const std::array<double, 2>> correction,
                double shortest, Jumps jumps);
  CrackDynamics(const CrackDynamics&) = delete;
  CrackDynamics& operator=(const CrackDynamics&) = delete;
  ~CrackDynamics() = default;

  const CrackSpec& model() const { return model_; }
  const GrowthCurve& curve(std::size_t mode) const { return curves_[mode]; }

  /// Where the mode's hazard since the length `from` reaches `hazard`.
  double length_of_hazard(std::size_t mode, double from, double hazard) const;

  /// The law of the mode after a jump at a length that `length_of_hazard` gave.
  const std::vector<ModeWeight>& successors(std::size_t mode, double jump_length) const;

  /// Draws the jump length afresh, which is exact as jumps have no memory.
  void renew(CrackState& state, RandomStream& random) const;

  void advance(CrackState& state, double cycles, RandomStream& random) const;

  /// It takes no cycles to a length that is already passed.
  Growth grow_to(CrackState& state, double length, RandomStream& random) const;

 private:
  void jump(CrackState& state, RandomStream& random, int& jumps_so_far) const;

  const CrackSpec& model_;
  Jumps jumps_;
  LengthGrid grid_;
  std::vector<GrowthCurve> curves_;
  std::vector<std::vector<double>> hazards_;  ///< in each mode's cells, up to the last with any
};

}  // namespace patina::detail
