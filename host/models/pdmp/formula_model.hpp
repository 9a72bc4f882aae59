// What a PDMP and a limit state share when they are written as formulas: their paths.
#pragma once

#include "host/engine/numerics.hpp"
#include "host/methods/sampling/scores.hpp"
#include "host/study/pdmp_spec.hpp"
#include "host/study/trajectory.hpp"

namespace patina::detail {

class FormulaModel : public StudyModel,
                     public NumericsView,
                     public TraceView,
                     public sampling::ScoreView {
 public:
  FormulaModel(PdmpSpec spec, std::string description);

  /// Throws InputError if its paths cannot be simulated.
  virtual const PdmpSpec& simulated() const { return spec_; }

  void list_fields(ModelFields& fields) const override;
  Runnable runnable(const Output& output, Precision precision) const override;
  Tracer tracer(const Output& output, Precision precision) const final;
  TraceLabels trace_labels() const override;
  Numerics choose_numerics(const Output& output, const SimulationOptions& options,
                           const Control& control, double tolerance) const override;
  std::shared_ptr<const StudyModel> with_tolerance(double tolerance) const final;
  std::shared_ptr<const StudyModel> with_time_scale(double time) const final;
  std::shared_ptr<const StudyModel> as_stiff() const final;
  void write_settings(SealedWriter& writer, int format) const final;

 protected:
  /// Places among `facts.state_names`.
  std::vector<std::size_t> traced_states() const;

  virtual std::shared_ptr<FormulaModel> copy() const = 0;

  /// The default absolute tolerance, which a checkpoint of format 1 hashed.
  virtual double format_1_tolerance() const = 0;

  PdmpSpec spec_;
};

}  // namespace patina::detail
