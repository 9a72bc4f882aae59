// The commands that work on measurements of cracks.

#include "host/commands/commands.hpp"
#include "host/models/crack/crack_files.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "host/output/csv.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {

using detail::OutputFile;

Status run_fit(Job& job) {
  const Arguments& arguments = job.arguments;
  const Measurements& measurements = job.read_measurements();
  job.start_work();
  OutputFile* const study = job.files.open(arguments.crack.output);
  OutputFile* const table = job.files.open(arguments.csv);
  job.open_report();
  const Fit result = fit(measurements, arguments.crack.fit, job.control);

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

Status run_predict(Job& job) {
  const detail::CrackArguments& own = job.arguments.crack;
  Measurements& measurements = job.read_measurements();
  job.start_work();
  const Study& study = job.read_study();
  const Specimen crack = detail::chosen_crack(measurements, own.specimen, own.observed);
  OutputFile* const curve = job.files.open(job.arguments.csv);
  OutputFile* const bundle = job.files.open(own.bundle);
  job.open_report();
  const Prediction result = predict(study, crack, own.prediction, job.control);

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

Status run_crossvalidate(Job& job) {
  const detail::CrackArguments& own = job.arguments.crack;
  const Measurements& measurements = job.read_measurements();
  job.start_work();
  OutputFile* const table = job.files.open(job.arguments.csv);
  job.open_report();
  const CrossValidationOptions options{own.fit, own.observed.value_or(0), own.prediction.updating,
                                       own.prediction.measurement_error};
  const CrossValidation result = crossvalidate(measurements, options, job.control);

  job.save(table, detail::scores_csv(result));
  const Answer answer{
      .json = to_json(measurements, result),
      .summary = report::validation_summary(result),
      .page = [=](const Control&) { return report::validation_page(measurements, result); }};
  job.give(answer);
  job.audience.warn(result.warnings);
  job.write_report(answer);
  return done;
}

}  // namespace patina::commands
