// What keeps a prediction from overstating a life. docs/methods/calibration.md gives the methods.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/math/statistics.hpp"
#include "host/models/crack/predict/forecast.hpp"

namespace patina::detail {
namespace {

constexpr Effort glance{2, 1024};
constexpr std::size_t curves_from_the_start = 2000;
constexpr std::ptrdiff_t fewest_as_slow = 10;

/// Below three specimens their spread says nothing, and that of the logarithm is taken as this.
constexpr double unknown_spread = 0.3;

PredictionOptions without_bounds(PredictionOptions options) {
  options.upper_bounds.clear();
  return options;
}

}  // namespace

std::optional<std::string> doubt_of_origin(const CrackSpec& model, const Misfit& misfit,
                                           std::span<const Reading> readings,
                                           PredictionOptions options, const Control& control) {
  if (readings.empty() || readings.front().cycles == 0) return std::nullopt;
  options.updating = Updating::bayesian;
  const auto [cycles, length] = readings.front();
  const Forecast unseen(model, misfit, {}, without_bounds(options), glance, control);
  const double longest =
      std::min(length + 2 * unseen.evidence().measurement_error, model.critical_length);
  const Bundle bundle = unseen.bundle({longest}, curves_from_the_start);
  if (std::ranges::count_if(bundle.cycles, [latest = cycles](const auto& curve) {
        return curve[0] >= latest;
      }) < fewest_as_slow) {
    return fmt::format(
        "at {:.9g} cycles nearly every crack of the model is longer than the first reading, {:g} "
        "mm",
        cycles, length);
  }

  if (readings.size() < 3) return std::nullopt;
  const auto remaining = [&](bool starts_at_first_reading, double probability) {
    options.start_at_first_reading = starts_at_first_reading;
    return Forecast(model, misfit, readings, options, glance, control)
        .remaining_lives(2, control)
        .quantile(probability)
        .value;
  };
  if (remaining(false, 0.5) <= remaining(true, 0.975)) return std::nullopt;
  return "the cycles before the first reading promise a longer life than the growth since then "
         "does";
}

Estimate cycles_to_risk(const CrackSpec& model, const Misfit& misfit, std::size_t specimens,
                        std::span<const Reading> readings, PredictionOptions options,
                        const Effort& effort, std::size_t futures, const Control& control) {
  options.updating = Updating::bayesian;
  const ReplicatedSample lives =
      Forecast(model, misfit, {}, without_bounds(options), glance, control)
          .remaining_lives(1, control);
  const double spread = std::sqrt(std::log1p(std::pow(lives.sd().value / lives.mean().value, 2)));
  const Novelty novelty{static_cast<double>(specimens),
                        specimens < 3 ? std::max(spread, unknown_spread) : spread};
  const ReplicatedSample remaining =
      Forecast(model, misfit, readings, options, effort, control, novelty)
          .remaining_lives(futures, control);

  // The spread of the futures is an estimate too, so Student's quantile takes the normal one's
  // place.
  const auto [low, error] = remaining.quantile(options.risk);
  const double median = remaining.quantile(0.5).value, risk = std::min(options.risk, 0.4);
  const double power = student_upper_quantile(risk, novelty.degrees_of_freedom()) *
                       std::sqrt(1 + 1 / novelty.specimens) / normal_upper_quantile(risk);
  if (!(low > 0)) return {0, error};
  const double cycles = median * std::pow(low / median, power);
  return {cycles, power * cycles / low * error};
}

}  // namespace patina::detail
