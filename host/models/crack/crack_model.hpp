// kind = "crack": a fatigue crack that jumps between laws of growth.
#pragma once

#include "host/methods/pde/solver.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/pdmp/formula_legs.hpp"
#include "host/models/shared/built_in_model.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

PlainModel build_model(const CrackSpec& spec, Precision precision);

/// The keys of its [model] as formulas, and what messages call those.
std::string formulas_text(const CrackSpec& spec);
inline constexpr const char* crack_formulas_source = "the crack model as formulas";

// NOLINTNEXTLINE(misc-multiple-inheritance): a view may come with its own implementation
class CrackModel final : public BuiltInModel, public GuidedAsFormulas, public pde::PdeView {
 public:
  explicit CrackModel(const CrackSpec& its_spec);

  void list_fields(ModelFields& fields) const override;
  PlainModel tabled(Precision precision) const override { return build_model(spec, precision); }
  TraceLabels trace_labels() const override;
  StateAxes state_axes() const override;
  PdmpSpec formulas() const override;
  bool has_pde_solver() const override { return true; }
  std::unique_ptr<pde::Solver> pde_solver(const Control& control) const override;

  CrackSpec spec;
  std::optional<Misfit> misfit;  ///< the study's [prediction] table
};

struct ModelKind;

ModelKind crack_kind();

}  // namespace patina::detail
