// fit, predict and crossvalidate, for a model from formulas.
#include <fmt/format.h>

#include <memory>

#include "host/analyses/readings/asset_records.hpp"
#include "host/analyses/readings/measurement_reader.hpp"
#include "host/base/words.hpp"
#include "host/commands/commands.hpp"
#include "host/inference/fit/fit_model.hpp"
#include "host/inference/predict/predictor.hpp"
#include "host/inference/validate_model.hpp"
#include "host/models/crack/predict/prediction.hpp"
#include "host/output/csv.hpp"
#include "host/output/inference_files.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {
namespace {

using detail::MeasuredStudy;
using detail::Outlook;
using detail::Records;

constexpr std::size_t rows_in_terminal = 20;

bool has_study(const Job& job) { return job.request.study || !job.arguments.study.empty(); }

MeasuredStudy read_measured_study(Job& job) {
  const detail::MeasurementArguments& own = job.arguments.measured;
  const Study study = job.read_study_as_given();
  const StudyFile& file = job.request.study_file();
  std::vector<detail::Setting> settings = file.settings();
  if (const auto error = own.prediction.measurement_error)
    settings.push_back(
        {"prediction.measurement_error", fmt::format("{}", *error), "--measurement-error"});
  MeasuredStudy measured(file.decoded(), file.name(), settings);
  measured.data.output = study.data().output;
  if (own.crack_option.empty()) return measured;
  throw InputError(own.crack_option + " applies to the built-in crack model alone. Leave it out.");
}

Records read_records(Job& job, const MeasuredStudy& study, bool rows_may_be_specimens) {
  detail::Vocabulary vocabulary = study.vocabulary();
  vocabulary.rows_may_be_specimens = rows_may_be_specimens;
  Request& request = job.request;
  const Records records =
      request.measurements
          ? records_of(*request.measurements)
          : detail::read_records(request.readings_text(), request.readings_source(),
                                 job.arguments.measured.table, vocabulary);
  job.audience.tell(
      "note", fmt::format("{}: {}; {}", records.source,
                          detail::counted(records.specimens.size(), "specimen"), records.details));
  job.audience.warn(records.warnings);
  return records;
}

void keep_first_inspections(detail::Record& record, std::size_t count) {
  auto end = record.sightings.begin();
  for (; count > 0 && end != record.sightings.end(); ++end) count -= end->is_inspection() ? 1 : 0;
  if (count == 0) record.sightings.erase(end, record.sightings.end());
}

Records records_to_predict(Job& job, const MeasuredStudy& study) {
  const detail::MeasurementArguments& own = job.arguments.measured;
  Records records = read_records(job, study, false);
  if (!job.arguments.each) {
    records.specimens = {records.specimens[detail::place_of_specimen(records.names(), own.specimen,
                                                                     records.source)]};
    if (const std::size_t count = records.specimens[0].inspections(); own.observed > count) {
      throw InputError(fmt::format(R"(--observed: specimen "{}" has only {}. Give fewer.)",
                                   records.specimens[0].name, detail::counted(count, "reading")));
    }
  } else if (!job.arguments.each->empty()) {
    const detail::AssetTable assets = read_assets(job.request);
    job.audience.warn(assets.warnings);
    records = records_of_assets(assets, std::move(records));
  }
  for (detail::Record& record : records.specimens) {
    if (own.observed) keep_first_inspections(record, *own.observed);
  }
  return records;
}

/// Once for all that have it.
std::vector<std::string> fleet_warnings(std::span<const Outlook> outlooks) {
  std::map<std::string, std::vector<std::string>> names;
  for (const Outlook& one : outlooks) {
    if (!one.explained)
      names["the model does not explain the readings; predict one alone to see why."].push_back(
          one.record.name);
    for (const std::string& warning :
         one.explained ? one.life.warnings : std::vector<std::string>())
      names[warning].push_back(one.record.name);
  }
  std::vector<std::string> warnings;
  warnings.reserve(names.size());
  for (const auto& [warning, own] : names) warnings.push_back(detail::listed(own) + ": " + warning);
  return warnings;
}

}  // namespace

Records records_of(const Measurements& measurements) {
  Records records{.source = measurements.source,
                  .details = measurements.details,
                  .warnings = measurements.warnings};
  for (const auto& [name, readings] : measurements.specimens) {
    detail::Record& record = records.specimens.emplace_back(detail::Record{name});
    for (const auto& [time, value] : readings) {
      if (!(time >= 0) || !std::isfinite(time + value))
        throw InputError(fmt::format(R"(specimen "{}": the reading of {} at {} is out of range.)",
                                     name, value, time));
      record.sightings.push_back({time, detail::Sighting::reading, value});
    }
    std::ranges::stable_sort(record.sightings, {}, &detail::Sighting::time);
  }
  if (records.specimens.empty()) throw InputError(records.source + ": there are none.");
  return records;
}

