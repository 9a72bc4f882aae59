// kind = "corrosion": a coated part that cycles through environments.
#pragma once

#include "host/methods/pde/solver.hpp"
#include "host/models/corrosion/corrosion_spec.hpp"
#include "host/models/shared/built_in_model.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

PlainModel build_model(const CorrosionSpec& spec, Precision precision);

class CorrosionModel final : public BuiltInModel,
                             public FormulaView,
                             public pde::PdeView,
                             public pde::RemainingLifeView {
 public:
  explicit CorrosionModel(const CorrosionSpec& its_spec);

  void list_fields(ModelFields& fields) const override;
  PlainModel tabled(Precision precision) const override { return build_model(spec, precision); }
  TraceLabels trace_labels() const override;
  StateAxes state_axes() const override;
  PdmpSpec formulas() const override;
  std::unique_ptr<pde::Solver> pde_solver(const Control& control) const override;
  std::string remaining_life_csv(const PdeOptions& options, const Control& control) const override;

  CorrosionSpec spec;
};

struct ModelKind;

ModelKind corrosion_kind();

}  // namespace patina::detail
