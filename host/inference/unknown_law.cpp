#include "host/inference/unknown_law.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

constexpr double farthest_score = 30;

/// By the trapezoidal rule over its normal score, which converges quickly.
std::array<double, 2> moments_by_quadrature(const Law& law) {
  constexpr int nodes = 80;
  constexpr double spacing = 0.125;
  const double centre = value_at_normal(law, 0);
  double mean = 0, square = 0;
  for (int node = -nodes; node <= nodes; ++node) {
    const double gap = value_at_normal(law, node * spacing) - centre;
    mean += gap * spacing * normal_density(node * spacing);
    square += gap * gap * spacing * normal_density(node * spacing);
  }
  return {centre + mean, std::sqrt(square - mean * mean)};
}

}  // namespace

bool UnknownLaw::takes(LawKind kind) { return kind >= LawKind::uniform && kind <= LawKind::gamma; }

UnknownLaw::UnknownLaw(const Law& guess) : law_(guess) {
  const auto [a, b, location, unused] = guess.parameters;
  is_positive_ = location == 0 && guess.kind != LawKind::uniform && guess.kind != LawKind::normal &&
                 guess.kind != LawKind::gumbel;
  switch (guess.kind) {
    case LawKind::uniform: place_ = (a + b) / 2, spread_ = (b - a) / 2; break;
    case LawKind::exponential: place_ = -std::log(a); break;
    case LawKind::weibull: place_ = std::log(b), spread_ = 1 / a; break;
    case LawKind::gamma: place_ = std::log(a * b), spread_ = 1 / std::sqrt(a); break;
    case LawKind::lognormal:
      spread_ = std::sqrt(std::log1p(b * b / (a * a)));
      place_ = std::log(a) - spread_ * spread_ / 2;
      break;
    default: place_ = a, spread_ = b;
  }
}

std::vector<std::pair<std::string, double>> UnknownLaw::coordinates(
    const std::string& variable) const {
  std::vector<std::pair<std::string, double>> all{{variable + ".place", place_},
                                                  {variable + ".log_spread", std::log(spread_)}};
  all.resize(size());
  return all;
}

UnknownLaw UnknownLaw::at(std::span<const double> coordinates) const {
  UnknownLaw moved = *this;
  const double place = moved.place_ = coordinates[0], scale = std::exp(place);
  const double spread = moved.spread_ = size() > 1 ? std::exp(coordinates[1]) : 1;
  auto& [a, b, location, unused] = moved.law_.parameters;
  switch (law_.kind) {
    case LawKind::uniform: a = place - spread, b = place + spread; break;
    case LawKind::exponential: a = 1 / scale; break;
    case LawKind::weibull: a = 1 / spread, b = scale; break;
    case LawKind::gamma: a = 1 / (spread * spread), b = scale / a; break;
    case LawKind::lognormal:
      a = scale * std::exp(spread * spread / 2), b = a * std::sqrt(std::expm1(spread * spread));
      break;
    default: a = place, b = spread;
  }
  return moved;
}

double UnknownLaw::input_at(double z) const {
  if (is_linear()) return place_ + spread_ * z;
  if (!makes_a_law(law_) || std::isnan(z)) return NAN;
  const double value = value_at_normal(law_, std::clamp(z, -farthest_score, farthest_score));
  return is_positive_ ? std::log(value) : value;
}

double UnknownLaw::slope_at(double z, double step) const {
  return is_linear() ? spread_ : (input_at(z + step) - input_at(z - step)) / (2 * step);
}

std::vector<std::pair<std::string, double>> UnknownLaw::figures() const {
  const auto [a, b, location, unused] = law_.parameters;
  const bool is_by_moments = law_.truncation == Range() && form_of(law_).keys[0] == "mean";
  const auto [mean, sd] = is_by_moments ? std::array{a, b} : moments_by_quadrature(law_);
  std::vector<std::pair<std::string, double>> all{{"mean", mean}, {"sd", sd}};
  if (law_.kind == LawKind::lognormal) {
    all.insert(all.end(), {{"log_mean", place_}, {"log_sd", spread_}});
  } else if (form_of(law_).keys[0] != "mean") {
    for (std::size_t i = 0; i < size(); ++i)
      all.emplace_back(form_of(law_).keys.at(i), law_.parameters.at(i));
  }
  return all;
}

}  // namespace patina::detail
