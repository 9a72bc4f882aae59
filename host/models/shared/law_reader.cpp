#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <string_view>
#include <vector>

#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

/// Up to this share of a law may lie below zero; those draws count as zero.
constexpr double tolerated_negative_share = 1e-3;

/// Below it, the law spans more orders of magnitude than single precision holds.
constexpr double least_weibull_shape = 0.2;
constexpr double widest_lognormal = 1e3;
constexpr Range shapes{0.01, 1e8};
constexpr double least_kept_share = 1e-200;

const LawForm& read_form(const Field& field) {
  std::vector<std::string_view> names;
  std::vector<std::string_view> keys{"law", "truncate"};
  for (const LawForm& form : law_forms) {
    names.push_back(form.name);
    for (const std::string_view key : form.keys) {
      if (!key.empty() && std::ranges::find(keys, key) == keys.end()) keys.push_back(key);
    }
  }
  if (!field.find("law")) field.allow_only(keys);  // it may be misspelt
  return law_forms.at(field.require("law", "law = \"uniform\"").choice(names));
}

Field parameter_of(const Field& field, std::string_view key) {
  return field.require(key, fmt::format("{} = 1", key));
}

void check_bounds(const Field& field, Range range, bool may_be_equal) {
  if (range.lower < range.upper || (may_be_equal && range.lower == range.upper)) return;
  const Field blamed = field.find("lower").value_or(field);
  if (range.lower == range.upper)
    blamed.reject("equals upper", "For a constant, write a plain number.");
  blamed.reject(fmt::format("{} is above upper, {}", range.lower, range.upper),
                "The bounds are reversed: swap them.");
}

void check_shape(const Field& field, double shape) {
  if (shape >= shapes.lower && shape <= shapes.upper) return;
  field.reject(fmt::format("has a shape parameter of {:g}", shape),
               fmt::format("Keep it from {:g} to {:g}.", shapes.lower, shapes.upper));
}

void check_parameters(const Law& law, const Field& field) {
  const auto [a, b, c, d] = law.parameters;
  switch (law.kind) {
    case LawKind::constant: return;
    case LawKind::uniform: return check_bounds(field, {a, b}, true);
    case LawKind::exponential: return static_cast<void>(parameter_of(field, "rate").positive());
    case LawKind::weibull:
      parameter_of(field, "scale").positive();
      if (a >= least_weibull_shape) return;
      parameter_of(field, "shape")
          .reject(fmt::format("{} is too small", a),
                  fmt::format("Give a shape of {} or more.", least_weibull_shape));
    case LawKind::lognormal:
      if (b > widest_lognormal * parameter_of(field, "mean").positive()) {
        parameter_of(field, "sd")
            .reject("is over 1,000 times the mean",
                    "Give the sd of the variable itself, not of its logarithm.");
      }
      [[fallthrough]];
    case LawKind::normal:
    case LawKind::gumbel: return static_cast<void>(parameter_of(field, "sd").non_negative());
    case LawKind::gamma:
      if (const auto scale = field.find("scale")) scale->positive();
      return check_shape(field, a);
    case LawKind::beta:
      check_bounds(field, {a, b}, false);
      return check_shape(field, c), check_shape(field, d);
    case LawKind::triangular:
      check_bounds(field, {a, b}, false);
      if (c < a || c > b)
        parameter_of(field, "mode").reject("lies outside the bounds", "Put it between them.");
  }
}

/// Those that are absent keep their defaults.
Range read_range(const Field& field, Range range) {
  if (const auto lower = field.find("lower")) range.lower = lower->number();
  if (const auto upper = field.find("upper")) range.upper = upper->number();
  check_bounds(field, range, false);
  return range;
}

/// The parameters of a gamma or a beta law, from its mean and its sd.
std::array<double, 4> from_moments(const Field& field, LawKind kind) {
  const Field mean = parameter_of(field, "mean"), sd = parameter_of(field, "sd");
  if (kind == LawKind::gamma)
    return {std::pow(mean.positive() / sd.positive(), 2), std::pow(sd.number(), 2) / mean.number()};
  const auto [lower, upper] = read_range(field, {0, 1});
  const double share = (mean.number() - lower) / (upper - lower);
  if (!(share > 0 && share < 1))
    mean.reject("lies outside the bounds", "Give lower and upper; they default to 0 and 1.");
  const double widest = (upper - lower) * std::sqrt(share * (1 - share));
  if (sd.positive() >= widest)
    sd.reject("is too large for these bounds", fmt::format("Keep it below {:g}.", widest));
  const double sum = std::pow(widest / sd.number(), 2) - 1;
  return {lower, upper, share * sum, (1 - share) * sum};
}

/// A law without bounds of its own may also be cut by plain `lower` and `upper`.
void read_truncation(const Field& field, Law& law) {
  if (form_of(law).keys[0] != "lower") law.truncation = read_range(field, {});
  if (const auto cut = field.find("truncate")) {
    cut->allow_only({"lower", "upper"});
    if (law.truncation != Range()) cut->reject("the law has bounds already", "Give them once.");
    law.truncation = read_range(*cut, {});
  }
  if (law.truncation != Range() && !(is_random(law) && kept_share(law) >= least_kept_share))
    field.reject("its truncation leaves nothing of the law", "Widen the bounds.");
}

template <class ReadNumber>
Law read_any_law(const Field& field, ReadNumber number) {
  if (!field.is_table()) return {LawKind::constant, {std::invoke(number, field)}};

  const LawForm& form = read_form(field);
  const bool by_moments = (form.kind == LawKind::gamma || form.kind == LawKind::beta) &&
                          (field.find("mean") || field.find("sd"));
  std::vector<std::string_view> keys{"mean", "sd"};
  if (!by_moments) keys.assign(form.keys.begin(), std::ranges::find(form.keys, ""));
  const std::size_t count = by_moments ? 0 : keys.size();
  if (keys.front() != "lower") keys.insert(keys.end(), {"lower", "upper"});
  keys.insert(keys.end(), {"law", "truncate"});
  field.allow_only(keys);

  Law law{form.kind, by_moments ? from_moments(field, form.kind) : std::array{0.0, 1.0, 0.0, 0.0}};
  if (count == 1) law.parameters[1] = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const bool has_default = form.kind == LawKind::beta && i < 2;
    if (!has_default || field.find(keys[i]))
      law.parameters.at(i) = std::invoke(number, parameter_of(field, keys[i]));
  }
  check_parameters(law, field);
  read_truncation(field, law);
  return law;
}

}  // namespace

Law read_law(const Field& field) { return read_any_law(field.of_any_size(), &Field::number); }

Law read_non_negative_law(const Field& field) {
  const Law law = read_any_law(field, &Field::non_negative);
  if (!law.is_elementary()) {
    field.reject("the built-in model takes no gamma, beta, triangular or truncated law",
                 "Write it as formulas, as examples/corrosion-formulas.toml does.");
  }
  if (quantile(law, tolerated_negative_share) < 0) {
    field.reject("this law is negative more than once in 1,000 draws",
                 "Lower its sd, or use a lognormal law with the same mean and sd.");
  }
  return law;
}

}  // namespace patina::detail
