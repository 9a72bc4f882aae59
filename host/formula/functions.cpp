#include "host/formula/functions.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include <fmt/format.h>

#include "host/formula/algebra.hpp"
#include "host/formula/laws.hpp"
#include "host/formula/special_functions.hpp"

namespace patina::detail::formula {
namespace {

using Given = std::span<const Expr>;
using std::numbers::pi;

template <Op Operation>
Expr plain(Given x) {
  return make(Operation, x[0]);
}

template <Op Operation>
Expr chained(Given x) {
  return std::accumulate(x.begin() + 1, x.end(), x[0],
                         [](Expr a, Expr b) { return make(Operation, a, b); });
}

Expr arctangent(Expr x) { return make(Op::atan, x); }
Expr arcsine(Expr x) { return 2 * arctangent(x / (1 + sqrt((1 - x) * (1 + x)))); }

Expr angle_of(Given x) {
  const Expr turned = arctangent(x[0] / x[1]) + select(x[1] < 0, select(x[0] < 0, -pi, pi), 0);
  return select(equal(x[0], 0) && equal(x[1], 0), 0, turned);
}

struct Function {
  std::string_view name, parameters;
  Expr (*build)(Given arguments);
};

constexpr Function known_functions[]{
    {"abs", "x", plain<Op::abs>},
    {"acos", "x", [](Given x) { return 2 * arctangent(sqrt((1 - x[0]) / (1 + x[0]))); }},
    {"asin", "x", [](Given x) { return arcsine(x[0]); }},
    {"atan", "x", plain<Op::atan>},
    {"atan2", "y, x", angle_of},
    {"ceil", "x", [](Given x) { return -floor(-x[0]); }},
    {"cos", "x", plain<Op::cos>},
    {"cosh", "x", [](Given x) { return 0.5 * (exp(x[0]) + exp(-x[0])); }},
    {"erf", "x", [](Given x) { return 1 - make(Op::erfc, x[0]); }},
    {"erfc", "x", plain<Op::erfc>},
    {"exp", "x", plain<Op::exp>},
    {"expm1", "x", plain<Op::expm1>},
    {"floor", "x", plain<Op::floor>},
    {"if", "condition, then, otherwise",
     [](Given x) { return select(as_condition(x[0]), x[1], x[2]); }},
    {"lgamma", "x", [](Given x) { return log_gamma(x[0]); }},
    {"ln", "x", plain<Op::log>},
    {"log", "x", plain<Op::log>},
    {"log10", "x", [](Given x) { return log(x[0]) / std::numbers::ln10; }},
    {"log1p", "x", plain<Op::log1p>},
    {"log2", "x", [](Given x) { return log(x[0]) / std::numbers::ln2; }},
    {"max", "a, ...", chained<Op::max>},
    {"min", "a, ...", chained<Op::min>},
    {"mod", "x, period", [](Given x) { return x[0] - x[1] * floor(x[0] / x[1]); }},
    {"normal_cdf", "x", [](Given x) { return 0.5 * make(Op::erfc, -x[0] / std::numbers::sqrt2); }},
    {"normal_quantile", "p", [](Given x) { return normal_quantile(x[0]); }},
    {"pow", "x, y", [](Given x) { return pow(x[0], x[1]); }},
    {"round", "x", [](Given x) { return floor(x[0] + 0.5); }},
    {"sign", "x", [](Given x) { return (0 < x[0]) - (x[0] < 0); }},
    {"sin", "x", plain<Op::sin>},
    {"sinh", "x", [](Given x) { return 0.5 * (make(Op::expm1, x[0]) - make(Op::expm1, -x[0])); }},
    {"sqrt", "x", plain<Op::sqrt>},
    {"sum", "a, ...", chained<Op::add>},
    {"tan", "x", [](Given x) { return make(Op::sin, x[0]) / make(Op::cos, x[0]); }},
    {"tanh", "x", plain<Op::tanh>},
    {"tgamma", "x", [](Given x) { return gamma_function(x[0]); }},
};

template <LawKind Kind>
Expr drawn(Given x) {
  return draw_from(FormulaLaw(Kind, x));
}

Expr drawn_beta(Given x) {
  Graph& graph = *x[0].graph;
  const bool has_bounds = x.size() == 4;
  return drawn<LawKind::beta>(std::array{has_bounds ? x[2] : graph.constant(0),
                                         has_bounds ? x[3] : graph.constant(1), x[0], x[1]});
}

/// Books differ on the order, and numbers leave no doubt which is the mode.
Expr drawn_triangular(Given x) {
  const bool is_swapped = (x[2] < x[1]).is(1);
  return drawn<LawKind::triangular>(std::array{x[0], x[is_swapped ? 1 : 2], x[is_swapped ? 2 : 1]});
}

constexpr Function known_draws[]{
    {"bernoulli", "p", [](Given x) { return bernoulli(x[0]); }},
    {"beta", "alpha, beta[, lower, upper]", drawn_beta},
    {"exponential", "rate", drawn<LawKind::exponential>},
    {"gamma", "shape, scale", drawn<LawKind::gamma>},
    {"gev", "location, scale, shape", drawn<LawKind::gev>},
    {"gumbel", "mean, sd", drawn<LawKind::gumbel>},
    {"lognormal", "mean, sd", drawn<LawKind::lognormal>},
    {"normal", "mean, sd", drawn<LawKind::normal>},
    {"poisson", "mean", drawn<LawKind::poisson>},
    {"triangular", "lower, mode, upper", drawn_triangular},
    {"uniform", "lower, upper", drawn<LawKind::uniform>},
    {"weibull", "shape, scale[, location]", drawn<LawKind::weibull>},
};

Callee as_callee(const Function& function, bool draws) {
  return {std::string(function.parameters), [=](Graph&, Given arguments, const Site& site) {
            const Expr value = function.build(arguments);
            if (!draws || site.is_lenient || !std::isnan(value.constant().value_or(0)))
              return value;
            throw Misuse(
                "this has no value, as its parameters are out of range",
                function.name == "bernoulli"
                    ? "Give a probability from 0 to 1, such as 0.9 for 90%."
                    : fmt::format("Check them: {}({}).", function.name, function.parameters));
          }};
}

}  // namespace

const Scope& built_in_functions() {
  static const Scope all = [] {
    Scope scope;
    for (const Function& function : known_functions)
      scope.functions.emplace(function.name, as_callee(function, false));
    for (const Function& function : known_draws)
      scope.functions.emplace(function.name, as_callee(function, true));
    return scope;
  }();
  return all;
}

Expr as_condition(Expr value) { return value.is_condition() ? value : !equal(value, 0); }

}  // namespace patina::detail::formula
