#include "host/models/shared/built_in_model.hpp"

#include <algorithm>
#include <variant>

#include "host/engine/runnable.hpp"
#include "host/models/shared/walker.hpp"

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

namespace {

constexpr int segments_per_stay = 8;

template <PathModel Model>
std::vector<TrajectoryPoint> trace(const Model& model, const Experiment& experiment,
                                   std::uint64_t path) {
  using Real = typename Model::Scalar;
  const auto horizon = static_cast<Real>(experiment.horizon);
  std::vector<TrajectoryPoint> points;
  for (Walker walker(model, experiment.seed, path);;) {
    const Event opening = walker.stays() == 0 ? Event::start : Event::jump;
    const Real start = walker.state().time;
    const std::uint32_t stage = walker.stage();
    const auto stay = walker.step(model);
    const std::uint32_t mode = model.mode_during(stage, stay.flow);
    const Real end = stay.survives ? stay.next.time : model.exit_time(stay.flow);
    const auto add = [&](Real time, Event event) {
      points.push_back({time, event, {model.damage(stay.flow, time)}, mode});
    };

    add(start, opening);
    const Real segment = (std::min(end, horizon) - start) / segments_per_stay;
    for (int i = 1; i < segments_per_stay; ++i)
      add(start + static_cast<Real>(i) * segment, Event::flow);
    if (end > horizon) {
      add(horizon, Event::censored);
    } else if (!stay.survives) {
      add(end, Event::failure);
    } else if (walker.stays() == max_stays) {
      add(end, Event::unfinished);
    } else {
      continue;
    }
    return points;
  }
}

}  // namespace

std::vector<TrajectoryPoint> trace_path(const PlainModel& model, const Experiment& experiment,
                                        std::uint64_t path) {
  return std::visit([&](const auto& tabled) { return trace(tabled.on_host(), experiment, path); },
                    model);
}

Tracer BuiltInModel::tracer(const Output& /*output*/, Precision precision) const {
  return std::bind_front(trace_path, tabled(precision));
}

}  // namespace patina::detail
