#include "host/models/shared/law_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numbers>
#include <set>
#include <string_view>
#include <vector>

#include "host/formula/algebra.hpp"
#include "host/models/shared/formula_field.hpp"
#include "host/models/shared/points_reader.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

/// Up to this share of a law may lie below zero; those draws count as zero.
constexpr double tolerated_negative_share = 1e-3;

/// Below it, the law spans more orders of magnitude than single precision holds.
constexpr double least_weibull_shape = 0.2;
constexpr double widest_lognormal = 1e3, widest_log_sd = 6;
constexpr Range shapes{0.01, 1e8};
constexpr double least_kept_share = 1e-200;

using LawKeys = std::vector<std::string_view>;

/// The sets of keys by which a law may be given. `cov` may stand for `sd`.
std::vector<LawKeys> spellings_of(const LawForm& form) {
  switch (form.kind) {
    case LawKind::exponential: return {{"rate"}, {"mean"}};
    case LawKind::lognormal: return {{"mean", "sd"}, {"log_mean", "log_sd"}, {"median", "log_sd"}};
    case LawKind::gumbel: return {{"mean", "sd"}, {"location", "scale"}};
    case LawKind::gamma: return {{"shape", "scale"}, {"shape", "rate"}, {"mean", "sd"}};
    case LawKind::beta: return {{"alpha", "beta"}, {"mean", "sd"}};
    case LawKind::poisson: return {{"mean"}, {"rate"}};
    case LawKind::table: return {{"x", "cdf"}};
    default: return {{form.keys.begin(), std::ranges::find(form.keys, "")}};
  }
}

void add_keys_of(const LawForm& form, LawKeys& keys) {
  const auto add = [&](std::string_view key) {
    if (std::ranges::count(keys, key) == 0) keys.push_back(key);
  };
  for (const LawKeys& spelling : spellings_of(form)) std::ranges::for_each(spelling, add);
  if (std::ranges::count(keys, "sd") > 0) add("cov");
  std::ranges::for_each(LawKeys{"lower", "upper", "law", "truncate"}, add);
}

const LawForm& read_form(const Field& field) {
  LawKeys names, keys;
  for (const LawForm& form : law_forms) names.push_back(form.name), add_keys_of(form, keys);
  if (!field.find("law")) field.allow_only(keys);  // it may be misspelt
  return law_forms.at(field.require("law", "law = \"uniform\"").choice(names));
}

std::shared_ptr<const LawTable> read_law_table(const Field& field) {
  auto [xs, cdf] = read_points(field, "cdf");
  for (std::size_t i = 0; i < cdf.size(); ++i) {
    if (cdf[i] < (i == 0 ? 0 : cdf[i - 1]) || cdf[i] > 1 + 1e-9) {
      reject_point(field, "cdf", cdf, i, "cdf does not rise from 0 to 1",
                   "Give the probability of a value up to each x, and not a density or percent.");
    }
  }
  if (cdf.back() < 1 - 1e-9)
    reject_point(field, "cdf", cdf, cdf.size() - 1, "cdf ends below 1", "Add the greatest value.");
  for (double& share : cdf) share = std::min(share / cdf.back(), 1.0);
  return std::make_shared<LawTable>(LawTable{xs, cdf, line_through(cdf, xs)});
}

/// It checks each key whose value is a constant. The paths check the others.
class LawReader {
 public:
  LawReader(const Field& field, const formula::Scope& scope, formula::Graph& graph)
      : field_(field), scope_(scope), graph_(graph), form_(read_form(field)) {
    check_keys();
  }

  formula::FormulaLaw law() const {
    formula::FormulaLaw law(form_.kind, parameters());
    if (form_.kind == LawKind::table) law.table = read_law_table(field_);
    read_truncation(law);
    return law;
  }

 private:
  bool has(std::string_view key) const { return field_.find(key) || (key == "sd" && has("cov")); }
  Field at(std::string_view key) const { return field_.require(key, fmt::format("{} = 1", key)); }

  Expr value_of(const Field& key) const {
    return key.is_text() ? parse_field(key, scope_, graph_) : graph_.constant(key.number());
  }
  Expr any(std::string_view key) const { return value_of(at(key)); }

  Expr optional(const Field& table, std::string_view key, double otherwise) const {
    const auto given = table.find(key);
    return given ? value_of(*given) : graph_.constant(otherwise);
  }

