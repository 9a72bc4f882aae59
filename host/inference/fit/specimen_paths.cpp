#include "host/inference/fit/specimen_paths.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/inference/given_fields.hpp"
#include "host/math/statistics.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using formula::Expr;

constexpr double loosest_tolerance = 1e-8;
constexpr Index most_other_draws = 12;

/// A life is matched to this share of the spread of the lives' logarithms.
constexpr double life_blur = 0.02;

void refuse_rough_paths(const PdmpSpec& spec) {
  formula::Graph graph = *spec.graph;
  const auto parts_of = [&](const Formula& formula) {
    return ancestry(std::array{Expr{&graph, formula.node}});
  };
  const auto draws = [&](const Formula& formula) {
    return std::ranges::count(parts_of(formula), Op::draw, &Expr::op) > 0;
  };
  const auto refuse = [](const std::string& place, std::string_view reason) {
    throw InputError(
        fmt::format("{}: {}, so the model cannot be fitted: a path must follow smoothly from its "
                    "initial values. "
                    "Draw what is random there, such as the time of an onset, from a continuous "
                    "law in model.state.",
                    place, reason));
  };
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    if (jump.rate) refuse(jump.place, "this jump comes at random");
    if (std::ranges::any_of(jump.assignments, [&](const auto& one) { return draws(one.second); }))
      refuse(jump.place, "this jump draws a value");
  }
  const auto is_coin = [](Expr part) {
    return part.op() == Op::less_equal && part.operand(0).op() == Op::uniform_of;
  };
  for (const PdmpSpec::Variable& variable : spec.variables) {
    if (std::ranges::any_of(parts_of(variable.initial), is_coin) ||
        variable.initial.text.find("poisson") != std::string::npos)
      refuse(variable.initial.place, "this value is drawn from a discrete law");
  }
}

Range plausible_range(const Records& records) {
  Range seen{HUGE_VAL, -HUGE_VAL};
  for (const Record& record : records.specimens) {
    for (const auto& [time, kind, value] : record.sightings) {
      if (kind <= Sighting::above)
        seen = {std::min(seen.lower, value), std::max(seen.upper, value)};
    }
  }
  if (!(seen.lower < seen.upper)) return {-1e100, 1e100};
  const double margin =
      3 * std::max({seen.upper - seen.lower, std::abs(seen.lower), std::abs(seen.upper)});
  return {seen.lower - margin, seen.upper + margin};
}

double probit(double chance) {
  return -normal_upper_quantile(std::clamp(chance, 1e-300, 1 - 1e-15));
}

}  // namespace

SpecimenPaths::SpecimenPaths(const MeasuredStudy& study, const Unknowns& unknowns,
                             const Records& records)
    : records_(records),
      has_detection_(study.model.detection.has_value()),
      open_(std::ssize(unknowns.keys)) {
  refuse_rough_paths(study.model.spec);
  if (!records.repairs.empty()) {
    throw InputError(
        records.source +
        ": it mentions a repair, which a fit cannot follow. End the specimen's record there, "
        "and give any later readings another name and their own times.");
  }
  if (records.count(Sighting::failed) > 0 && study.model.spec.failures.empty())
    throw InputError(records.source +
                     ": it has lifetimes, but the model never fails. Give it a model.failure.");
  std::vector<OpenKey> keys = unknowns.keys;
  for (const std::string& key : records.keys) keys.push_back({key});
  InspectedModel model = study.open(keys, unknowns.keeps_correlation);

  plausible_ = plausible_range(records);
  std::vector<double> times, log_lives;
  for (const Record& record : records.specimens) {
    SpecimenPlan& plan = plans_.emplace_back(plan_for(record, !model.spec.failures.empty()));
    plan.first = times.size();
    for (const Sighting& one : plan.inspections) times.push_back(one.time);
    times.push_back(HUGE_VAL);
    if (plan.end && plan.end->kind == Sighting::failed)
      log_lives.push_back(std::log(plan.end->time));
    horizon_ = std::max(horizon_, record.last_time());
  }
  model.spec.time_scale = horizon_ / 10;
  model.spec.tolerance = std::min(model.spec.tolerance, loosest_tolerance);
  horizon_ *= model.spec.jumps.empty() ? 1e4 : 100;
  blur_ = life_blur * std::max(log_lives.size() > 2 ? sd_of(log_lives).value : 0.3, 0.01);
  if (std::ranges::any_of(plans_, [](const SpecimenPlan& plan) { return plan.end.has_value(); }))
    lives_ = program_for(model, nullptr);
  model.spec.failures.clear();  // a test may go on past that
  if (times.size() > plans_.size()) readings_ = program_for(model, &times);
  if (other_draws_ > most_other_draws) {
    throw InputError(
        fmt::format("{}: its initial state takes over {} draws besides the unknown variables, too "
                    "many for a fit. "
                    "Give the least important as numbers.",
                    study.source(), most_other_draws));
  }
}

