#include "host/models/crack/fit/calibration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/base/words.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t few_specimens = 10;

/// A mean rms residual above this share of the growth is no fit.
constexpr double poor_fit = 0.05;

constexpr Interval usual_exponents{1.5, 5.5};

void check(const FitOptions& options) {
  const auto positive = [](std::string_view flag, double value) {
    if (value >= 1e-9 && value <= 1e9) return;
    throw InputError(
        fmt::format("{}: {} is not allowed. Give a number from 1e-9 to 1e9.", flag, value));
  };
  const auto length = [&](std::string_view flag, std::optional<double> value) {
    if (!value) return;
    positive(flag, *value);
    if (*value < options.width / 2) return;
    throw InputError(
        fmt::format("{}: {} mm is not below half the width. {}", flag, *value, half_length_remedy));
  };
  positive("--stress-range", options.stress_range);
  positive("--width", options.width);
  length("--initial-length", options.initial_length);
  length("--critical-length", options.critical_length);
  if (options.modes < 2 || std::cmp_greater(options.modes, max_modes)) {
    throw InputError(
        fmt::format("--modes: {} is not allowed. Give from 2 to {}.", options.modes, max_modes));
  }
}

/// The median of the readings at cycle 0, or of all first readings if there is none.
double typical_start(std::span<const FittedSpecimen> specimens,
                     std::vector<std::string>& warnings) {
  std::vector<double> first, at_zero;
  for (const FittedSpecimen& specimen : specimens) {
    first.push_back(specimen.regimes.start.length);
    if (specimen.regimes.start.cycles == 0) at_zero.push_back(first.back());
  }
  std::vector<double>& lengths = at_zero.empty() ? first : at_zero;
  std::ranges::sort(lengths);
  const double median = lengths[lengths.size() / 2];
  if (at_zero.empty()) {
    warnings.push_back(fmt::format(
        "no reading is at cycle 0, so the model's cycles count from a length of {:g} mm. "
        "If the length at cycle 0 is known, give --initial-length.",
        median));
  }
  return median;
}

CrackSpec geometry_of(std::span<const FittedSpecimen> specimens, const FitOptions& options,
                      std::vector<std::string>& warnings) {
  double longest = 0;
  for (const FittedSpecimen& specimen : specimens)
    longest = std::max(longest, longest_of(specimen.readings));
  CrackSpec model{{options.stress_range, options.width},
                  typical_start(specimens, warnings),
                  options.critical_length.value_or(longest),
                  {}};
  if (model.critical_length <= model.initial_length) {
    throw InputError(
        fmt::format("--critical-length: {} mm is not above the initial length, {} mm. Give the "
                    "length at which the part fails.",
                    model.critical_length, model.initial_length));
  }
  return model;
}

void add_modes(std::span<const FittedSpecimen> specimens, const FitOptions& options,
               CrackSpec& model) {
  std::vector<GrowthStage> early, late;
  for (const auto& [readings, regimes, summary, roughness] : specimens) {
    const double end = longest_of(readings);
    early.push_back({regimes.first, regimes.start.length, std::min(regimes.change_length, end)});
    if (regimes.changes()) late.push_back({regimes.second, regimes.change_length, end});
  }
  const auto most = static_cast<std::size_t>(options.modes);
  const Modes first = gather_modes(early, model.plate, most - most / 2);
  const Modes second = gather_modes(late, model.plate, most / 2);

  std::vector<std::vector<Departure>> departures(first.laws.size());
  std::vector<Departure> all;
  for (std::size_t i = 0, changed = 0; i < specimens.size(); ++i) {
    const auto& [law, from, to] = early[i];
    Departure departure{to, cycles_between(model.plate, law, from, to), std::nullopt};
    if (specimens[i].regimes.changes())
      departure.successor = first.laws.size() + second.of_stage[changed++];
    departures[first.of_stage[i]].push_back(departure);
    all.push_back(departure);
  }
  for (std::size_t mode = 0; mode < first.laws.size(); ++mode) {
    model.modes.push_back({fmt::format("early-{}", mode + 1), first.laws[mode],
                           static_cast<double>(departures[mode].size()),
                           options.model == JumpModel::exponential
                               ? exponential_rules(model, departures[mode], all)
                               : rules_by_length(model, first.laws[mode], departures[mode])});
  }
  for (std::size_t mode = 0; mode < second.laws.size(); ++mode) {
    model.modes.push_back({fmt::format("late-{}", mode + 1), second.laws[mode]});
  }
}

/// Whether all had the model's initial length at cycle 0, but for the error of a reading.
bool share_their_start(std::span<const FittedSpecimen> specimens, const Calibration& calibration) {
  double squares = 0;
  for (const FittedSpecimen& specimen : specimens) {
    if (specimen.regimes.start.cycles > 0) return false;
    squares += std::pow(specimen.regimes.start.length - calibration.model.initial_length, 2);
  }
  return std::sqrt(squares / static_cast<double>(specimens.size())) <=
         2 * calibration.misfit.measurement_error.value_or(0);
}

