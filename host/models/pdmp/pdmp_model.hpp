// kind = "pdmp": a process that is written as formulas.
#pragma once

#include "host/methods/maintenance/maintenance_view.hpp"
#include "host/methods/pde/stated_process.hpp"
#include "host/methods/sampling/guided/guided_view.hpp"
#include "host/models/pdmp/formula_model.hpp"
#include "host/models/shared/further_reader.hpp"
#include "host/study/jump_chains.hpp"

namespace patina::detail {

class PdmpModel : public FormulaModel,
                  public FormulaView,
                  public pde::ProcessView,
                  public ChainView,
                  public GuidedView,
                  public MaintenanceView {
 public:
  explicit PdmpModel(const PdmpSpec& spec);

  PdmpSpec formulas() const override { return spec_; }
  pde::StatedProcess stated_process(const std::vector<std::string>& observed) const override;
  TraceLabels trace_labels() const override;
  std::unique_ptr<sampling::FailureScores> scores(const StudyData& study,
                                                  const SimulationOptions& options,
                                                  const Control& control) const override;
  std::unique_ptr<JumpChains> jump_chains(const Output& output, double typical_length,
                                          const Control& control) const override;
  GuidedLegs guided(const Output& output, bool explains) const override;
  bool prefers_guidance() const override;
  std::vector<double> dates_around(std::span<const double> times) const override;
  std::unique_ptr<Degradation> degradation(const StudyData& study) const override;
  UnderRule under_rule(Precision precision) const override;
  StateAxes state_axes() const override;

 protected:
  std::shared_ptr<FormulaModel> copy() const override { return std::make_shared<PdmpModel>(*this); }
  double format_1_tolerance() const override;
};

class Field;
struct ModelKind;

ModelKind pdmp_kind();

/// `file` is the study, whose output may observe formulas.
PdmpSpec read_pdmp(const Field& model, const Field& file, const FurtherReader& further = {});

/// From the keys of [model] as TOML, which messages call `source`.
PdmpSpec parse_pdmp(const std::string& model, const std::string& source);

}  // namespace patina::detail
