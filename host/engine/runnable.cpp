#include "host/engine/runnable.hpp"

#include "host/models/limit_state/black_box_model.hpp"
#include "host/models/pdmp/formula_model.hpp"
#include "host/models/shared/build_model.hpp"

namespace patina::detail {

Runnable runnable(const StudyData& study, Precision precision) {
  if (const auto* const spec = std::get_if<PdmpSpec>(&study.model))
    return runnable_formulas(*spec, study.output, precision);
  if (const auto* const box = std::get_if<BlackBoxSpec>(&study.model)) {
    Runnable model = runnable_black_box(*box, study.output.times);
    model.arithmetic = {precision};
    return model;
  }
  const PlainModel built = build_model(study.model, precision);
  Runnable model = on_both_back_ends(left_alone(built));
  model.arithmetic = {precision};
  std::visit(
      [&]<class Model>(const Tabled<Model>&) {
        model.layout = {Model::draws_at_start, draws_per_block};
        model.stays_per_block = stays_per_block<Model>;
      },
      built);
  return model;
}

UnderRule maintainable(const StudyData& study, Precision precision) {
  if (const auto* const spec = std::get_if<PdmpSpec>(&study.model)) {
    return [model = *spec, precision](const RuleData& rule, double last_date) {
      return maintained_formulas(model, rule, last_date, precision);
    };
  }
  return [model = build_model(study.model, precision)](const RuleData& rule, double last_date) {
    Runnable maintained = on_both_back_ends(under_rule(model, rule, last_date));
    maintained.has_outcomes = maintained.is_maintained = true;
    return maintained;
  };
}

}  // namespace patina::detail