SpecimenPaths::SpecimenPlan SpecimenPaths::plan_for(const Record& record, bool can_fail) const {
  SpecimenPlan plan;
  for (const Sighting& one : record.sightings) {
    const bool has_failed = plan.end && plan.end->kind == Sighting::failed;
    if ((has_failed && one.time > plan.end->time) ||
        (one.kind == Sighting::failed && !(one.time > 0))) {
      throw InputError(fmt::format(R"({}: specimen "{}" {}. Check its rows.)", records_.source,
                                   record.name,
                                   has_failed ? "has a row after its failure" : "fails at time 0"));
    }
    if (one.is_inspection()) plan.inspections.push_back(one);
    if (!one.is_inspection() && can_fail && !has_failed && one.time > 0) plan.end = one;
  }
  for (const Sighting& one : plan.inspections)
    plan.rows.push_back({one.kind == Sighting::reading ? plan.factors++ : -1, -1});
  if (plan.end && plan.end->kind == Sighting::failed) plan.end_row = plan.factors++;
  plan.densities = plan.factors;
  if (plan.end && plan.end->kind == Sighting::sound) plan.end_row = plan.factors++;
  for (std::size_t i = 0; const Sighting& one : plan.inspections) {
    if (one.kind == Sighting::below || one.kind == Sighting::above)
      plan.rows[i][0] = plan.factors++;
    if (has_detection_) plan.rows[i][1] = plan.factors++;
    ++i;
  }
  return plan;
}

/// With `times`, a path reports what is seen at each of its own, and ends after the last.
SpecimenPaths::GivenProgram SpecimenPaths::program_for(const InspectedModel& model,
                                                       const std::vector<double>* times) {
  formula::Stepper stepper(model.spec, Precision::float64);
  formula::Machine& machine = stepper.machine;
  const std::uint32_t first_field = machine.fields();
  const Expr place = machine.new_field();
  std::vector<Expr> fields;
  const formula::Frame open = open_as_fields(stepper, fields);
  if (times != nullptr) {
    const Expr next = lookup(machine.graph.store(*times) + place);
    std::vector<Expr>& seen = stepper.additions.reported;
    seen = {place};
    for (const auto* const formula : {&model.observed, &model.error, &model.detection})
      seen.push_back(*formula ? stepper.of(**formula) : machine.always());
    const formula::PhaseId sight = machine.new_phase();
    machine[sight].reports = {to_channel(machine.always(), Channel::trace, seen)};
    machine[sight].routes = {
        {machine.always(), stepper.settle, formula::Frame().set(place, place + 1)}};
    stepper.additions.stops.push_back(next);
    stepper.additions.after_jumps = {{next <= stepper.motion.time, sight},
                                     stepper.ending(!(next < HUGE_VAL), censored_time, 0)};
  }
  std::uint32_t first_score = 0;
  stepper.additions.rewrite = [&] {
    formula::Frame scores;
    const std::vector<Expr> draws = std::exchange(machine[stepper.start].draws, {});
    first_score = machine.fields();
    for (const Expr draw : draws) scores.set(draw, draw_at_normal(machine.new_field()));
    other_draws_ = std::ssize(draws);
    substitute_in(machine[stepper.start], scores);
    for (formula::PhaseDraft& phase : machine.phases()) substitute_in(phase, open);
  };
  auto program = std::make_unique<HostProgram>(stepper);
  return {std::move(program), first_field, first_score};
}

