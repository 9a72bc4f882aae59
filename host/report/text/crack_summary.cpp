// Fits and predictions of the crack model, for people to read.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {

using detail::counted;

Summary fit_summary(const Fit& fit) {
  TextRows fits{
      {"specimen", "rms (mm)", "m1", "ln C1", "change (cycles)", "change (mm)", "m2", "ln C2"}};
  for (const auto& [name, readings, residual, first, change] : fit.specimens) {
    auto& row = fits.emplace_back(
        std::vector{name, fmt::format("{:.3g}", residual), show(first.m), show(first.ln_c)});
    if (!change) row.emplace_back("none");
    if (change)
      row.insert(row.end(), {show(change->cycles), show(change->length), show(change->second.m),
                             show(change->second.ln_c)});
  }
  const TextRows lives{
      {"", "measured", "simulated"},
      {"mean life (cycles)", show(fit.measured_mean_life), show(fit.simulation.mean_exit_time)},
      {"sd of life (cycles)", show(fit.measured_sd_life), show(fit.simulation.sd_exit_time)}};
  return Summary()
      .add(TextTable{fits})
      .add(fmt::format(
          "{} fitted in {:.1f} s. The rms residual is {:.3g} mm on average, and {:.3g} mm at "
          "worst.\nThe model: {}.",
          counted(fit.specimens.size(), "specimen"), fit.seconds, fit.mean_rms_residual,
          std::ranges::max(fit.specimens, {}, &SpecimenFit::rms_residual).rms_residual,
          fit.study.data().model->facts.description))
      .add(TextTable{lives})
      .add("± is one standard error.");
}

std::string inspection_advice(const Prediction& prediction) {
  const auto& next = prediction.next_inspection;
  if (!next) {
    return "THE MODEL DOES NOT EXPLAIN THE READINGS. These figures are widened, and no inspection "
           "date follows from them.";
  }
  return fmt::format(
      "For a risk of {:g}, inspect again by {} cycles: within {:.0f} of the last reading.",
      prediction.risk, show(next), next->value - prediction.last_reading.cycles);
}

Summary prediction_summary(const Study& study, const Prediction& prediction) {
  const Result& life = prediction.life;
  return Summary()
      .add(fmt::format("{}: {}\n{} updating on {}, with an error of {:.3g} mm, up to {:g} mm at "
                       "{:.9g} cycles, from {}",
                       study.data().source, study.data().model->facts.description, life.method,
                       counted(prediction.readings, "reading"), prediction.measurement_error,
                       prediction.last_reading.length, prediction.last_reading.cycles,
                       prediction.starts_at_first_reading ? "the first" : "the initial length"))
      .add(remaining_life_tables(life, prediction.mean_remaining_life, prediction.remaining_life,
                                 "cycles"))
      .add(inspection_advice(prediction))
      .add(
          "± is one standard error of the sampling; the quantiles give the uncertainty of the "
          "life.");
}

}  // namespace patina::report