  Expr of_sign(std::string_view key, bool may_be_zero) const {
    const Expr value = any(key);
    const double number = value.constant().value_or(1);
    if (number > 0 || (may_be_zero && number == 0)) return value;
    at(key).reject(number < 0 ? fmt::format("{} is negative", number) : "is 0",
                   may_be_zero ? "Give 0 or more." : "Give a positive number.");
  }
  Expr positive(std::string_view key) const { return of_sign(key, false); }

  Expr sd(Expr mean, bool may_be_zero = true) const {
    if (!has("cov")) return of_sign("sd", may_be_zero);
    if (mean.is(0)) at("cov").reject("is a share of the mean, which is 0", "Give sd instead.");
    return of_sign("cov", may_be_zero) * abs(mean);
  }
  Field sd_field() const { return at(has("cov") ? "cov" : "sd"); }

  void check_keys() const {
    LawKeys keys;
    add_keys_of(form_, keys);
    field_.allow_only(keys);
    if (has("cov") && field_.find("sd")) at("cov").reject("sd is given too", "Keep one of them.");
    std::set<std::string_view> given;
    std::vector<std::string> choices;
    for (const LawKeys& spelling : spellings_of(form_)) {
      std::ranges::copy_if(spelling, std::inserter(given, given.end()),
                           [this](std::string_view key) { return has(key); });
      choices.push_back(fmt::format("{}", fmt::join(spelling, " and ")));
    }
    for (const LawKeys& spelling : spellings_of(form_)) {
      if (std::ranges::all_of(given,
                              [&](auto key) { return std::ranges::count(spelling, key) > 0; }))
        return;
    }
    field_.reject(fmt::format("{} do not go together", fmt::join(given, ", ")),
                  fmt::format("Give {}.", fmt::join(choices, "; or ")));
  }

  /// Those that are absent keep their defaults.
  std::array<Expr, 2> bounds(const Field& table, Range defaults, bool may_be_equal = false) const {
    const Expr lower = optional(table, "lower", defaults.lower);
    const Expr upper = optional(table, "upper", defaults.upper);
    const Field blamed = table.find("lower").value_or(table);
    if (equal(lower, upper).is(1) && !may_be_equal)
      blamed.reject("equals upper", "For a constant, write a plain number.");
    if ((upper < lower).is(1)) {
      blamed.reject(fmt::format("{} is above upper, {}", lower.node().value, upper.node().value),
                    "The bounds are reversed: swap them.");
    }
    return {lower, upper};
  }

  Expr shape(Expr value) const {
    const double number = value.constant().value_or(1);
    if (number >= shapes.lower && number <= shapes.upper) return value;
    field_.reject(fmt::format("has a shape parameter of {:g}", number),
                  fmt::format("Keep it from {:g} to {:g}.", shapes.lower, shapes.upper));
  }

  std::vector<Expr> weibull() const {
    const Expr shape = any("shape"), scale = positive("scale");
    if ((shape < least_weibull_shape).is(1)) {
      at("shape").reject(fmt::format("{} is too small", shape.node().value),
                         fmt::format("Give a shape of {} or more.", least_weibull_shape));
    }
    return {shape, scale, optional(field_, "location", 0)};
  }

  std::vector<Expr> lognormal() const {
    if (has("log_mean") || has("median") || has("log_sd")) {
      const Expr median = has("median") ? positive("median") : exp(any("log_mean"));
      const Expr spread = of_sign("log_sd", true), mean = median * exp(spread * spread / 2);
      if ((widest_log_sd < spread || mean < 1e-100 || 1e100 < mean).is(1)) {
        field_.reject("its values are too far from 1, or from each other",
                      "log_mean and log_sd are of the natural logarithm. Keep log_sd up to 6.");
      }
      return {mean, select(spread < 0, -1, mean * sqrt(make(Op::expm1, spread * spread)))};
    }
    const Expr mean = positive("mean"), spread = sd(mean);
    if ((widest_lognormal * mean < spread).is(1)) {
      sd_field().reject("is over 1,000 times the mean",
                        "Give the sd of the variable itself; or log_mean and log_sd.");
    }
    return {mean, spread};
  }

  std::vector<Expr> gamma() const {
    if (!has("mean") && !has("sd"))
      return {shape(any("shape")), has("rate") ? 1 / positive("rate") : positive("scale")};
    const Expr mean = positive("mean"), spread = sd(mean, false);
    return {shape(pow(mean / spread, 2)), pow(spread, 2) / mean};
  }

