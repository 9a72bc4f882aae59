// What a PDMP and a limit state share when they are written as formulas: their paths.
#pragma once

#include "host/engine/legs.hpp"
#include "host/engine/open_view.hpp"
#include "host/methods/sampling/scores.hpp"
#include "host/study/pdmp_spec.hpp"
#include "host/study/trajectory.hpp"

namespace patina::detail {

// NOLINTNEXTLINE(misc-multiple-inheritance): a view may come with its own implementation
class FormulaModel : public StudyModel,
                     public NumericsView,
                     public OpenView,
                     public LegView,
                     public PathsView,
                     public TraceView,
                     public sampling::ScoreView {
 public:
  FormulaModel(PdmpSpec spec, std::string description);

  const PdmpSpec& simulated() const override { return spec_; }

  void list_fields(ModelFields& fields) const override;
  Runnable runnable(const Output& output, Precision precision) const override;
  LegModel legs(const Output& output, Precision precision) const final;
  Tracer tracer(const Output& output, Precision precision) const final;
  TraceLabels trace_labels() const override;
  Numerics choose_numerics(const Output& output, const SimulationOptions& options,
                           const Control& control, double tolerance) const override;
  std::shared_ptr<const StudyModel> with_tolerance(double tolerance) const final;
  std::shared_ptr<const StudyModel> with_time_scale(double time) const final;
  std::shared_ptr<const StudyModel> as_stiff() const final;
  void write_settings(SealedWriter& writer, int format) const final;
  std::shared_ptr<const StudyModel> with_paths_of(const StudyData& open,
                                                  std::size_t runs) const final;
  std::function<std::vector<double>(std::span<const double>)> open_checks() const final;
  std::function<AssetAudit(const double*)> asset_auditor(const Output& output,
                                                         const SimulationOptions& options,
                                                         const Numerics& chosen) const final;

 protected:
  /// What the back ends run: `simulated`, or its open form with the same settings.
  PdmpSpec spec_of_paths() const;

  /// Places among `facts.state_names`.
  std::vector<std::size_t> traced_states() const;

  virtual std::shared_ptr<FormulaModel> copy() const = 0;

  /// The default absolute tolerance, which a checkpoint of format 1 hashed.
  virtual double format_1_tolerance() const = 0;

  PdmpSpec spec_;

 private:
  std::shared_ptr<const PdmpSpec> open_;
  std::size_t runs_ = 1;
};

}  // namespace patina::detail
