// fit, predict and crossvalidate, for the crack model.

#include "host/base/files/sealed_file.hpp"
#include "host/base/parallel.hpp"
#include "host/commands/commands.hpp"
#include "host/models/crack/crack_files.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "host/output/csv.hpp"
#include "host/output/inference_files.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {

using detail::OutputFile;

namespace {

void require_plate(const FitOptions& plate) {
  if (plate.stress_range != 0 && plate.width != 0) return;
  throw InputError(std::string(plate.stress_range == 0 ? "--stress-range" : "--width") +
                   " is required, for the crack model. For a model of your own, give --study.");
}

Prediction predict_crack(const Job& job, const Study& study, const Measurements& measurements,
                         const Specimen& crack, std::uint64_t seed, const Control& control) {
  PredictionOptions options = job.arguments.measured.prediction;
  options.upper_bounds = detail::upper_bounds_of(measurements, crack), options.seed = seed;
  return predict(study, crack, options, control);
}

/// All get the study's own times.
Status run_crack_fleet(Job& job, const Study& given, const Measurements& measurements) {
  if (!job.arguments.each.value_or("").empty() || job.arguments.measured.bundle)
    throw InputError("with the crack model, --each takes no list of parameters, and no --bundle.");
  detail::StudyData data = given.data();
  data.output.times_are_defaults = false;
  const Study study(data);
  const detail::Records records = records_of(measurements);
  return give_outlooks(job, study, records, [&] {
    std::vector<detail::Outlook> all(records.specimens.size());
    detail::parallel_in_rounds(job.control, "predicting", all.size(), [&](std::size_t i) {
      const detail::Record& record = all[i].record = records.specimens[i];
      try {
        const Specimen crack =
            detail::chosen_crack(measurements, record.name, job.arguments.measured.observed);
        const std::uint64_t seed =
            job.arguments.options.simulation.seed ^ detail::checksum(record.name);
        const Prediction one =
            predict_crack(job, study, measurements, crack, seed, {1, job.control.stop});
        all[i] = {records_of({{crack}}).specimens.front(),
                  "",
                  one.life,
                  one.explained,
                  one.mean_remaining_life,
                  one.remaining_life,
                  one.risk,
                  one.next_inspection};
      } catch (const InputError& error) {
        all[i].error = error.what();
      }
    });
    return all;
  });
}

}  // namespace

Status run_crack_fit(Job& job) {
  const Arguments& arguments = job.arguments;
  require_plate(arguments.measured.fit);
  const Measurements& measurements = job.read_measurements();
  job.start_work();
  OutputFile* const study = job.files.open(arguments.measured.output);
  OutputFile* const table = job.files.open(arguments.csv);
  job.open_report();
  const Fit result = fit(measurements, arguments.measured.fit, job.control);

  job.save(study, result.study_text);
  job.save(table, detail::fits_csv(result.specimens));
  const Answer answer{
      .json = to_json(measurements, result),
      .summary = report::fit_summary(result),
      .page =
          [=](const Control& control) { return report::fit_page(measurements, result, control); },
      .parts =
          [=] {
            return std::vector{lifetime_answer(result.study, alone(result.simulation), false)};
          },
      .study_text = result.study_text};
  job.give(answer);
  job.audience.warn(result.warnings);
  job.write_report(answer);
  if (study == nullptr && !arguments.json)
    job.audience.tell("note", "to keep the study, give --output STUDY.toml");
  return done;
}

Status run_crack_prediction(Job& job) {
  const detail::MeasurementArguments& own = job.arguments.measured;
  const SimulationOptions& simulation = job.arguments.options.simulation;
  if (simulation.paths || simulation.backend == Backend::cuda)
    throw InputError(
        "the crack model's filter has a fixed size, on the CPU. Leave out --paths and --backend.");
  Measurements& measurements = job.read_measurements();
  job.start_work();
  const Study& study = job.read_study();
  if (job.arguments.each) return run_crack_fleet(job, study, measurements);
  const Specimen crack = detail::chosen_crack(measurements, own.specimen, own.observed);
  OutputFile* const curve = job.files.open(job.arguments.csv);
  OutputFile* const bundle = job.files.open(own.bundle);
  job.open_report();
  const Prediction result =
      predict_crack(job, study, measurements, crack, own.prediction.seed, job.control);

  job.save(curve, detail::curve_csv({&result.life, 1}));
  job.save(bundle, detail::bundle_csv(result.bundle));
  const Answer answer{
      .json = to_json(study, measurements, result),
      .summary = report::prediction_summary(study, result),
      .page = [=](const Control&) { return report::prediction_page(study, crack, result); }};
  measurements.specimens = {crack};  // a report quotes no other
  job.give(answer);
  job.audience.warn(result.life.warnings);
  job.write_report(answer);
  return done;
}

Status run_crack_validation(Job& job) {
  const detail::MeasurementArguments& own = job.arguments.measured;
  require_plate(own.fit);
  const Measurements& measurements = job.read_measurements();
  job.start_work();
  OutputFile* const table = job.files.open(job.arguments.csv);
  job.open_report();
  const CrossValidationOptions options{own.fit, own.observed.value_or(0), own.prediction.updating,
                                       own.prediction.measurement_error};
  const CrossValidation result = crossvalidate(measurements, options, job.control);

  job.save(table, detail::scores_csv(result));
  const std::string kind = "a " + std::string(detail::name_of(own.fit.model)) + " model";
  const Answer answer{.json = to_json(measurements, result),
                      .summary = report::validation_summary(result, kind, "cycles"),
                      .page = [=](const Control&) {
                        report::Page page =
                            report::validation_page(measurements.source, result, kind, "cycles");
                        page.warn(measurements.warnings);
                        return page;
                      }};
  job.give(answer);
  job.audience.warn(result.warnings);
  job.write_report(answer);
  return done;
}

}  // namespace patina::commands
