#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/words.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {
namespace {

using detail::Outlook;
using detail::Sighting;

constexpr std::size_t most_points_drawn = 4000, most_rows_shown = 100, most_bars = 20;

Figure future_band(const Outlook& outlook, const std::string& unit,
                   const std::vector<Milestone>& milestones) {
  Series readings{"measured", 1, Mark::symbols}, bounds{"bounds on a reading", 2, Mark::symbols},
      band{"predicted"};
  const std::vector<Sighting>& all = outlook.record.sightings;
  for (std::size_t i = 0; i < all.size(); i += all.size() / most_points_drawn + 1) {
    if (all[i].kind <= Sighting::above)
      (all[i].kind == Sighting::reading ? readings : bounds)
          .points.push_back({all[i].time, all[i].value});
  }
  for (const StateSummary& state : outlook.band) {
    const std::vector<StateQuantile>& levels = state.quantiles;
    if (!levels.empty())
      band.points.push_back(
          {state.time, levels[1].value.value, levels[0].value.value, levels[2].value.value});
  }
  Chart chart{"The record and the future",
              "The median and the central 90%, of the futures that have not failed.",
              time_axis(unit),
              {outlook.present.front().name},
              {band, readings, bounds},
              milestones};
  std::erase_if(chart.series, [](const Series& one) { return one.points.empty(); });
  return draw(chart);
}

std::vector<Figure> residual_figures(const detail::ModelFit& fit, const std::string& unit) {
  Chart paths{"Readings and fitted paths",
              "Each specimen's likeliest path, at its own times.",
              time_axis(unit),
              {fit.observed}};
  Series readings{"measured", 1, Mark::cloud}, by_time{"", 0, Mark::cloud}, by_value = by_time;
  const std::size_t stride = fit.records.readings() / most_points_drawn + 1;
  for (std::size_t count = 0; const detail::FittedRecord& specimen : fit.specimens) {
    Series path{"fitted", 0, Mark::thread};
    for (const auto& [time, value, fitted, sd] : specimen.readings) {
      if (count++ % stride != 0) continue;
      path.points.push_back({time, fitted}), readings.points.push_back({time, value});
      by_time.points.push_back({time, (value - fitted) / sd}),
          by_value.points.push_back({fitted, (value - fitted) / sd});
    }
    if (path.points.size() > 1) paths.series.push_back(path);
  }
  if (readings.points.empty()) return {};
  paths.series.push_back(readings);
  const ChartAxis residual{"residual over measurement error"};
  return {draw(paths),
          draw({"Residuals",
                "A trend or a bend shows what the model lacks.",
                time_axis(unit),
                residual,
                {by_time}}),
          draw({"Residuals by size",
                "If they fan out, give the measurement error as a formula.",
                {"fitted " + fit.observed},
                residual,
                {by_value}})};
}

/// Kaplan and Meier's estimate, beside the model's curve if all specimens had the study's own
/// values.
Figure lives_figure(const Study& study, const detail::Records& records, const Control& control) {
  std::vector<std::pair<double, bool>> ends;  // and whether each survived
  ends.reserve(records.specimens.size());
  for (const detail::Record& record : records.specimens)
    ends.emplace_back(record.last_time(),
                      std::ranges::count(record.sightings, Sighting::failed, &Sighting::kind) == 0);
  std::ranges::sort(ends);
  Series measured{"measured", 1, Mark::cloud};
  double survival = 1;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    if (ends[i].second) continue;
    survival *= 1 - 1 / static_cast<double>(ends.size() - i);
    if (i % (ends.size() / most_points_drawn + 1) == 0)
      measured.points.push_back({ends[i].first, 1 - survival});
  }
  Chart chart{"Lifetimes",
              "Kaplan and Meier's estimate, which counts the survivors.",
              time_axis(study.time_unit()),
              {"P(failed by then)"},
              {measured}};
  if (!records.keys.empty() || study.times().empty()) return draw(chart);
  try {
    const Result result = simulate(study, {.paths = 100'000, .backend = Backend::cpu}, control);
    const NamedCurve curve = smooth_curve("", result, result);
    chart.series.push_back({"fitted", 0, Mark::line,
                            failure_points(curve.finer.empty() ? result.curve : curve.finer)});
  } catch (const ComputationError&) {
    chart.caption += " The fitted study could not be simulated.";
  }
  return draw(chart);
}

}  // namespace

Page outlook_page(const detail::StudyData& study, const Outlook& outlook) {
  const std::string& unit = study.time_unit;
  Page page{study.source + ": the life of " + outlook.record.name,
            outlook_advice(outlook, unit),
            outlook.explained ? Mood::plain : Mood::bad,
            {{"last seen", show_time(outlook.record.last_time(), unit)}},
            outlook.life.warnings,
            {},
            outlook_summary(study, outlook)};
  if (outlook.mean_remaining_life)
    page.headlines.push_back(
        {"mean remaining life", show_duration(outlook.mean_remaining_life, unit)});
  page.headlines.push_back(
      {outlook.present.front().name + " now", show(outlook.present.front().mean)});
  page.warn(study.warnings);
  std::vector<Milestone> milestones;
  if (outlook.next_inspection)
    milestones.push_back({"next inspection", outlook.next_inspection->value});
  if (!outlook.band.empty()) page.add({future_band(outlook, unit, milestones)});
  if (!outlook.life.curve.empty())
    page.add(failure_figures(std::array{NamedCurve{"given the record", outlook.life}}, unit,
                             milestones));
  return page;
}

Page outlooks_page(const detail::StudyData& study, std::span<const Outlook> outlooks) {
  Page page{
      .title = study.source + ": the lives of " + detail::counted(outlooks.size(), "structure"),
      .warnings = study.warnings,
      .tables = outlooks_summary(study, outlooks, most_rows_shown)};
  std::vector<Bar> bars;
  for (const Outlook* const one : outlooks_by_risk(outlooks)) {
    const CurvePoint& last = one->life.curve.back();
    if (bars.size() < most_bars)
      bars.push_back({one->record.name, last.failure_probability.value, show_probability(last)});
  }
  if (bars.empty()) return page;
  const std::vector<CurvePoint> total = expected_failures(outlooks);
  const std::string when = show_time(total.back().time, study.time_unit);
  page.headlines = {{"expected failures by " + when, show(total.back().failure_probability)}};
  page.add({draw({"Expected failures",
                  "Given each structure's record.",
                  time_axis(study.time_unit),
                  {"failures by then"},
                  {{"", 0, Mark::joined_symbols, failure_points(total)}}}),
            draw_bars("The most at risk", "The chance of failure by " + when + '.', bars)});
  return page;
}

Page model_fit_page(const Study& study, const detail::ModelFit& fit, const Control& control) {
  Page page{fit.records.source + ": a fit to " + detail::counted(fit.specimens.size(), "specimen"),
            fmt::format("The model is {}. Its log-likelihood is {:.2f}.",
                        study.data().model->facts.description, fit.log_likelihood),
            fit.warnings.empty() ? Mood::plain : Mood::doubtful,
            {},
            fit.warnings,
            residual_figures(fit, study.time_unit()),
            model_fit_summary(fit, most_rows_shown)};
  for (const auto& [name, estimate] : fit.estimates) {
    if (page.headlines.size() < 4 && !std::isnan(estimate.error))
      page.headlines.push_back({name, show(estimate)});
  }
  if (fit.records.count(Sighting::failed) > 0)
    page.add({lives_figure(study, fit.records, control)});
  return page;
}

Page validation_page(const std::string& source, const CrossValidation& validation,
                     const std::string& kind, const std::string& unit) {
  const Scores& model = validation.model;
  Chart lives{"Predicted against measured lives",
              "Each specimen's mean prediction, by a model of the others.",
              {with_unit("measured", unit)},
              {with_unit("predicted", unit)}};
  Series diagonal{"exact", 6, Mark::dashes};
  for (const Scores* scores : {&model, &validation.regression}) {
    Series series{scores->method, lives.series.size(), Mark::symbols};
    for (const SpecimenScore& score : scores->specimens) {
      series.points.push_back({score.life, score.predicted_life});
      diagonal.points.push_back({score.life, score.life});
    }
    lives.series.push_back(series);
  }
  std::ranges::sort(diagonal.points, {}, &ChartPoint::x);
  lives.series.push_back(diagonal);
  const Estimate coverage{100 * model.coverage_90.value, 100 * model.coverage_90.error};
  return {source + ": predictions, leaving one specimen out",
          crps_in_words(validation, unit),
          Mood::plain,
          {{"CRPS of the model", show_duration(model.crps, unit)},
           {"CRPS of the regression", show_duration(validation.regression.crps, unit)},
           {"lives within the 90% interval", show(coverage) + " %"}},
          validation.warnings,
          {draw(lives)},
          validation_summary(validation, kind, unit)};
}

}  // namespace patina::report
