#include "host/engine/runnable.hpp"

#include "host/engine/build_model.hpp"
#include "host/engine/formula_model.hpp"

namespace patina::detail {

Runnable runnable(const StudyData& study, Precision precision) {
  if (const auto* const spec = std::get_if<PdmpSpec>(&study.model))
    return runnable_formulas(*spec, study.output, precision);
  return on_both_back_ends(left_alone(build_model(study.model, precision)));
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
