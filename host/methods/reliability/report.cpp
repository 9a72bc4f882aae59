// From the approximations at each time to a result.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"

namespace patina::detail::reliability {
namespace {

/// The squared cosines of the normal, against the variables' own normal variables. Where these are
/// correlated that is Der Kiureghian's gamma: the solution of factor^T gamma = alpha.
std::map<std::string, double> importance_factors(const Vector& alpha, const RandomInputs& inputs) {
  std::vector<double> gamma(alpha.begin(), alpha.end());
  for (std::size_t i = inputs.factor.size(); i-- > 0;) {
    gamma[i] = inputs.factor[i][i] > 0 ? gamma[i] / inputs.factor[i][i] : 0;
    for (std::size_t j = 0; j < i; ++j) gamma[j] -= inputs.factor[i][j] * gamma[i];
  }
  double total = 0;
  for (const double cosine : gamma) total += cosine * cosine;
  std::map<std::string, double> factors;
  for (std::size_t i = 0; i < gamma.size(); ++i)
    factors[inputs.name_of_coordinate(i)] += gamma[i] * gamma[i] / total;
  return factors;
}

}  // namespace

CurvePoint point_of(const Instant& instant, double time, const RandomInputs& inputs) {
  CurvePoint point{.time = time,
                   .failure_probability = {normal_upper_tail(instant.beta), NAN},
                   .beta = Estimate{instant.beta, NAN},
                   .second_order = instant.second_order};
  for (const Design& design : instant.points) {
    DesignPoint& added = point.design_points.emplace_back();
    added.beta = design.beta;
    added.coordinates.assign(design.u.begin(), design.u.end());
    added.importance_factors = importance_factors(design.alpha, inputs);
    const std::vector<double> values = Realisation(inputs, span_of(design.u)).values(time);
    for (std::size_t i = 0; i < values.size(); ++i) added.values[inputs.name_of(i)] = values[i];
  }
  if (!point.design_points.empty())
    point.design_points.front().curvatures.assign(instant.curvatures.begin(),
                                                  instant.curvatures.end());
  return point;
}

void add_doubts(std::span<const Instant> instants, std::span<const double> times,
                const StudyData& study, Result& result) {
  std::map<std::string, std::vector<double>> dates;
  for (std::size_t i = 0; i < instants.size(); ++i) {
    for (const std::string& doubt : instants[i].doubts) dates[doubt].push_back(times[i]);
    if (std::isnan(instants[i].beta)) result.converged = false;
  }
  for (const auto& [doubt, when] : dates) {
    const std::string list = when.size() > 5 ? fmt::format("{} times from {:g} to {:g}",
                                                           when.size(), when.front(), when.back())
                                             : fmt::format("{:g}", fmt::join(when, ", "));
    const std::string unit = study.time_unit.empty() ? "" : " " + study.time_unit;
    result.warnings.push_back(times.back() > 0 ? fmt::format("at {}{}, {}", list, unit, doubt)
                                               : doubt);
  }
}

}  // namespace patina::detail::reliability
