// Fits, predictions and their scores, for people to read.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/models/crack/crack_files.hpp"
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
  TextRows lives{{"", "remaining cycles", "cycles at failure"},
                 {"mean", show(prediction.mean_remaining_life), show(life.mean_exit_time)},
                 {"sd", show(life.sd_exit_time)}};
  for (std::size_t i = 0; i < life.quantiles.size(); ++i) {
    lives.push_back({fmt::format("{:.9g}% quantile", 100 * life.quantiles[i].probability),
                     show(prediction.remaining_life[i].time), show(life.quantiles[i].time)});
  }
  TextRows curve{{"cycles", "P(failed by then)"}};
  for (const CurvePoint& point : thinned(life.curve))
    curve.push_back({show_time(point.time, ""), show_probability(point)});

  return Summary()
      .add(fmt::format("{}: {}\n{} updating on {}, with an error of {:.3g} mm, up to {:g} mm at "
                       "{:.9g} cycles, from {}",
                       study.data().source, study.data().model->facts.description, life.method,
                       counted(prediction.readings, "reading"), prediction.measurement_error,
                       prediction.last_reading.length, prediction.last_reading.cycles,
                       prediction.starts_at_first_reading ? "the first" : "the initial length"))
      .add(TextTable{lives})
      .add(TextTable{curve})
      .add(thinning_note(life.curve))
      .add(inspection_advice(prediction))
      .add(
          "± is one standard error of the sampling; the quantiles give the uncertainty of the "
          "life.");
}

std::string crps_in_words(const CrossValidation& validation) {
  return fmt::format("The model's CRPS less the regression's is {} cycles; lower is better.",
                     show(validation.crps_difference));
}

Summary validation_summary(const CrossValidation& validation) {
  TextRows rows{{"", validation.model.method, validation.regression.method}};
  const auto add = [&](const std::string& label, Estimate Scores::*score, double scale) {
    rows.push_back({label});
    for (const Estimate& value : {validation.model.*score, validation.regression.*score}) {
      rows.back().push_back(show(Estimate{scale * value.value, scale * value.error}));
    }
  };
  add("CRPS of the final life (cycles)", &Scores::crps, 1);
  add("life within the 90% interval (%)", &Scores::coverage_90, 100);
  add("all readings inside the bundle (%)", &Scores::inside_bundle, 100);
  add("distance from it below 1 (%)", &Scores::distance_below_1, 100);
  add("last reading inside it (%)", &Scores::final_inside_bundle, 100);
  return Summary()
      .add(fmt::format(
          "{}, each predicted from its first {} by a {} model of the others, in {:.1f} s",
          counted(validation.model.specimens.size(), "specimen"),
          counted(validation.options.observed, "reading"),
          detail::name_of(validation.options.fit.model), validation.seconds))
      .add(TextTable{rows})
      .add(crps_in_words(validation) + "\n± is one standard error over the specimens.");
}

}  // namespace patina::report
