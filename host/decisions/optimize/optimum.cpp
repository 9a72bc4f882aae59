#include "host/decisions/optimize/optimum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/base/control.hpp"
#include "host/base/digits.hpp"
#include "host/base/files/cell_text.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/decisions/optimize/search.hpp"
#include "host/decisions/optimize/valuation.hpp"
#include "host/engine/monte_carlo.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_varied = 5;
constexpr int profile_steps = 12, most_tightenings = 4;
constexpr double flat_share = 0.01, near_a_bound = 0.002;

/// A range of over this ratio is searched in logarithms.
constexpr double wide_range = 50;

/// To a millionth of the range, so that what is printed is what was valued.
double value_at(const VariedKey& key, double share) {
  if (share <= 0 || share >= 1) return share <= 0 ? key.low : key.high;
  if (key.low > 0 && key.high > wide_range * key.low)
    return rounded(key.low * std::pow(key.high / key.low, share), 7);
  const double value = std::lerp(key.low, key.high, share);
  return value == 0
             ? 0
             : rounded(value,
                       std::clamp(7 + first_place(value) - first_place(key.high - key.low), 1, 17));
}

class OptimumSearch {
 public:
  OptimumSearch(const StudyData& study, const StudyVariants& variants,
                const OptimumProblem& problem, const SimulationOptions& options,
                const Control& control)
      : problem_(problem),
        control_(control),
        valuation_(study, variants, problem, options, control),
        fresh_{mixed(options.seed, 1),
               options.paths.value_or(valuation_.is_costly ? 100'000 : 1'000'000), 0.02},
        common_{mixed(options.seed, 0),
                std::max<std::uint64_t>(fresh_.paths / 10,
                                        std::min<std::uint64_t>(fresh_.paths, 10'000)),
                0.08} {}

  Optimum run() {
    const double limit = problem_.risk.value_or(2);
    BoxSearch search(std::ssize(problem_.keys), std::log(limit), [&](const Eigen::VectorXd& point) {
      const auto [cost, risk] = on_common_paths(point);
      // Far below the limit, the risk only has to be known to be so.
      const double seen = std::max(risk.value, 1e-3 * limit);
      return problem_.risk ? SearchTrial{point, cost.value, std::log(seen),
                                         risk.value > 0 ? std::min(risk.error / seen, 1.0) / 2 : 0}
                           : SearchTrial{point, cost.value};
    });
    search.run([this](double share) { report_progress(control_, "searching", share); });
    Optimum found{valuation_.provenance(), problem_, valuation_.time};
    const auto value_best = [&](Optimum& into) {
      const auto [cost, risk] = valuation_.at(values_at(search.best().point), fresh_);
      fresh_.seed = mixed(fresh_.seed, 1);
      into.objective = cost, into.risk = risk;
      into.is_feasible = risk.value <= limit + (risk.value > 0 ? risk.error : 0);
      return into.is_feasible;
    };
    for (int tries = 0; !value_best(found) && tries < most_tightenings &&
                        search.best().log_risk <= std::log(limit);
         ++tries)
      search.tighten(std::log(found.risk.value / limit));
    Eigen::VectorXd best = search.best().point;
    // Where the risk goes in steps, the noise of the search may have cost a whole one.
    if (Optimum bolder = found; problem_.risk && found.risk.value < 0.9 * limit &&
                                search.loosen(flat_share) && value_best(bolder))
      found = bolder, best = search.best().point;
    for (Eigen::Index i = 0; i < best.size(); ++i) found.keys.push_back(optimal_key(best, i));
    found.run.converged = found.is_feasible;
    found.run.sizes = {{"points", valuation_.evaluations},
                       {"search_paths", common_.paths},
                       {"fresh_paths", fresh_.paths}};
    return found;
  }

 private:
  std::vector<double> values_at(const Eigen::VectorXd& point) const {
    std::vector<double> values;
    values.reserve(problem_.keys.size());
    for (const VariedKey& key : problem_.keys) {
      const double value = value_at(key, point[std::ssize(values)]);
      values.push_back(valuation_.is_whole[values.size()] ? std::round(value) : value);
    }
    return values;
  }

  std::array<Estimate, 2> on_common_paths(const Eigen::VectorXd& point) {
    const auto [entry, is_new] = valued_.try_emplace(values_at(point));
    if (is_new) entry->second = valuation_.at(entry->first, common_);
    return entry->second;
  }

  OptimalKey optimal_key(const Eigen::VectorXd& best, Eigen::Index axis) {
    const VariedKey& key = problem_.keys.begin()[axis];
    const double own = best[axis];
    const auto place = static_cast<std::size_t>(axis);
    const double value = values_at(best)[place];
    OptimalKey found{
        key, value, std::min(own, 1 - own) < near_a_bound || value == key.low || value == key.high};
    std::vector<double> shares{own};
    for (int step = 0; step <= profile_steps; ++step)
      shares.push_back(static_cast<double>(step) / profile_steps);
    for (const double offset : {-0.04, -0.015, 0.015, 0.04})
      shares.push_back(std::clamp(own + offset, 0.0, 1.0));
    sort_distinct(shares);
    for (Eigen::VectorXd point = best; const double share : shares) {
      report_progress(control_, "profiles",
                      (static_cast<double>(axis) + share) / static_cast<double>(best.size()));
      point[axis] = share;
      const double here = values_at(point)[place];
      const auto [cost, risk] = on_common_paths(point);
      if (found.profile.empty() || found.profile.back().value < here)
        found.profile.push_back({here, cost, risk});
    }
    const std::ptrdiff_t centre =
        std::ranges::find(found.profile, value, &ProfilePoint::value) - found.profile.begin();
    found.flat = {edge_of_flat(found.profile, centre, -1), edge_of_flat(found.profile, centre, 1)};
    if (valuation_.is_whole[place])
      found.flat = {std::ceil(found.flat.lower), std::floor(found.flat.upper)};
    return found;
  }

  /// Where the profile, which is linear between its points, first leaves the flat or passes the
  /// limit.
  double edge_of_flat(std::span<const ProfilePoint> profile, std::ptrdiff_t place,
                      std::ptrdiff_t way) const {
    const double least = profile.begin()[place].objective.value,
                 most = least + flat_share * std::abs(least);
    for (; place + way >= 0 && place + way < std::ssize(profile); place += way) {
      const ProfilePoint &here = profile.begin()[place], &next = profile.begin()[place + way];
      const auto crossing = [](double from, double to, double bound) {
        return to > bound ? std::max((bound - from) / (to - from), 0.0) : 1;
      };
      const double share =
          std::min(crossing(here.objective.value, next.objective.value, most),
                   crossing(here.risk.value, next.risk.value, problem_.risk.value_or(1)));
      if (share < 1) return std::lerp(here.value, next.value, share);
    }
    return profile.begin()[place].value;
  }

  const OptimumProblem& problem_;
  const Control& control_;
  Valuation valuation_;
  ValuationEffort fresh_, common_;
  std::map<std::vector<double>, std::array<Estimate, 2>> valued_;  ///< on the common paths
};

}  // namespace

VariedKey split_range(std::string_view assignment) {
  const std::size_t equals = std::min(assignment.find('='), assignment.size());
  const std::string_view range = assignment.substr(std::min(equals + 1, assignment.size()));
  const std::size_t colon = std::min(range.find(':'), range.size());
  const auto low = number_in(trimmed(range.substr(0, colon))),
             high = number_in(trimmed(range.substr(std::min(colon + 1, range.size()))));
  if (!low || !high)
    throw InputError(
        fmt::format("--vary {}: this is not a range. Write it like interval=1:10.", assignment));
  if (!(*low < *high))
    throw InputError(fmt::format(
        "--vary {}: the range is empty. Give the lower end first, and a higher one after it.",
        assignment));
  return {trimmed(assignment.substr(0, equals)), *low, *high};
}

Optimum find_optimum(const StudyData& study, const StudyVariants& variants,
                     const OptimumProblem& problem, const SimulationOptions& options,
                     const Control& control) {
  const Stopwatch stopwatch;
  check(options);
  if (problem.keys.empty() || problem.keys.size() > most_varied)
    throw InputError(fmt::format("--vary: give from 1 to {} ranges.", most_varied));
  if (problem.risk && !(*problem.risk > 0 && *problem.risk < 1))
    throw InputError("--risk: give a probability between 0 and 1.");
  Optimum found = OptimumSearch(study, variants, problem, options, control).run();
  if (!found.is_feasible) {
    found.run.warnings.push_back(
        fmt::format("nothing is feasible: the least risk that was found is {:.3g}, and the limit "
                    "is {:g}. Widen the ranges, or raise --risk.",
                    found.risk.value, problem.risk.value_or(1)));
  }
  for (const OptimalKey& one : found.keys) {
    if (one.is_on_bound && found.is_feasible)
      found.run.warnings.push_back(fmt::format(
          "the optimum lies on a bound of {}, at {:g}. A wider range may hold a better one.",
          one.key.name, one.value));
  }
  found.run.horizon = study.output.horizon, found.run.seconds = stopwatch.seconds();
  return found;
}

}  // namespace patina::detail
