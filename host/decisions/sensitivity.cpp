#include "host/decisions/sensitivity.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/control.hpp"
#include "host/decisions/path_values.hpp"
#include "host/decisions/random_groups.hpp"
#include "host/engine/estimates.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/math/sobol.hpp"
#include "host/math/statistics.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/stepping/stepper.hpp"

namespace patina::detail {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;

constexpr std::size_t sobol_replicates = 32, first_points = 256, most_inputs = 200,
                      most_axes = 3666;
constexpr std::uint64_t cached_points = 2048;  // of one launch
constexpr double usual_index_error = 0.002, usual_evaluations = 4e7, fewest_differences = 100;
constexpr double most_sensitivity_work = 2e9;  // in stays of a built-in model

/// Means over the points of one replicate, of values less their centre.
struct PickFreezeSums {
  double count = 0, mean = 0, square = 0;
  ArrayXd first, total;    ///< by input: of f(B) (f(AB) - f(A)), and of (f(AB) - f(A))^2 / 2
  ArrayXd change;          ///< of f(AB) - f(A)
  double differences = 0;  ///< the pairs in which f(A) and f(B) differ
};

/// A jump whose rate changes along the flow becomes due when its hazard has used up a draw. With
/// thinning, a change in any input would shuffle the later draws, and swell its total index.
void time_by_hazards(PdmpSpec& spec) {
  const auto graph = std::make_shared<formula::Graph>(*spec.graph);
  const formula::Dependence flows(formula::flowing_inputs(spec, *graph));
  const auto hazard_of = [](formula::Expr draw) {
    return Formula{"", "", (-make(Op::log_uniform_of, -draw)).id};
  };
  spec.graph = graph, spec.ranges.push_back({"is a negative rate", "Keep it at 0 or more."});
  for (PdmpSpec::Jump& jump : spec.jumps) {
    if (!jump.rate || !flows({graph.get(), jump.rate->node})) continue;
    const Formula rate = *jump.rate;
    const formula::Expr value{graph.get(), rate.node}, first = graph->new_draw();
    const auto place = static_cast<std::uint32_t>(spec.variables.size());
    if (!spec.start_draws.empty()) spec.start_draws.push_back(first.id);
    for (Formula own : jump.rates()) {
      own.ranges.push_back(
          {spec.ranges.size() - 1, (0 <= formula::Expr{graph.get(), own.node}).id, own.node});
      spec.kept_in_range.push_back(own);
    }
    spec.variables.push_back({"", hazard_of(first), Formula{rate.place, rate.text, (-value).id},
                              std::nullopt, PdmpSpec::Variable::memory});
    jump.when = {rate.place, rate.text, (graph->input(first_variable_input + place) <= 0).id};
    jump.assignments.emplace_back(place, hazard_of(graph->new_draw()));
    jump.rate.reset(), jump.unit_rates.clear();
  }
}

/// The design of Saltelli and others: AB is A with one input from B. The later draws of a path
/// follow from its seed, so they are an input too.
class PickFreeze {
 public:
  PickFreeze(const StudyData& study, PdmpSpec spec, std::optional<Formula> margin,
             std::optional<double> date, double horizon, const SimulationOptions& options,
             const Control& control)
      : groups_(random_groups(spec)),
        date_(date),
        is_of_margin_(margin.has_value()),
        horizon_(horizon),
        seed_(options.seed) {
    for (const DrawGroup& group : groups_)
      draws_ = std::max(draws_, std::ranges::max(group.draws) + 1);
    if (margin) spec.failures.clear();
    time_by_hazards(spec);
    formula::Stepper stepper(spec, Precision::float64);
    if (margin)
      stepper.additions.reported = {stepper.of(*margin)},
      stepper.additions.stops = {stepper.machine.graph.horizon()};
    paths = std::make_unique<PathValues>(stepper, study, options, control);
    const auto has_rate = [](const PdmpSpec::Jump& jump) { return jump.rate.has_value(); };
    if (paths->layout.per_block > 0 || std::ranges::any_of(spec.jumps, has_rate))
      groups_.push_back({"jumps", {}});
    if (groups_.empty())
      throw InputError(study.source + ": nothing in this model is random, so it has no indices.");
    if (groups_.size() > most_inputs || 2 * draws_ > most_axes)
      throw InputError(
          fmt::format("{}: it has over {} random inputs, or {} first draws. Give some as numbers.",
                      study.source, most_inputs, most_axes / 2));
    sobol_ = std::make_unique<Sobol>(std::max<std::size_t>(2 * draws_, 1));
    const ArrayXd zeros = ArrayXd::Zero(std::ssize(groups_));
    sums_.assign(sobol_replicates, {0, 0, 0, zeros, zeros, zeros});
    paths->for_each(1, [&](std::size_t, const PathValues::Launcher& run) {
      centre_ = values_of(run({seed_, horizon_}, first_points)).mean();
    });
  }

