#include "host/math/random_inputs.hpp"

#include <fmt/format.h>

#include <cassert>
#include <cmath>
#include <numeric>
#include <utility>

namespace patina::detail {

std::size_t RandomInputs::dimension() const {
  std::size_t count = random.size();
  for (const Process& process : processes) count += process.order();
  return count;
}

RandomInputs RandomInputs::at_one_time() const {
  RandomInputs local = *this;
  for (Process& process : local.processes) process.expansion.reset();
  return local;
}

const std::string& RandomInputs::name_of(std::size_t input) const {
  return input < variables.size() ? variables[input].name
                                  : processes[input - variables.size()].name;
}

const std::string& RandomInputs::name_of_coordinate(std::size_t i) const {
  if (i < random.size()) return name_of(random[i]);
  auto process = processes.begin();
  for (i -= random.size(); i >= process->order(); ++process) i -= process->order();
  return process->name;
}

double RandomInputs::normal_behind(std::size_t i, std::span<const double> point) const {
  if (factor.empty()) return point[i];
  return std::inner_product(factor[i].begin(), factor[i].end(), point.begin(), 0.0);
}

void describe_expansions(const RandomInputs& inputs, Result& result) {
  for (const auto& [name, mean, sd, covariance, expansion, wanted_error] : inputs.processes) {
    if (!expansion) continue;
    result.processes[name] = {expansion->order, expansion->variance_error};
    if (expansion->variance_error > wanted_error) {
      result.warnings.push_back(
          fmt::format("at order {}, the process {} lacks up to {:.2g}% of its variance, so its "
                      "peaks are too low.",
                      expansion->order, name, 100 * expansion->variance_error));
    }
    if (!covariance.is_smooth()) {
      result.warnings.push_back(
          fmt::format("the process {} is rough and its expansion is smoother, so a first passage "
                      "is likelier than is found. See how that changes with its order.",
                      name));
    }
  }
}

Realisation::Realisation(const RandomInputs& inputs, std::span<const double> point)
    : inputs_(inputs), point_(point) {
  assert(point.size() >= inputs.dimension());
  std::size_t next = 0;
  for (const auto& [name, law] : inputs.variables) {
    const bool has_coordinate =
        next < inputs.random.size() && inputs.random[next] == variables_.size();
    variables_.push_back(has_coordinate ? value_at_normal(law, inputs.normal_behind(next++, point))
                                        : support(law).lower);
  }
}

std::vector<double> Realisation::values(double time) const {
  std::vector<double> all = variables_;
  const double* coordinates = point_.data() + inputs_.random.size();
  for (const Process& process : inputs_.processes) {
    const std::vector<double> modes = process.modes(time);
    all.push_back(process.mean +
                  process.sd * std::inner_product(modes.begin(), modes.end(), coordinates, 0.0));
    coordinates += modes.size();
  }
  return all;
}

std::string Realisation::describe(double time) const {
  constexpr std::size_t most_shown = 20;
  std::string text = fmt::format("t = {:.7g}", time);
  for (std::size_t i = 0; i < variables_.size() && i < most_shown; ++i)
    text += fmt::format(", {} = {:.7g}", inputs_.variables[i].name, variables_[i]);
  return variables_.size() > most_shown ? text + ", ..." : text;
}

namespace {

constexpr double negligible_pivot = 1e-9;

}  // namespace

HermiteSeries::HermiteSeries(const Law& law)
    : HermiteSeries([&](double z) { return value_at_normal(law, z); }, law.is_smooth()) {}

HermiteSeries::HermiteSeries(const std::function<double(double)>& value, bool is_smooth) {
  // For a smooth function, the trapezoidal rule converges geometrically under a Gaussian weight.
  const double spacing = is_smooth ? 0.1 : 0.002;
  const int reach = is_smooth ? 200 : 6000;
  const double median = value(0);
  double mass = 0, sum = 0, squares = 0;
  for (int node = -reach; node <= reach; ++node) {
    const double z = spacing * node, offset = value(z) - median, weight = std::exp(-z * z / 2);
    const double weighted = offset * weight;
    mass += weight, sum += weighted, squares += weighted * offset;
    double before = 1, polynomial = z, degree = 1;
    for (double& term : terms) {
      term += weighted * polynomial;
      before = std::exchange(polynomial,
                             (z * polynomial - std::sqrt(degree) * before) / std::sqrt(degree + 1));
      ++degree;
    }
  }
  // Steps leave some of the variance to the terms beyond these.
  const double sd =
      std::sqrt(is_smooth ? std::inner_product(terms.begin(), terms.end(), terms.begin(), 0.0)
                          : squares * mass - sum * sum);
  for (double& term : terms) term = sd > 0 ? term / sd : 0;
}

double correlation_at(const HermiteSeries& a, const HermiteSeries& b, double r) {
  double sum = 0;
  for (std::size_t k = a.terms.size(); k-- > 0;) sum = (sum + a.terms.at(k) * b.terms.at(k)) * r;
  return sum;
}

std::optional<double> normal_correlation(const HermiteSeries& a, const HermiteSeries& b,
                                         double wanted) {
  if (wanted == 0) return 0;
  const double end = wanted > 0 ? 1 : -1;
  const double room = end * (correlation_at(a, b, end) - wanted);
  if (room < 1e-12) return room > -1e-9 ? std::optional(end) : std::nullopt;
  double r = 0;
  for (int halvings = 1; halvings <= 52; ++halvings) {
    const double further = r + std::ldexp(end, -halvings);
    if (end * (correlation_at(a, b, further) - wanted) <= 0) r = further;
  }
  return r;
}

std::optional<Matrix> cholesky(const Matrix& correlations) {
  Matrix lower(correlations.size(), std::vector<double>(correlations.size()));
  for (std::size_t i = 0; i < lower.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      double rest = correlations[i][j];
      for (std::size_t k = 0; k < j; ++k) rest -= lower[i][k] * lower[j][k];
      if (j == i) {
        if (rest < -negligible_pivot) return std::nullopt;
        lower[i][i] = rest > negligible_pivot ? std::sqrt(rest) : 0;
      } else if (lower[j][j] > 0) {
        lower[i][j] = rest / lower[j][j];
      } else if (rest * rest > negligible_pivot) {
        return std::nullopt;
      }
    }
  }
  return lower;
}

}  // namespace patina::detail
