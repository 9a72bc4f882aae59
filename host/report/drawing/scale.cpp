#include "host/report/drawing/scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/base/digits.hpp"
#include "host/report/text/numbers.hpp"

namespace patina::report {
namespace {

std::string power_of_ten(int exponent) {
  if (exponent >= -2 && exponent <= 3) return fmt::format("{:g}", std::pow(10.0, exponent));
  constexpr std::array digits{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = exponent < 0 ? "10⁻" : "10";
  for (const char digit : std::to_string(std::abs(exponent)))
    text += digits.at(static_cast<std::size_t>(digit - '0'));
  return text;
}

std::string tick_label(double value, double step, double largest) {
  if (value == 0) return "0";
  if (largest >= 1e8 || largest < 1e-3) return fmt::format("{:.10g}", value);
  if (step < 1) return fmt::format("{:.{}f}", value, -detail::first_place(step * 1.01));
  return (value < 0 ? "-" : "") +
         show_count(static_cast<std::uint64_t>(std::llround(std::abs(value))));
}

/// At most six round values from `least` to `most`, which must differ.
std::vector<Tick> round_ticks(double least, double most) {
  const double rough = (most - least) / 5.9;
  const double power = std::pow(10.0, detail::first_place(rough));
  const double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
  std::vector<Tick> ticks;
  for (int i = 0; i < 7; ++i) {
    const double value = (std::ceil(least / step) + i) * step;
    if (value <= most) ticks.push_back({value, tick_label(value, step, std::max(-least, most))});
  }
  return ticks;
}

}  // namespace

Scale::Scale(const std::vector<double>& values, bool is_logarithmic)
    : is_logarithmic_(is_logarithmic), least_(HUGE_VAL), most_(-HUGE_VAL) {
  for (const double value : values) {
    if (!can_show(value)) continue;
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
  }
  if (least_ > most_) least_ = most_ = 1;
  if (is_logarithmic) {
    most_ = std::ceil(std::log10(most_));
    least_ = std::min(std::floor(std::log10(least_)), most_ - 1);
  }
  const double size = std::max(-least_, most_);
  const bool is_flat = most_ - least_ <= 1e-9 * size;
  const double margin = is_flat ? 0.1 * (size > 0 ? size : 1) : 0.03 * (most_ - least_);
  least_ -= margin;
  most_ += margin;
}

bool Scale::can_show(double value) const {
  const double size = std::abs(value);
  return (size > 1e-290 && size < 1e290 && (value > 0 || !is_logarithmic_)) ||
         (value == 0 && !is_logarithmic_);
}

double Scale::share(double value) const {
  if (is_logarithmic_) value = value > 0 ? std::log10(value) : least_;
  return std::clamp((value - least_) / (most_ - least_), 0.0, 1.0);
}

std::vector<Tick> Scale::ticks(double unit) const {
  std::vector<Tick> ticks;
  if (!is_logarithmic_) {
    ticks = round_ticks(least_ / unit, most_ / unit);
    for (Tick& tick : ticks) tick.value *= unit;
    return ticks;
  }
  const int stride = static_cast<int>((most_ - least_) / 8) + 1;
  for (auto power = static_cast<int>(std::floor(most_)); power >= least_; power -= stride)
    ticks.push_back({std::pow(10.0, power), power_of_ten(power)});
  return ticks;
}

}  // namespace patina::report