/// `seen` has the value, its sd and the chance of a find. A value far from all readings is drawn
/// in, and then moved out by `excess`, so that a poor guess leaves the search a slope to follow.
void SpecimenPaths::enter(const SpecimenPlan& plan, std::size_t inspection,
                          std::span<const double> seen, LikelihoodFactors& factors, Index path,
                          double excess) const {
  const auto [lower, upper] = plausible_;
  double observed = std::clamp(seen[0], lower, upper);
  if (observed != seen[0] || excess != 0) {
    const double beyond = std::abs(seen[0] - observed) / (upper - lower);
    observed += std::copysign((upper - lower) * (1 - 1 / (1 + beyond) + excess),
                              2 * seen[0] - lower - upper);
  }
  const auto& [time, kind, value] = plan.inspections[inspection];
  const auto [row, find_row] = plan.rows[inspection];
  if (row >= 0)
    factors.gaps(row, path) = kind == Sighting::above ? observed - value : value - observed;
  if (row >= 0) factors.log_scales(row, path) = std::log(seen[1]);
  if (find_row >= 0)
    factors.gaps(find_row, path) = probit(kind == Sighting::not_found ? 1 - seen[2] : seen[2]);
}

std::vector<LikelihoodFactors> SpecimenPaths::run(std::span<const PathOrder> orders,
                                                  const Control& control) const {
  std::vector<LikelihoodFactors> all;
  std::array<std::vector<std::pair<std::size_t, Index>>, 2> paths;  // for readings, and for lives
  for (const auto& [specimen, inputs] : orders) {
    const SpecimenPlan& plan = plans_[specimen];
    for (Index path = 0; path < inputs.cols(); ++path) {
      if (!plan.inspections.empty()) paths[0].emplace_back(all.size(), path);
      if (plan.end) paths[1].emplace_back(all.size(), path);
    }
    all.push_back({Eigen::MatrixXd::Zero(plan.factors, inputs.cols()),
                   Eigen::MatrixXd::Zero(plan.factors, inputs.cols())});
  }
  for (const bool is_life : {false, true}) {
    const auto& own = paths.at(is_life ? 1 : 0);
    const GivenProgram& given = is_life ? lives_ : readings_;
    const auto argument = [&](std::size_t path, std::uint32_t field) {
      const auto& [specimen, inputs] = orders[own[path].first];
      if (field >= given.first_score)
        return inputs(open_ + (field - given.first_score), own[path].second);
      if (field <= given.first_field)
        return field < given.first_field ? 0 : static_cast<double>(plans_[specimen].first);
      const Index number = field - given.first_field - 1;
      return number < open_ ? inputs(number, own[path].second)
                            : records_.specimens[specimen].settings.at(
                                  static_cast<std::size_t>(number - open_));
    };
    const auto listen = [&](Channel channel, std::size_t path, std::span<const double> values) {
      const auto [order, column] = own[path];
      const SpecimenPlan& plan = plans_[orders[order].specimen];
      if (channel == Channel::trace)
        return enter(plan, static_cast<std::size_t>(values[0]) - plan.first, values.subspan(1),
                     all[order], column);
      const double age = values[formula::end_age];
      if (is_life) {
        const double time = plan.end.value_or(Sighting{}).time;
        all[order].gaps(plan.end_row, column) =
            std::log(std::max((values[end_time] == censored_time ? horizon_ : age) / time, 1e-6));
        all[order].log_scales(plan.end_row, column) = std::log(blur_);
        return;
      }
      // A path that has blown up is the worse, the sooner it has.
      const std::span last = values.subspan(given.program->first_reported());
      for (auto next = static_cast<std::size_t>(last[0]) - plan.first;
           next < plan.inspections.size(); ++next) {
        enter(plan, next, last.subspan(1), all[order], column,
              std::log(plan.inspections[next].time / age));
      }
    };
    if (!own.empty())
      given.program->run({1, horizon_}, {0, own.size()}, listen, argument, control.stop);
  }
  return all;
}

}  // namespace patina::detail
