#include "host/io/law_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <string_view>
#include <vector>

namespace patina::detail {
namespace {

/// Up to this share of a law may lie below zero; those draws count as zero.
constexpr double tolerated_negative_share = 1e-3;

/// Below it, the law spans more orders of magnitude than single precision holds.
constexpr double least_weibull_shape = 0.2;
constexpr double widest_lognormal = 1e3;

const LawForm& read_form(const Field& field) {
  std::vector<std::string_view> names;
  std::vector<std::string_view> keys{"law"};
  for (const LawForm& form : law_forms) {
    names.push_back(form.name);
    for (const std::string_view key : form.keys) {
      if (!key.empty() && std::ranges::find(keys, key) == keys.end()) keys.push_back(key);
    }
  }
  if (!field.find("law")) field.allow_only(keys);  // it may be misspelt
  return law_forms.at(field.require("law", "law = \"uniform\"").choice(names));
}

void check_parameters(const Law& law, const std::vector<Field>& parameters) {
  const auto [a, b] = law.parameters;
  switch (law.kind) {
    case LawKind::constant: break;
    case LawKind::uniform:
      if (a > b) {
        parameters[0].reject(fmt::format("{} is above upper, {}", a, b),
                             "The bounds are reversed: swap them.");
      }
      break;
    case LawKind::exponential: parameters[0].positive(); break;
    case LawKind::weibull:
      parameters[1].positive();
      if (a < least_weibull_shape) {
        parameters[0].reject(fmt::format("{} is too small", a),
                             fmt::format("Give a shape of {} or more.", least_weibull_shape));
      }
      break;
    case LawKind::lognormal:
      if (b > widest_lognormal * parameters[0].positive()) {
        parameters[1].reject("is over 1,000 times the mean",
                             "Give the sd of the variable itself, not of its logarithm.");
      }
      break;
    case LawKind::normal:
    case LawKind::gumbel: break;
  }
  if (parameters.size() > 1 && law.kind != LawKind::uniform) parameters[1].non_negative();
}

template <class ReadNumber>
Law read_any_law(const Field& field, ReadNumber number) {
  if (!field.is_table()) return {LawKind::constant, {std::invoke(number, field), 0}};

  const LawForm& form = read_form(field);
  std::vector<std::string_view> keys{"law", form.keys[0]};
  if (!form.keys[1].empty()) keys.push_back(form.keys[1]);
  field.allow_only(keys);

  Law law{form.kind, {}};
  std::vector<Field> parameters;
  for (std::size_t i = 1; i < keys.size(); ++i) {
    parameters.push_back(field.require(keys[i], fmt::format("{} = 1", keys[i])));
    law.parameters.at(i - 1) = std::invoke(number, parameters.back());
  }
  check_parameters(law, parameters);
  return law;
}

}  // namespace

Law read_law(const Field& field) { return read_any_law(field, &Field::number); }

Law read_non_negative_law(const Field& field) {
  const Law law = read_any_law(field, &Field::non_negative);
  if (quantile(law, tolerated_negative_share) < 0) {
    field.reject("this law is negative more than once in 1,000 draws",
                 "Lower its sd, or use a lognormal law with the same mean and sd.");
  }
  return law;
}

}  // namespace patina::detail
