// The commands that work on measurements of cracks.
#include <fmt/format.h>

#include "host/base/words.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/output_files.hpp"
#include "host/cli/terminal.hpp"
#include "host/models/crack/crack_files.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "host/output/csv.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::cli {

using detail::counted;
using detail::OutputFile;

Measurements read_and_describe(const detail::CrackArguments& arguments) {
  Measurements measurements = read_measurements(arguments.measurements, arguments.table);
  tell("note",
       fmt::format("{}: {}; {}", measurements.source,
                   counted(measurements.specimens.size(), "specimen"), measurements.details));
  warn(measurements.warnings);
  return measurements;
}

void run_fit(const Arguments& arguments, const Measurements& measurements, const Control& control) {
  OutputFiles files(arguments);
  OutputFile* const study = files.open(arguments.crack.output);
  OutputFile* const table = files.open(arguments.csv);
  ReportFile report_file(arguments, files);
  const Fit result = fit(measurements, arguments.crack.fit, ProgressBar().following(control));

  save(study, result.study_text);
  save(table, detail::fits_csv(result.specimens));
  answer(arguments, files, to_json(measurements, result), report::fit_summary(result));
  warn(result.warnings);
  report_file.quoting(measurements).write([&] {
    return report::fit_page(measurements, result, control);
  });
  if (study == nullptr && !arguments.json)
    tell("note", "to keep the study, give --output STUDY.toml");
}

void run_predict(const Arguments& arguments, const Measurements& measurements,
                 const Control& control) {
  const StudyFile file(arguments);
  const Study study = file.study();
  warn(study.warnings());
  const Specimen crack =
      detail::chosen_crack(measurements, arguments.crack.specimen, arguments.crack.observed);
  OutputFiles files(arguments);
  OutputFile* const curve = files.open(arguments.csv);
  OutputFile* const bundle = files.open(arguments.crack.bundle);
  ReportFile report_file(arguments, files);
  const Prediction result =
      predict(study, crack, arguments.crack.prediction, ProgressBar().following(control));

  save(curve, detail::curve_csv({&result.life, 1}));
  save(bundle, detail::bundle_csv(result.bundle));
  answer(arguments, files, to_json(study, measurements, result),
         report::prediction_summary(study, result));
  warn(result.life.warnings);
  report_file.quoting(file)
      .quoting({{crack}, measurements.source, measurements.details})
      .write([&] { return report::prediction_page(study, crack, result); });
}

void run_crossvalidate(const Arguments& arguments, const Measurements& measurements,
                       const Control& control) {
  const detail::CrackArguments& crack = arguments.crack;
  OutputFiles files(arguments);
  OutputFile* const table = files.open(arguments.csv);
  ReportFile report_file(arguments, files);
  const CrossValidationOptions options{crack.fit, crack.observed.value_or(0),
                                       crack.prediction.updating,
                                       crack.prediction.measurement_error};
  const CrossValidation result =
      crossvalidate(measurements, options, ProgressBar().following(control));

  save(table, detail::scores_csv(result));
  answer(arguments, files, to_json(measurements, result), report::validation_summary(result));
  warn(result.warnings);
  report_file.quoting(measurements).write([&] {
    return report::validation_page(measurements, result);
  });
}

}  // namespace patina::cli
