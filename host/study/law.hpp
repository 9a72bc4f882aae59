// A probability law, as a study states it.
#pragma once

#include <array>
#include <string_view>

namespace patina::detail {

enum class LawKind { constant, uniform, exponential, weibull, normal, lognormal, gumbel };

struct Law {
  LawKind kind = LawKind::constant;
  std::array<double, 2> parameters{};  ///< in the order of its form's keys
};

struct LawForm {
  LawKind kind;
  std::string_view name;
  std::array<std::string_view, 2> keys;  ///< the second is empty for a law of one parameter
};

inline constexpr std::array<LawForm, 7> law_forms{{
    {LawKind::constant, "constant", {"value", ""}},
    {LawKind::uniform, "uniform", {"lower", "upper"}},
    {LawKind::exponential, "exponential", {"rate", ""}},
    {LawKind::weibull, "weibull", {"shape", "scale"}},
    {LawKind::normal, "normal", {"mean", "sd"}},
    {LawKind::lognormal, "lognormal", {"mean", "sd"}},
    {LawKind::gumbel, "gumbel", {"mean", "sd"}},
}};

inline const LawForm& form_of(const Law& law) {
  return law_forms.at(static_cast<std::size_t>(law.kind));
}

/// The value below which the law falls with probability p, given with 1 - p to keep the upper tail
/// exact. It shares nothing with the kernels' samplers, so solvers that use it stay independent.
double quantile(const Law& law, double p, double one_minus_p);

inline double quantile(const Law& law, double p) { return quantile(law, p, 1 - p); }

}  // namespace patina::detail
