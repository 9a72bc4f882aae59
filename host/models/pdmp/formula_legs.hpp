// The legs in which populations take a model from formulas.
#pragma once

#include "host/methods/sampling/guided/guided_view.hpp"
#include "host/study/jump_chains.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

namespace formula {
class Stepper;
struct Pauses;
}  // namespace formula

/// Finishes the stepper. The first that its pauses show is the time.
LegModel legs_of(formula::Stepper& stepper, const formula::Pauses& pauses);

/// Says what went wrong, from the columns of a member that has ended.
using FaultDescriber = std::function<std::string(std::span<const double>)>;

/// For a finished stepper that explains its faults.
FaultDescriber fault_describer(const formula::Stepper& stepper, std::size_t notes);

/// See `LegView`, `GuidedView` and `ChainView`.
LegModel formula_legs(const PdmpSpec& spec, const Output& output, Precision precision);
GuidedLegs guided_formulas(const PdmpSpec& spec, bool explains);
std::unique_ptr<JumpChains> formula_chains(PdmpSpec spec, const Output& output,
                                           double typical_length, const Control& control);

/// A built-in model is guided in its form as formulas, and only if that is asked for.
class GuidedAsFormulas : public FormulaView, public GuidedView {
 public:
  GuidedLegs guided(const Output& output, bool explains) const final;
  bool prefers_guidance() const final { return false; }
  std::vector<double> dates_around(std::span<const double> /*times*/) const final { return {}; }
};

}  // namespace patina::detail
