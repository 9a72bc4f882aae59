#include "host/study/random_inputs.hpp"

#include <fmt/format.h>

#include <numeric>

namespace patina::detail {

double RandomInputs::normal_behind(std::size_t i, std::span<const double> point) const {
  if (factor.empty()) return point[i];
  return std::inner_product(factor[i].begin(), factor[i].end(), point.begin(), 0.0);
}

Realisation::Realisation(const RandomInputs& inputs, std::span<const double> point)
    : inputs_(inputs) {
  std::size_t next = 0;
  for (const auto& [name, law] : inputs.variables) {
    const bool has_coordinate =
        next < inputs.random.size() && inputs.random[next] == variables_.size();
    variables_.push_back(has_coordinate ? value_at_normal(law, inputs.normal_behind(next++, point))
                                        : support(law).lower);
  }
}

std::vector<double> Realisation::values(double /*time*/) const { return variables_; }

std::string Realisation::describe(double time) const {
  constexpr std::size_t most_shown = 20;
  std::string text = fmt::format("t = {:.7g}", time);
  for (std::size_t i = 0; i < variables_.size() && i < most_shown; ++i)
    text += fmt::format(", {} = {:.7g}", inputs_.variables[i].name, variables_[i]);
  return variables_.size() > most_shown ? text + ", ..." : text;
}

}  // namespace patina::detail
