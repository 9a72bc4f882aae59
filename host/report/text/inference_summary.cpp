// Fits, predictions and their scores for any model, for people to read.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/words.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {

using detail::counted;
using detail::Outlook;

Summary remaining_life_tables(const Result& life, const std::optional<Estimate>& mean,
                              std::span<const Quantile> quantiles, const std::string& unit) {
  if (life.curve.empty() && quantiles.empty()) return {};
  const bool is_cycles = unit == "cycles";
  TextRows lives{
      {"", is_cycles ? "remaining cycles" : with_unit("remaining life", unit),
       is_cycles ? "cycles at failure" : with_unit("time of failure", unit)},
      {life.horizon ? "mean, up to the horizon" : "mean", show(mean), show(life.mean_exit_time)},
      {"sd", show(life.sd_exit_time)}};
  for (std::size_t i = 0; i < life.quantiles.size(); ++i) {
    lives.push_back({fmt::format("{:.9g}% quantile", 100 * life.quantiles[i].probability),
                     quantiles[i].time ? show(quantiles[i].time) : "beyond the horizon",
                     show(life.quantiles[i].time)});
  }
  TextRows curve{{is_cycles ? unit : "time", "P(failed by then)"}};
  for (const CurvePoint& point : thinned(life.curve))
    curve.push_back({show_time(point.time, is_cycles ? "" : unit), show_probability(point)});
  return Summary()
      .add(TextTable{lives})
      .add(TextTable{life.curve.empty() ? TextRows() : curve})
      .add(thinning_note(life.curve));
}

std::string outlook_advice(const Outlook& outlook, const std::string& unit) {
  if (!outlook.explained)
    return "THE MODEL DOES NOT EXPLAIN THE READINGS. Do not rely on these figures; no inspection "
           "date follows from them.";
  const auto& next = outlook.next_inspection;
  if (!next) return "";
  if (next->value == outlook.life.horizon)
    return fmt::format("The risk stays under {:g} up to the horizon, {}.", outlook.risk,
                       show_time(next->value, unit));
  return fmt::format("For a risk of {:g}, inspect again by {}: within {:.3g} of the record's end.",
                     outlook.risk, show_duration(next, unit),
                     next->value - outlook.record.last_time());
}

Summary outlook_summary(const detail::StudyData& study, const Outlook& outlook) {
  const Result& life = outlook.life;
  TextRows modes;
  for (const auto& [name, share] : life.failure_modes)
    modes.push_back({fmt::format("P(failure: {})", name), show(share)});
  return Summary()
      .add(
          fmt::format("{}: {}\nupdated on {}, and on no failure up to {}; {} particles, on {} ({})",
                      study.source, study.model->facts.description,
                      counted(outlook.record.inspections(), "inspection"),
                      show_time(outlook.record.last_time(), study.time_unit),
                      show_count(life.sizes.at("replicates") * life.sizes.at("particles")),
                      life.backend, life.details))
      .add(state_laws(study, outlook.present, "now"))
      .add(remaining_life_tables(life, outlook.mean_remaining_life, outlook.remaining_life,
                                 study.time_unit))
      .add(TextTable{modes.size() > 1 ? modes : TextRows(), false})
      .add(state_laws(study, life.states, "if not failed"))
      .add(outlook_advice(outlook, study.time_unit))
      .add(
          "± is one standard error of the sampling; the quantiles give the uncertainty of the "
          "life.");
}

std::vector<const Outlook*> outlooks_by_risk(std::span<const Outlook> outlooks) {
  std::vector<const Outlook*> ranked;
  for (const Outlook& one : outlooks) {
    if (!one.life.curve.empty()) ranked.push_back(&one);
  }
  std::ranges::stable_sort(ranked, {}, [](const Outlook* one) {
    return std::pair(-one->life.curve.back().failure_probability.value,
                     one->life.mean_exit_time.value_or(Estimate{}).value);
  });
  return ranked;
}