  std::size_t runs_a_point() const { return groups_.size() + 2; }

  /// To each replicate.
  void add_points(std::uint64_t first, std::uint64_t count) {
    const std::uint64_t most = std::min<std::uint64_t>(cached_points, (1U << 21) / (draws_ + 1));
    paths->for_each(sobol_replicates, [&](std::size_t replicate, const PathValues::Launcher& run) {
      for (std::uint64_t done = 0; done < count; done += most)
        add(replicate, first + done, std::min(most, count - done), run);
    });
  }

  /// With the errors of ratios, from the replicates. Returns the largest.
  double estimate(Sensitivity& found) const {
    const auto over_replicates = [&](auto value) {
      std::vector<double> values(sums_.size());
      std::ranges::transform(sums_, values.begin(),
                             [&](const PickFreezeSums& own) { return value(own) / own.count; });
      return mean_of(values);
    };
    const Estimate mean = over_replicates([](const auto& own) { return own.mean; });
    const auto spread = [&](const PickFreezeSums& own) {
      return own.square - mean.value * (2 * own.mean - mean.value * own.count);
    };
    const Estimate variance = over_replicates(spread);
    found.mean = {centre_ + mean.value, mean.error};
    found.sd = {std::sqrt(variance.value), variance.error / (2 * std::sqrt(variance.value))};
    const auto share = [&](auto part) {
      const double value = over_replicates(part).value / variance.value;
      return Estimate{value, over_replicates([&](const auto& own) {
                               return part(own) - value * spread(own);
                             }).error /
                                 variance.value};
    };
    found.indices.clear();
    double largest = 0;
    for (Index i = 0; const DrawGroup& group : groups_) {
      const SobolIndices& own = found.indices.emplace_back(SobolIndices{
          group.name,
          share([&](const auto& sums) { return sums.first[i] - mean.value * sums.change[i]; }),
          share([&](const auto& sums) { return sums.total[i]; })});
      largest = std::max({largest, own.first.error, own.total.error}), ++i;
    }
    return differences() < fewest_differences ? HUGE_VAL : largest;
  }

  double differences() const {
    double all = 0;
    for (const PickFreezeSums& own : sums_) all += own.differences;
    return all;
  }

  std::unique_ptr<PathValues> paths;

 private:
  ArrayXd values_of(const MatrixXd& ends) const {
    if (date_) return (ends.col(0).array() <= *date_).cast<double>();
    const ArrayXd values =
        is_of_margin_ ? ArrayXd(ends.col(1)) : ArrayXd(ends.col(0).cwiseMin(horizon_));
    if (!values.allFinite())
      throw ComputationError(
          "g is not finite on some paths. Keep it within its range, with max() or if().");
    if (is_of_margin_ || values.maxCoeff() < 1e29) return values;
    throw InputError(
        "some paths never fail, so the exit time has no variance. Set output.horizon, or give "
        "--failure-by.");
  }

  void add(std::size_t replicate, std::uint64_t first, std::size_t count,
           const PathValues::Launcher& run) {
    RandomStream random(seed_, RandomStream::sampling, replicate);
    MatrixXd a(count, draws_), b(count, draws_);
    for (std::size_t axis = 0; axis < 2 * draws_; ++axis)
      sobol_->fill(axis, Sobol::Scramble(random), first,
                   {(axis < draws_ ? a : b).data() + axis % draws_ * count, count});
    const auto values_at = [&](const MatrixXd& draws, std::uint64_t later) -> ArrayXd {
      const GivenDraws given{draws_ > 0 ? draws.data() : nullptr, 0,
                             static_cast<std::uint32_t>(count), static_cast<std::uint32_t>(draws_),
                             paths->layout};
      return values_of(
                 run({mixed(mixed(seed_, replicate), 2 * first + later), horizon_, given}, count)) -
             centre_;
    };
    const ArrayXd at_a = values_at(a, 0), at_b = values_at(b, 1);
    PickFreezeSums& sums = sums_[replicate];
    sums.count += static_cast<double>(count),
        sums.differences += static_cast<double>((at_a != at_b).count());
    sums.mean += (at_a + at_b).sum() / 2, sums.square += (at_a.square() + at_b.square()).sum() / 2;
    for (Index i = 0; const DrawGroup& group : groups_) {
      const auto exchange = [&] {
        for (const std::size_t draw : group.draws)
          a.col(static_cast<Index>(draw)).swap(b.col(static_cast<Index>(draw)));
      };
      exchange();
      const ArrayXd change = values_at(a, group.draws.empty() ? 1 : 0) - at_a;
      exchange();
      sums.first[i] += (at_b * change).sum(), sums.total[i] += change.square().sum() / 2,
          sums.change[i] += change.sum();
      ++i;
    }
  }

