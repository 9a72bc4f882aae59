#include "host/formula/functions.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "host/formula/algebra.hpp"
#include "host/formula/laws.hpp"

namespace patina::detail::formula {
namespace {

using Given = std::span<const Expr>;
using std::numbers::pi;

template <Op Operation>
Expr plain(Given x) {
  return make(Operation, x[0]);
}

template <Op Operation>
Expr of_all(Given x) {
  return std::accumulate(x.begin() + 1, x.end(), x[0],
                         [](Expr a, Expr b) { return make(Operation, a, b); });
}

template <LawKind Kind>
Expr drawn(Given x) {
  return value_of(Kind, x.front(), x.back(), x[0].graph->new_draw());
}

Expr arctangent(Expr x) { return make(Op::atan, x); }
Expr arcsine(Expr x) { return 2 * arctangent(x / (1 + sqrt((1 - x) * (1 + x)))); }

Expr angle_of(Given x) {
  const Expr turned = arctangent(x[0] / x[1]) + select(x[1] < 0, select(x[0] < 0, -pi, pi), 0);
  return select(equal(x[0], 0) && equal(x[1], 0), 0, turned);
}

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
    {"ln", "x", plain<Op::log>},
    {"log", "x", plain<Op::log>},
    {"log10", "x", [](Given x) { return log(x[0]) / std::numbers::ln10; }},
    {"log1p", "x", plain<Op::log1p>},
    {"log2", "x", [](Given x) { return log(x[0]) / std::numbers::ln2; }},
    {"max", "a, ...", of_all<Op::max>},
    {"min", "a, ...", of_all<Op::min>},
    {"mod", "x, period", [](Given x) { return x[0] - x[1] * floor(x[0] / x[1]); }},
    {"normal_cdf", "x", [](Given x) { return 0.5 * make(Op::erfc, -x[0] / std::numbers::sqrt2); }},
    {"pow", "x, y", [](Given x) { return pow(x[0], x[1]); }},
    {"round", "x", [](Given x) { return floor(x[0] + 0.5); }},
    {"sign", "x", [](Given x) { return (0 < x[0]) - (x[0] < 0); }},
    {"sin", "x", plain<Op::sin>},
    {"sinh", "x", [](Given x) { return 0.5 * (make(Op::expm1, x[0]) - make(Op::expm1, -x[0])); }},
    {"sqrt", "x", plain<Op::sqrt>},
    {"tan", "x", [](Given x) { return make(Op::sin, x[0]) / make(Op::cos, x[0]); }},
    {"tanh", "x", plain<Op::tanh>},
    {"bernoulli", "p", [](Given x) { return bernoulli(x[0], x[0].graph->new_draw()); }, true},
    {"exponential", "rate", drawn<LawKind::exponential>, true},
    {"gumbel", "mean, sd", drawn<LawKind::gumbel>, true},
    {"lognormal", "mean, sd", drawn<LawKind::lognormal>, true},
    {"normal", "mean, sd", drawn<LawKind::normal>, true},
    {"uniform", "lower, upper", drawn<LawKind::uniform>, true},
    {"weibull", "shape, scale", drawn<LawKind::weibull>, true},
};

}  // namespace

bool Function::takes(std::size_t arguments) const {
  if (parameters.ends_with("...")) return arguments > 0;
  return arguments == static_cast<std::size_t>(std::ranges::count(parameters, ',')) + 1;
}

std::span<const Function> all_functions() { return known_functions; }

Expr as_condition(Expr value) { return value.is_condition() ? value : !equal(value, 0); }

}  // namespace patina::detail::formula
