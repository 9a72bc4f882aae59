// A probability law, as a study states it.
//
// These functions share nothing with the kernels' samplers, so solvers that use them stay
// independent. Each works from the nearer tail, and so keeps its digits in both.
#pragma once

#include <array>
#include <cmath>
#include <string_view>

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
  triangular
};

struct Range {
  double lower = -HUGE_VAL;
  double upper = HUGE_VAL;

  bool operator==(const Range&) const = default;
};

struct Law {
  LawKind kind = LawKind::constant;
  std::array<double, 4> parameters{};  ///< in the order of its form's keys
  Range truncation{};

  /// Whether the kernels have its quantiles in closed form.
  bool is_elementary() const { return kind < LawKind::gamma && truncation == Range(); }
};

struct LawForm {
  LawKind kind;
  std::string_view name;
  std::array<std::string_view, 4> keys;  ///< the last are empty for a law of fewer parameters
};

inline constexpr std::array<LawForm, 10> law_forms{{
    {LawKind::constant, "constant", {"value"}},
    {LawKind::uniform, "uniform", {"lower", "upper"}},
    {LawKind::exponential, "exponential", {"rate"}},
    {LawKind::weibull, "weibull", {"shape", "scale"}},
    {LawKind::normal, "normal", {"mean", "sd"}},
    {LawKind::lognormal, "lognormal", {"mean", "sd"}},
    {LawKind::gumbel, "gumbel", {"mean", "sd"}},
    {LawKind::gamma, "gamma", {"shape", "scale"}},
    {LawKind::beta, "beta", {"lower", "upper", "alpha", "beta"}},
    {LawKind::triangular, "triangular", {"lower", "upper", "mode"}},
}};

inline const LawForm& form_of(const Law& law) {
  return law_forms.at(static_cast<std::size_t>(law.kind));
}

/// The bounds of its values, which are equal if it has only one.
Range support(const Law& law);

inline bool is_random(const Law& law) { return support(law).lower < support(law).upper; }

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
