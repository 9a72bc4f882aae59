#include "host/report/text/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/digits.hpp"
#include "host/base/files/cell_text.hpp"
#include "host/math/statistics.hpp"

namespace patina::report {
namespace {

using detail::first_place;

constexpr std::size_t most_times_shown = 25;

/// To three digits; empty unless the time is in hours, and a year or more.
std::string in_years(double time, const std::string& unit) {
  if (!is_hours(unit) || !(time >= hours_a_year)) return {};
  return fmt::format("{:.9g} y", detail::rounded(time / hours_a_year, 3));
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

bool is_hours(const std::string& unit) {
  return detail::is_among(detail::lower_case(unit), {"h", "hr", "hrs", "hour", "hours"});
}

std::string show_time(double time, const std::string& unit) {
  const std::string years = in_years(time, unit);
  return fmt::format("{:.9g}{}{}{}{}", time, unit.empty() ? "" : " ", unit,
                     years.empty() ? "" : " = ", years);
}

std::string years_aside(const std::optional<Estimate>& time, const std::string& unit) {
  const std::string years = time ? in_years(time->value, unit) : "";
  return years.empty() ? "" : " (" + years + ")";
}

std::string show_duration(const std::optional<Estimate>& time, const std::string& unit) {
  return show(time) + (time && !unit.empty() ? " " + unit : "") + years_aside(time, unit);
}

std::string show_with_years(const std::optional<Estimate>& time, const std::string& unit) {
  return show(time) + years_aside(time, unit);
}

std::string with_unit(const std::string& label, const std::string& unit) {
  return unit.empty() ? label : label + " (" + unit + ")";
}

std::string show_grid(const Convergence& convergence) {
  std::string grid = convergence.grid;
  std::ranges::replace(grid, '_', ' ');
  return grid;
}

std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::vector<detail::CurveQuantity> shown_quantities() {
  std::vector<detail::CurveQuantity> shown = detail::curve_quantities();
  std::erase_if(shown, [](const auto& quantity) { return quantity.label.empty(); });
  std::ranges::stable_sort(shown, {}, &detail::CurveQuantity::is_of_lifetime);
  return shown;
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
  return fmt::format("({} of {} times; --csv and --json give all)", most_times_shown,
                     show_count(curve.size()));
}

}  // namespace patina::report
