#include "host/models/shared/built_in_model.hpp"

#include "host/engine/runnable.hpp"

namespace patina::detail {

Runnable BuiltInModel::runnable(const Output& /*output*/, Precision precision) const {
  const PlainModel built = tabled(precision);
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

UnderRule BuiltInModel::under_rule(Precision precision) const {
  return [model = tabled(precision)](const RuleData& rule, double last_date) {
    Runnable maintained = on_both_back_ends(with_rule(model, rule, last_date));
    maintained.has_outcomes = maintained.is_maintained = true;
    return maintained;
  };
}

}  // namespace patina::detail
