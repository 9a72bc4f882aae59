#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_curves_drawn = 100, most_readings_drawn = 400;

Series readings_of(const Specimen& specimen, Mark mark) {
  Series series{"measured", 1, mark};
  const std::size_t count = specimen.readings.size();
  for (std::size_t i = (count - 1) % (count / most_readings_drawn + 1); i < count;
       i += count / most_readings_drawn + 1)
    series.points.push_back({specimen.readings[i].cycles, specimen.readings[i].length});
  return series;
}

Figure fitted_bundle(const Measurements& measurements, const Fit& fit, const Control& control) {
  Chart chart = path_charts(fit.study.data(), fit.simulation, most_curves_drawn, control).front();
  chart.title = "The model's cracks over the measurements";
  chart.series.pop_back();  // their failures
  const std::size_t count = measurements.specimens.size();
  for (std::size_t i = 0; i < count; i += count / (most_curves_drawn + 1) + 1)
    chart.series.push_back(readings_of(measurements.specimens[i], Mark::thread));
  return draw(chart);
}

Figure regimes_figure(const Fit& fit) {
  Series first{"first regime", 0, Mark::symbols}, second{"second regime", 1, Mark::symbols};
  for (const SpecimenFit& one : fit.specimens) {
    first.points.push_back({one.first.m.value, one.first.ln_c.value});
    if (one.change)
      second.points.push_back({one.change->second.m.value, one.change->second.ln_c.value});
  }
  return draw({"Paris's laws", "As fitted to each specimen.", {"m"}, {"ln C"}, {first, second}});
}

Figure future_bundle(const Specimen& crack, const Bundle& bundle,
                     const std::vector<Milestone>& milestones) {
  Chart chart{"The crack's possible futures",
              "Drawn from the updated model, after the readings so far.",
              {"cycles"},
              {"crack length (mm)"},
              {},
              milestones};
  for (std::size_t curve = 0; curve < std::min(bundle.cycles.size(), most_curves_drawn); ++curve) {
    Series& series = chart.series.emplace_back(Series{"predicted", 0, Mark::thread});
    for (std::size_t i = 0; i < bundle.lengths.size(); ++i)
      series.points.push_back({bundle.cycles[curve][i], bundle.lengths[i]});
  }
  chart.series.push_back(readings_of(crack, Mark::cloud));
  return draw(chart);
}

}  // namespace

Page fit_page(const Measurements& measurements, const Fit& fit, const Control& control) {
  Page page{measurements.source + ": a fit to " + detail::counted(fit.specimens.size(), "specimen"),
            fmt::format("The model is {}. Its rms residual is {:.3g} mm on average.",
                        fit.study.data().model->facts.description, fit.mean_rms_residual),
            Mood::plain,
            {{"mean life, measured", show_duration(fit.measured_mean_life, "cycles")},
             {"mean life, simulated", show_duration(fit.simulation.mean_exit_time, "cycles")},
             {"sd, measured", show_duration(fit.measured_sd_life, "cycles")},
             {"sd, simulated", show_duration(fit.simulation.sd_exit_time, "cycles")}},
            fit.warnings,
            {fitted_bundle(measurements, fit, control), regimes_figure(fit)},
            fit_summary(fit)};
  page.warn(measurements.warnings);
  const std::array curves{smooth_curve("the fitted model", fit.simulation, fit.simulation)};
  page.add({failure_figures(curves, "cycles").front(), density_figure(curves, "cycles")});
  return page;
}

Page prediction_page(const Study& study, const Specimen& crack, const Prediction& prediction) {
  Page page{
      study.data().source + ": the life of crack " + crack.name,
      inspection_advice(prediction),
      prediction.explained ? Mood::plain : Mood::bad,
      {{"mean remaining life", show_duration(prediction.mean_remaining_life, "cycles")},
       {"its sd", show_duration(prediction.life.sd_exit_time, "cycles")},
       {"last reading", fmt::format("{:g} mm at {:.9g} cycles", prediction.last_reading.length,
                                    prediction.last_reading.cycles)}},
      prediction.life.warnings,
      {},
      prediction_summary(study, prediction)};
  page.warn(study.warnings());
  std::vector<Milestone> milestones;
  if (prediction.next_inspection)
    milestones.push_back({"next inspection", prediction.next_inspection->value});
  page.add({future_bundle(crack, prediction.bundle, milestones)});
  const std::array curves{NamedCurve{prediction.life.method, prediction.life}};
  page.add(failure_figures(curves, "cycles", milestones));
  page.add({density_figure(curves, "cycles")});
  return page;
}

}  // namespace patina::report
