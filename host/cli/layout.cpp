#include "host/cli/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/common/digits.hpp"
#include "host/common/statistics.hpp"

namespace patina::cli {
namespace {

using detail::first_place;

constexpr std::size_t most_times_shown = 25;

/// The characters in UTF-8 text.
std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

}  // namespace

std::string show(const std::optional<Estimate>& estimate) {
  if (!estimate) return "-";
  const auto [value, error] = *estimate;
  if (std::isnan(value)) return "-";
  if (std::isnan(error)) return fmt::format("{:.7g}", value);
  if (error == 0) return fmt::format("{:.7g} ± 0", value);

  const int leading = first_place(std::max(std::abs(value), error));
  const int last = std::max(first_place(error) - 1, leading - 10);
  if (leading >= -4 && leading < 9) {
    return fmt::format("{0:.{2}f} ± {1:.{2}f}", value, error, std::max(-last, 0));
  }
  return fmt::format("({0:.{2}f} ± {1:.{2}f})e{3}", value / std::pow(10.0, leading),
                     error / std::pow(10.0, leading), leading - last, leading);
}

std::string show_probability(const CurvePoint& point) {
  const double value = point.failure_probability.value;
  if (point.outcrossing_rate) return std::isnan(value) ? "-" : fmt::format("<= {:.7g}", value);
  if (point.interval && value == 0) return fmt::format("< {:.2g}", point.interval->upper);
  if (point.interval && value == 1) return fmt::format("> 1 - {:.2g}", 1 - point.interval->lower);
  return show(point.failure_probability);
}

std::string show_share(const Estimate& share, const Sampling& sampling) {
  if (share.value > 0) return show(share);
  return fmt::format("< {:.2g}", detail::binomial_interval(0, sampling.paths, 0.025).upper);
}

std::string show_count(std::uint64_t count) { return fmt::format("{}", fmt::group_digits(count)); }

std::string show_time(double time, const std::string& unit) {
  return fmt::format("{:.9g}{}{}", time, unit.empty() ? "" : " ", unit);
}

std::vector<CurvePoint> thinned(const std::vector<CurvePoint>& curve) {
  if (curve.size() <= most_times_shown) return curve;
  std::vector<CurvePoint> points;
  points.reserve(most_times_shown);
  for (std::size_t i = 0; i < most_times_shown; ++i) {
    points.push_back(curve[i * (curve.size() - 1) / (most_times_shown - 1)]);
  }
  return points;
}

std::string thinning_note(const std::vector<CurvePoint>& curve) {
  if (curve.size() <= most_times_shown) return {};
  return fmt::format("({} of {} times; --csv and --json give all)\n", most_times_shown,
                     show_count(curve.size()));
}

std::string aligned(const Rows& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += row[i] + std::string(widths[i] - width_of(row[i]) + 3, ' ');
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace patina::cli