  std::vector<DrawGroup> groups_;
  std::optional<double> date_;
  bool is_of_margin_;
  double horizon_, centre_ = 0;
  std::uint64_t seed_;
  std::size_t draws_ = 0;
  std::unique_ptr<Sobol> sobol_;
  std::vector<PickFreezeSums> sums_;
};

double affordable_evaluations(const StudyData& study, const PdmpSpec& spec,
                              const Control& control) {
  if (!spec.may_be_costly) return usual_evaluations;
  const Setup setup(runnable(study, Precision::float64), study, {.backend = Backend::cpu}, control);
  return std::min(usual_evaluations, most_sensitivity_work / setup.work_per_path);
}

}  // namespace

Sensitivity find_sensitivity(const StudyData& study, std::optional<double> date,
                             const SimulationOptions& options, const Control& control) {
  const Stopwatch stopwatch;
  check(options);
  const auto* const written = study.view<PathsView>();
  const auto* const built_in = study.view<FormulaView>();
  if (written == nullptr && built_in == nullptr)
    throw InputError(study.source +
                     ": the indices are found in the kernels, which cannot run this model. `patina "
                     "solve --method form` gives its importance factors.");
  const PdmpSpec spec = written != nullptr ? written->simulated() : built_in->formulas();
  if (spec.failures.empty())
    throw InputError(study.source +
                     ": this model never fails, so it has no exit time. Give it a model.failure.");
  if (date && !(*date >= 0 && *date <= horizon_of(study.output)))
    throw InputError(fmt::format(
        "--failure-by: {} is not a time from 0 to the study's horizon. Give one.", *date));
  const std::optional<Formula> margin =
      date || written == nullptr ? std::nullopt : written->margin();
  const double horizon =
      date.value_or(margin ? study.output.times.back() : horizon_of(study.output));

  SimulationOptions sized = options;
  sized.paths = options.paths.value_or(1'000'000);
  PickFreeze design(study, spec, margin, date, horizon, sized, control);
  Sensitivity found{design.paths->provenance("sensitivity", options.seed),
                    date                   ? fmt::format("failure by {:.9g}", *date)
                    : margin               ? fmt::format("g at {:.9g}", horizon)
                    : study.output.horizon ? "the exit time, up to the horizon"
                                           : "the exit time"};
  const double target = options.target_error.value_or(options.paths ? 0 : usual_index_error);
  const double budget = options.paths ? static_cast<double>(*options.paths)
                                      : affordable_evaluations(study, spec, control) *
                                            (options.target_error ? 100 : 1);
  const auto evaluations = [&](std::uint64_t points) {
    return points * sobol_replicates * design.runs_a_point();
  };
  std::uint64_t points = 0, more = first_points;
  while (more > 1 && static_cast<double>(evaluations(more)) > budget) more /= 2;
  double error = HUGE_VAL;
  for (; error > target && (points == 0 || static_cast<double>(evaluations(2 * points)) <= budget);
       more = points) {
    report_progress(control, "simulating", static_cast<double>(evaluations(points)) / budget);
    design.add_points(points, more), points += more;
    error = design.estimate(found);
  }
  if (design.differences() == 0)
    throw ComputationError(fmt::format(
        "{} was the same on every path, so it has no indices. {}", found.output,
        date ? "Take a date by which more have failed, and not all." : "Check the horizon."));
  if (design.differences() < fewest_differences)
    found.run.warnings.push_back(
        fmt::format("only {:g} pairs of paths differed, so the indices and their errors are rough. "
                    "Raise --paths.",
                    design.differences()));
  found.run.converged = !options.target_error || error <= target;
  if (!found.run.converged)
    found.run.warnings.emplace_back("the target error was not reached. Raise --paths.");
  std::ranges::stable_sort(found.indices, {},
                           [](const SobolIndices& one) { return -one.total.value; });
  found.run.evaluations = evaluations(points), found.run.horizon = study.output.horizon;
  found.run.sizes = {{"replicates", sobol_replicates}, {"points", points}};
  found.run.seconds = stopwatch.seconds();
  return found;
}

}  // namespace patina::detail
