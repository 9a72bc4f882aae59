// kind = "limit-state": a margin g that is written as a formula.
#pragma once

#include "host/methods/sampling/instantaneous.hpp"
#include "host/models/limit_state/limit_state_spec.hpp"
#include "host/models/pdmp/formula_model.hpp"

namespace patina::detail {

class LimitStateModel final : public FormulaModel, public LimitStateView, public InstantView {
 public:
  LimitStateModel(const LimitStateSpec& parts, const PdmpSpec& paths);

  const PdmpSpec& simulated() const override;
  std::optional<Formula> margin() const override { return parts_.g; }
  Runnable runnable(const Output& output, Precision precision) const override;
  Numerics choose_numerics(const Output& output, const SimulationOptions& options,
                           const Control& control, double tolerance) const override;
  std::unique_ptr<sampling::FailureScores> scores(const StudyData& study,
                                                  const SimulationOptions& options,
                                                  const Control& control) const override;
  std::optional<Runnable> frozen_at(std::span<const double> times,
                                    Precision precision) const override;
  const LimitStateFacts& limit_state() const override { return limit_state_; }
  std::unique_ptr<reliability::StandardLimitState> in_standard_space(
      const RandomInputs& inputs, const Control& control) const override;

 protected:
  std::shared_ptr<FormulaModel> copy() const override {
    return std::make_shared<LimitStateModel>(*this);
  }
  double format_1_tolerance() const override { return 1e-10; }

 private:
  PdmpSpec redrawn(formula::Draws kind, std::span<const double> frozen_times = {}) const;
  Runnable as_limit_state(Runnable model) const;

  LimitStateSpec parts_;
  LimitStateFacts limit_state_;
};

struct ModelKind;

ModelKind limit_state_kind();

}  // namespace patina::detail