/// The median over the specimens, of their regimes' exponents weighted by their growth.
double typical_exponent(std::span<const FittedSpecimen> specimens) {
  std::vector<double> exponents;
  for (const auto& [readings, regimes, summary, roughness] : specimens) {
    const double start = regimes.start.length, end = longest_of(readings);
    const double early = (std::min(regimes.change_length, end) - start) / (end - start);
    exponents.push_back(regimes.changes() ? std::lerp(regimes.second.m, regimes.first.m, early)
                                          : regimes.first.m);
  }
  std::ranges::sort(exponents);
  return exponents[exponents.size() / 2];
}

void add_doubts(std::span<const FittedSpecimen> specimens, Calibration& calibration) {
  std::size_t short_ones = 0;
  double residuals = 0, growth = 0;
  for (const FittedSpecimen& specimen : specimens) {
    const double longest = longest_of(specimen.readings);
    if (longest < calibration.model.critical_length) ++short_ones;
    residuals += specimen.summary.rms_residual;
    growth += longest - specimen.regimes.start.length;
  }
  std::vector<std::string>& warnings = calibration.warnings;
  if (specimens.size() < few_specimens) {
    warnings.push_back(
        fmt::format("the model rests on {}, so it is likely to understate how lives vary.",
                    counted(specimens.size(), "specimen")));
  }
  if (short_ones > 0) {
    warnings.push_back(
        fmt::format("{} of {} specimens end before the critical length, {:g} mm, so their lives "
                    "are extrapolated. --critical-length sets it.",
                    short_ones, specimens.size(), calibration.model.critical_length));
  }
  if (const double m = typical_exponent(specimens);
      m < usual_exponents.lower || m > usual_exponents.upper) {
    warnings.push_back(fmt::format(
        "the fitted exponent is about {:.1f}, where metals mostly have 2 to 5. The model is of a "
        "centre crack in a plate; another geometry, such as a compact-tension specimen, or a wrong "
        "--width gives a false exponent, which holds for no other load or part.",
        m));
  }
  if (residuals > poor_fit * growth) {
    warnings.push_back(
        fmt::format("the fits are poor: their residuals are {:.0f}% of the growth. Check the "
                    "columns, the units and --width.",
                    100 * residuals / growth));
  }
}

}  // namespace

std::vector<FittedSpecimen> fit_specimens(const Measurements& measurements,
                                          const FitOptions& options, const Control& control,
                                          std::vector<std::string>& warnings) {
  check(options);
  std::vector<Specimen> usable;
  std::vector<std::string> unusable;
  for (const Specimen& given : measurements.specimens) {
    Specimen specimen{given.name, checked_readings(given, options.width)};
    if (can_be_fitted(specimen, options.initial_length)) {
      usable.push_back(std::move(specimen));
    } else {
      unusable.push_back(given.name);
    }
  }
  constexpr std::string_view need =
      "A fit needs readings at three cycle counts, and a crack that grows.";
  if (usable.empty())
    throw InputError(fmt::format("{}: no specimen can be fitted. {}", measurements.source, need));
  if (!unusable.empty())
    warnings.push_back(fmt::format("left out: {}. {}", listed(unusable), need));

  std::vector<FittedSpecimen> fitted(usable.size());
  parallel_in_rounds(control, "fitting", usable.size(), [&](std::size_t i) {
    fitted[i] =
        fit_specimen(usable[i], {options.stress_range, options.width}, options.initial_length);
  });
  return fitted;
}

Calibration calibrate(std::span<const FittedSpecimen> specimens, const FitOptions& options) {
  Calibration calibration;
  CrackSpec& model = calibration.model;
  model = geometry_of(specimens, options, calibration.warnings);
  add_modes(specimens, options, model);

  const LengthGrid grid =
      grid_for(specimens, model.plate, {model.initial_length, model.critical_length});
  const std::vector<MeasuredCurve> curves = curves_of(specimens, grid);
  calibration.misfit = estimate_misfit(model, specimens, curves);
  calibration.misfit.specimens = specimens.size();
  calibration.misfit.starts_at_first_reading = !share_their_start(specimens, calibration);
  for (const MeasuredCurve& curve : curves) {
    calibration.lives.push_back(curve.cycles_at(model.critical_length) -
                                curve.cycles_at(model.initial_length));
  }
  add_doubts(specimens, calibration);
  return calibration;
}

LengthGrid grid_for(std::span<const FittedSpecimen> specimens, const CrackedPlate& plate,
                    std::vector<double> lengths) {
  for (const FittedSpecimen& specimen : specimens) {
    lengths.insert(lengths.end(), {shortest_of(specimen.readings), longest_of(specimen.readings)});
  }
  const auto [from, to] = std::ranges::minmax(lengths);
  return {plate, {from, to}};
}

std::vector<MeasuredCurve> curves_of(std::span<const FittedSpecimen> specimens,
                                     const LengthGrid& grid) {
  std::vector<MeasuredCurve> curves;
  for (const FittedSpecimen& specimen : specimens)
    curves.emplace_back(grid, specimen.regimes, specimen.readings);
  return curves;
}

}  // namespace patina::detail
