// A probability law, as a study states it.
//
// These functions share nothing with the kernels' samplers, so solvers that use them stay
// independent. Each works from the nearer tail, and so keeps its digits in both.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <string_view>
#include <vector>

#include "host/math/polyline.hpp"

namespace patina::detail {

enum class LawKind {
  constant,
  uniform,
  exponential,
  weibull,
  normal,
  lognormal,
  gumbel,
  gamma,
  beta,
  triangular,
  gev,
  poisson,
  table
};

struct Range {
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;

  bool operator==(const Range&) const = default;
};

/// A distribution function that is linear between points. It ends at 1, and may step at the start.
struct LawTable {
  std::vector<double> xs, cdf;
  std::shared_ptr<const Polyline> quantiles;  ///< the same, for formulas
};

struct Law {
  LawKind kind = LawKind::constant;
  std::array<double, 4> parameters{};  ///< in the order of its form's keys
  Range truncation{};
  std::shared_ptr<const LawTable> table{};

  /// Whether the built-in models' kernels have its quantiles in closed form.
  bool is_elementary() const {
    return kind < LawKind::gamma && truncation == Range() && parameters[2] == 0;
  }

  /// Whether its density is that of one smooth curve, or nearly so.
  bool is_smooth() const { return kind < LawKind::poisson; }
};

struct LawForm {
  LawKind kind;
  std::string_view name;
  std::array<std::string_view, 4> keys;  ///< the last are empty for a law of fewer parameters
};

inline constexpr std::array<LawForm, 13> law_forms{{
    {LawKind::constant, "constant", {"value"}},
    {LawKind::uniform, "uniform", {"lower", "upper"}},
    {LawKind::exponential, "exponential", {"rate"}},
    {LawKind::weibull, "weibull", {"shape", "scale", "location"}},
    {LawKind::normal, "normal", {"mean", "sd"}},
    {LawKind::lognormal, "lognormal", {"mean", "sd"}},
    {LawKind::gumbel, "gumbel", {"mean", "sd"}},
    {LawKind::gamma, "gamma", {"shape", "scale"}},
    {LawKind::beta, "beta", {"lower", "upper", "alpha", "beta"}},
    {LawKind::triangular, "triangular", {"lower", "upper", "mode"}},
    {LawKind::gev, "gev", {"location", "scale", "shape"}},
    {LawKind::poisson, "poisson", {"mean"}},
    {LawKind::table, "table", {}},
}};

inline const LawForm& form_of(const Law& law) {
  return law_forms.at(static_cast<std::size_t>(law.kind));
}

/// Whether its parameters are possible.
bool makes_a_law(const Law& law);

/// The bounds of its values, which are equal if it has only one.
Range support(const Law& law);

inline bool is_random(const Law& law) { return support(law).lower < support(law).upper; }

/// The probabilities below and above a value, or a range.
struct Tails {
  double below, above;
};

/// Of a law that has a density.
Tails tails_at(const Law& law, double x);

/// What its truncation cuts off the whole law.
Tails cut_tails(const Law& law);

/// The probability that the whole law gives to its truncation's range.
double kept_share(const Law& law);

/// The value below which the law falls with probability p, given with 1 - p.
double quantile(const Law& law, double p, double one_minus_p);

inline double quantile(const Law& law, double p) { return quantile(law, p, 1 - p); }

/// The law's value at the same quantile as z is of a standard normal variable.
double value_at_normal(const Law& law, double z);

/// The first two derivatives of that with respect to z, given its value x.
std::array<double, 2> slopes_at_normal(const Law& law, double z, double x);

}  // namespace patina::detail