Status give_outlooks(Job& job, const Study& study, const Records& records,
                     const std::function<std::vector<Outlook>()>& predict) {
  detail::OutputFile* const csv = job.files.open(job.arguments.csv);
  job.open_report();
  const auto all = std::make_shared<const std::vector<Outlook>>(predict());
  const bool is_fleet = job.arguments.each.has_value();
  const std::vector<std::string> warnings =
      is_fleet ? fleet_warnings(*all) : all->front().life.warnings;
  Records told = records;
  if (is_fleet) told.warnings.insert(told.warnings.end(), warnings.begin(), warnings.end());

  job.save(csv, is_fleet ? detail::outlooks_csv(*all) : detail::curve_csv({&all->front().life, 1}));
  const Answer answer{
      .json = outlooks_json(study.data(), told, *all, is_fleet),
      .summary = is_fleet ? report::outlooks_summary(study.data(), *all, rows_in_terminal)
                          : report::outlook_summary(study.data(), all->front()),
      .page = [study, all, is_fleet, doubts = told.warnings](const Control&) {
        report::Page page = is_fleet ? report::outlooks_page(study.data(), *all)
                                     : report::outlook_page(study.data(), all->front());
        page.warn(doubts);
        return page;
      }};
  job.give(answer);
  job.audience.warn(warnings);
  std::size_t errors = 0;
  for (const Outlook& one : *all) {
    if (!one.error.empty() && ++errors <= rows_in_terminal) job.audience.tell("error", one.error);
  }
  job.write_report(answer);
  return errors == 0 ? done : failed;
}

Status run_predict(Job& job) {
  Arguments& arguments = job.request.arguments;
  if (arguments.measured.measurements.empty() && arguments.each)
    arguments.measured.measurements = std::exchange(*arguments.each, {});
  if (arguments.measured.measurements.empty())
    throw InputError("--inspections is required. See `patina predict --help`.");
  if (arguments.each == arguments.measured.measurements && !job.request.assets) arguments.each = "";
  const Study study = job.request.study_file().study_as_given();
  if (detail::is_crack_study(study.data())) return run_crack_prediction(job);
  if (arguments.each && study.times().empty())
    throw InputError(study.data().source + ": a fleet needs times in common. Give output.times.");
  const MeasuredStudy measured = read_measured_study(job);
  const Records records = records_to_predict(job, measured);
  job.start_work();
  return give_outlooks(job, study, records, [&] {
    return predict_each(measured, records,
                        {arguments.options.simulation, arguments.measured.prediction.risk,
                         arguments.each.has_value()},
                        job.control);
  });
}

Status run_fit(Job& job) {
  if (!has_study(job)) return run_crack_fit(job);
  const MeasuredStudy study = read_measured_study(job);
  const Records records = read_records(job, study, true);
  job.start_work();
  detail::OutputFile* const output = job.files.open(job.arguments.measured.output);
  detail::OutputFile* const table = job.files.open(job.arguments.csv);
  job.open_report();
  const auto fit = std::make_shared<const detail::ModelFit>(fit_model(study, records, job.control));
  job.save(output, fit->study_text);
  job.save(table, model_fit_csv(*fit));

  const Study fitted = StudyFile("the fitted study", {fit->study_text}, {}).study_as_given();
  const Answer answer{.json = model_fit_json(fitted.data(), *fit),
                      .summary = report::model_fit_summary(*fit, rows_in_terminal),
                      .page =
                          [fitted, fit](const Control& control) {
                            report::Page page = report::model_fit_page(fitted, *fit, control);
                            page.warn(fit->records.warnings);
                            return page;
                          },
                      .study_text = fit->study_text};
  job.give(answer);
  job.audience.warn(fit->warnings);
  job.write_report(answer);
  if (output == nullptr && !job.arguments.json)
    job.audience.tell("note", "to keep the study, give --output STUDY.toml");
  return fit->converged ? done : failed;
}

Status run_crossvalidate(Job& job) {
  if (!has_study(job)) return run_crack_validation(job);
  const detail::MeasurementArguments& own = job.arguments.measured;
  const MeasuredStudy study = read_measured_study(job);
  const Records records = read_records(job, study, true);
  job.start_work();
  detail::OutputFile* const table = job.files.open(job.arguments.csv);
  job.open_report();
  const CrossValidation result =
      validate_model(study, records, {own.fit, own.observed.value_or(0)}, job.control);

  job.save(table, detail::scores_csv(result));
  const std::string &unit = study.data.time_unit, kind = "a fit to the readings";
  const Answer answer{
      .json = scores_json(study.data, records, result),
      .summary = report::validation_summary(result, kind, unit),
      .page = [=, source = records.source, doubts = records.warnings](const Control&) {
        report::Page page = report::validation_page(source, result, kind, unit);
        page.warn(doubts);
        return page;
      }};
  job.give(answer);
  job.audience.warn(result.warnings);
  job.write_report(answer);
  return done;
}

}  // namespace patina::commands