  std::vector<Expr> beta() const {
    const auto [lower, upper] = bounds(field_, {0, 1});
    if (!has("mean") && !has("sd")) return {lower, upper, shape(any("alpha")), shape(any("beta"))};
    const Expr mean = any("mean"), share = (mean - lower) / (upper - lower);
    if ((share <= 0 || 1 <= share).is(1))
      at("mean").reject("lies outside the bounds",
                        "Give lower and upper; they default to 0 and 1.");
    const Expr widest = (upper - lower) * sqrt(share * (1 - share)), spread = sd(mean, false);
    if ((widest <= spread).is(1)) {
      sd_field().reject("is too large for these bounds",
                        fmt::format("Keep it below {:g}.", widest.node().value));
    }
    const Expr sum = pow(widest / spread, 2) - 1;
    return {lower, upper, shape(share * sum), shape((1 - share) * sum)};
  }

  std::vector<Expr> between_bounds() const {
    at("lower"), at("upper");
    const auto [lower, upper] = bounds(field_, {}, form_.kind == LawKind::uniform);
    if (form_.kind == LawKind::uniform) return {lower, upper};
    const Expr mode = any("mode");
    if ((mode < lower || upper < mode).is(1))
      at("mode").reject("lies outside the bounds", "Put it between them.");
    return {lower, upper, mode};
  }

  std::vector<Expr> parameters() const {
    switch (form_.kind) {
      case LawKind::constant: return {any("value")};
      case LawKind::uniform:
      case LawKind::triangular: return between_bounds();
      case LawKind::exponential: return {has("mean") ? 1 / positive("mean") : positive("rate")};
      case LawKind::weibull: return weibull();
      case LawKind::lognormal: return lognormal();
      case LawKind::gumbel:
        if (has("location") || has("scale")) {
          const Expr scale = positive("scale");
          return {any("location") + std::numbers::egamma * scale,
                  scale * (std::numbers::pi / std::sqrt(6.0))};
        }
        [[fallthrough]];
      case LawKind::normal: return {any("mean"), sd(any("mean"))};
      case LawKind::gamma: return gamma();
      case LawKind::beta: return beta();
      case LawKind::gev: return {any("location"), positive("scale"), any("shape")};
      case LawKind::poisson: return {of_sign(has("rate") ? "rate" : "mean", true)};
      case LawKind::table: break;
    }
    return {graph_.constant(0)};
  }

  /// A law without bounds of its own may also be cut by plain `lower` and `upper`.
  void read_truncation(formula::FormulaLaw& law) const {
    const auto cut_by = [&](const Field& table) {
      const auto [lower, upper] = bounds(table, {});
      law.lower = lower, law.upper = upper;
    };
    if (form_.keys[0] != "lower") cut_by(field_);
    if (const auto cut = field_.find("truncate")) {
      cut->allow_only({"lower", "upper"});
      if (law.is_truncated()) cut->reject("the law has bounds already", "Give them once.");
      cut_by(*cut);
    }
    if (!law.is_truncated()) return;
    const std::optional<Law> fixed = law.fixed();
    if (fixed && !(is_random(*fixed) && kept_share(*fixed) >= least_kept_share))
      field_.reject("its truncation leaves nothing of the law", "Widen the bounds.");
    if (!fixed && !formula::has_closed_tails(law.kind)) {
      field_.reject(
          fmt::format("a {} law cannot be truncated while its keys vary", form_.name),
          "Give constants; or draw from the whole law, and cap that with min() or max().");
    }
  }

  Field field_;
  const formula::Scope& scope_;
  formula::Graph& graph_;
  const LawForm& form_;
};

Law read_fixed_law(const Field& field) {
  if (!field.is_table()) return {LawKind::constant, {field.number()}};
  formula::Graph graph;
  return LawReader(field, formula::Scope(), graph).law().fixed().value_or(Law{});
}

}  // namespace

formula::FormulaLaw read_law(const Field& field, const formula::Scope& scope,
                             formula::Graph& graph) {
  return LawReader(field.of_any_size(), scope, graph).law();
}

Law read_law(const Field& field) { return read_fixed_law(field.of_any_size()); }

Law read_non_negative_law(const Field& field) {
  if (!field.is_table()) return {LawKind::constant, {field.non_negative()}};
  for (const std::string_view key : {"value", "mean", "lower", "upper"}) {
    if (const auto given = field.find(key); given && !given->is_text()) given->non_negative();
  }
  Law law = read_fixed_law(field);
  if (quantile(law, tolerated_negative_share) < 0) {
    field.reject("this law is negative more than once in 1,000 draws",
                 "Lower its sd, or use a lognormal law with the same mean and sd.");
  }
  return law;
}

}  // namespace patina::detail
