// kind = "corrosion": a coated part that cycles through environments.
#pragma once

#include "host/methods/pde/solver.hpp"
#include "host/models/corrosion/corrosion_spec.hpp"
#include "host/models/pdmp/formula_legs.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/shared/built_in_model.hpp"

namespace patina::detail {

PlainModel build_model(const CorrosionSpec& spec, Precision precision);

/// The keys of its [model] as formulas, and what messages call those.
std::string formulas_text(const CorrosionSpec& spec);
inline constexpr const char* formulas_source = "the corrosion model as formulas";
PdmpSpec as_formulas(const CorrosionSpec& spec);

// NOLINTNEXTLINE(misc-multiple-inheritance): a view may come with its own implementation
class CorrosionModel final : public BuiltInModel,
                             public GuidedAsFormulas,
                             public pde::PdeView,
                             public pde::RemainingLifeView {
 public:
  explicit CorrosionModel(const CorrosionSpec& its_spec);

  void list_fields(ModelFields& fields) const override;
  PlainModel tabled(Precision precision) const override { return build_model(spec, precision); }
  TraceLabels trace_labels() const override;
  StateAxes state_axes() const override;
  PdmpSpec formulas() const override { return as_formulas(spec); }
  bool has_pde_solver() const override { return true; }
  std::unique_ptr<pde::Solver> pde_solver(const Control& control) const override;
  std::string remaining_life_csv(const PdeOptions& options, const Control& control) const override;

  CorrosionSpec spec;
};

/// With a law that the built-in kernel lacks. It runs as formulas.
class CorrosionAsFormulas final : public PdmpModel,
                                  public pde::PdeView,
                                  public pde::RemainingLifeView {
 public:
  explicit CorrosionAsFormulas(const CorrosionSpec& spec)
      : PdmpModel(as_formulas(spec)), built_in_(spec) {
    facts.description = built_in_.facts.description + ", as formulas";
  }

  void list_fields(ModelFields& fields) const override { built_in_.list_fields(fields); }
  bool has_pde_solver() const override;
  std::unique_ptr<pde::Solver> pde_solver(const Control& control) const override {
    return built_in_.pde_solver(control);
  }
  std::string remaining_life_csv(const PdeOptions& options, const Control& control) const override;

 protected:
  std::shared_ptr<FormulaModel> copy() const override {
    return std::make_shared<CorrosionAsFormulas>(*this);
  }

 private:
  CorrosionModel built_in_;
};

struct ModelKind;

ModelKind corrosion_kind();

}  // namespace patina::detail