Summary outlooks_summary(const detail::StudyData& study, std::span<const Outlook> outlooks,
                         std::size_t most_ranked) {
  const std::string& unit = study.time_unit;
  TextRows totals{{"by", "expected failures"}};
  for (const CurvePoint& point : thinned(expected_failures(outlooks)))
    totals.push_back({show_time(point.time, unit), show(point.failure_probability)});
  TextRows rows{{"the most at risk", "inspections", "last seen",
                 "P(failed by " + show_time(study.output.times.back(), unit) + ')',
                 with_unit("mean remaining life", unit), "next inspection"}};
  for (const Outlook* const one : outlooks_by_risk(outlooks)) {
    if (rows.size() > most_ranked) break;
    rows.push_back({one->record.name, std::to_string(one->record.inspections()),
                    show_time(one->record.last_time(), ""),
                    show_probability(one->life.curve.back()), show(one->mean_remaining_life),
                    one->explained ? show(one->next_inspection) : "not explained"});
  }
  return Summary()
      .add(fmt::format("{}: {}\n{}, each updated on its own record", study.source,
                       study.model->facts.description, counted(outlooks.size(), "structure")))
      .add(TextTable{rows.size() > 1 ? totals : TextRows()})
      .add(TextTable{rows.size() > 1 ? rows : TextRows()})
      .add("± is one standard error of the sampling. --csv and --json have every structure.");
}

Summary model_fit_summary(const detail::ModelFit& fit, std::size_t most_specimens) {
  using detail::Sighting;
  TextRows estimates{{"", "estimate"}};
  for (const auto& [name, estimate] : fit.estimates)
    estimates.push_back({name, std::isnan(estimate.error)
                                   ? fmt::format("{:.4g}, not determined", estimate.value)
                                   : show(estimate)});
  TextRows rows{{"specimen", "readings", "rms residual"}};
  for (const auto& [name, value] : fit.specimens.front().values) rows.front().push_back(name);
  for (std::size_t i = 0; i < fit.specimens.size(); ++i) {
    const detail::FittedRecord& own = fit.specimens[i];
    if (own.readings.empty()) continue;
    rows.push_back({fit.records.specimens[i].name, std::to_string(own.readings.size()),
                    fmt::format("{:.3g}", own.rms_residual)});
    for (const auto& [name, value] : own.values) rows.back().push_back(show(value));
  }
  const bool shows_rows = rows.size() > 1 && rows.size() <= most_specimens + 1;
  const detail::Records& records = fit.records;
  return Summary()
      .add(fmt::format("{}, with {} and {}, fitted by maximum likelihood in {:.1f} s. The "
                       "log-likelihood is {:.2f}.",
                       counted(fit.specimens.size(), "specimen"),
                       counted(records.readings() + records.count(Sighting::not_found), "reading"),
                       counted(records.count(Sighting::failed), "failure"), fit.seconds,
                       fit.log_likelihood))
      .add(TextTable{estimates})
      .add(TextTable{shows_rows ? rows : TextRows()})
      .add(std::string("± is one standard error.") +
           (shows_rows || rows.size() == 1 ? ""
                                           : " --csv has each specimen's residual and values."));
}

std::string crps_in_words(const CrossValidation& validation, const std::string& unit) {
  return fmt::format("The model's CRPS less the regression's is {}; lower is better.",
                     show_duration(validation.crps_difference, unit));
}

Summary validation_summary(const CrossValidation& validation, const std::string& model,
                           const std::string& unit) {
  TextRows rows{{"", validation.model.method, validation.regression.method}};
  const auto add = [&](const std::string& label, Estimate Scores::*score, double scale) {
    if (std::isnan((validation.model.*score).value)) return;
    rows.push_back({label});
    for (const Estimate& value : {validation.model.*score, validation.regression.*score})
      rows.back().push_back(show(Estimate{scale * value.value, scale * value.error}));
  };
  add(with_unit("CRPS of the final life", unit), &Scores::crps, 1);
  add("life within the 90% interval (%)", &Scores::coverage_90, 100);
  add("all readings inside the bundle (%)", &Scores::inside_bundle, 100);
  add("distance from it below 1 (%)", &Scores::distance_below_1, 100);
  add("last reading inside it (%)", &Scores::final_inside_bundle, 100);
  return Summary()
      .add(fmt::format("{}, each predicted from its first {} by {} of the others, in {:.1f} s",
                       counted(validation.model.specimens.size(), "specimen"),
                       counted(validation.options.observed, "reading"), model, validation.seconds))
      .add(TextTable{rows})
      .add(crps_in_words(validation, unit) + "\n± is one standard error over the specimens.");
}

}  // namespace patina::report
