// The commands maintain and advise.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/files/cell_text.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/output_files.hpp"
#include "host/cli/terminal.hpp"
#include "host/methods/maintenance/maintenance_files.hpp"
#include "host/output/csv.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::cli {
namespace {

using detail::trimmed;

/// A comma ends a value only where a key follows, so that names may hold commas.
ObservedState split_state(const std::vector<std::string>& words) {
  ObservedState state;
  for (std::string rest : words) {
    while (!trimmed(rest).empty()) {
      const std::size_t equals = rest.find('=');
      if (equals == std::string::npos) {
        throw InputError(
            fmt::format("--state: \"{}\" has no value. Write each as KEY=VALUE.", rest));
      }
      const std::size_t next = rest.find('=', equals + 1);
      const std::size_t end = next == std::string::npos ? next : rest.rfind(',', next);
      const std::size_t value_end = end > equals ? std::min(end, rest.size()) : rest.size();
      const std::string key = trimmed(rest.substr(0, equals));
      if (!state.emplace(key, trimmed(rest.substr(equals + 1, value_end - equals - 1))).second)
        throw InputError(fmt::format("--state: {} is given twice. Keep one.", key));
      rest.erase(0, value_end + 1);
    }
  }
  return state;
}

}  // namespace

MaintenanceOptions maintenance_options(const Arguments& arguments, const Study& study,
                                       const Control& control) {
  const detail::MaintenanceArguments& own = arguments.maintenance;
  detail::maintenance_of(study.data());  // before any work is done
  MaintenanceOptions options = own.options;
  options.grids = own.grids ? Grids::read(*own.grids, study)
                            : Grids::train(study, options.points, options.simulation.seed,
                                           ProgressBar().following(control));
  return options;
}

Status run_maintain(const Arguments& arguments, const StudyFile& file, const Study& study,
                    const Control& control) {
  OutputFiles files(arguments);
  detail::OutputFile* const grids_file = files.open(arguments.maintenance.save_grids);
  detail::OutputFile* const rule_file = files.open(arguments.maintenance.save_rule);
  detail::OutputFile* const dates = files.open(arguments.csv);
  ReportFile report_file(arguments, files);

  const detail::Stopwatch stopwatch;
  const MaintenanceOptions options = maintenance_options(arguments, study, control);
  if (grids_file != nullptr && options.grids) save(grids_file, file_of(options.grids->data()));
  MaintenancePlan plan = maintain(study, options, ProgressBar().following(control));
  plan.service.seconds = stopwatch.seconds();

  save(rule_file, file_of(plan.rule.data()));
  save(dates, detail::intervention_csv(plan.service.curve), plan.service.partial);
  answer(arguments, files, to_json(study, plan), report::maintenance_summary(study.data(), plan));
  warn(plan.service.warnings);
  if (!plan.service.partial)
    report_file.quoting(file).write([&] { return report::maintenance_page(study, plan); });
  return status_of(alone(plan.service));
}

Status run_advise(const Arguments& arguments, const StudyFile& file, const Study& study) {
  OutputFiles files(arguments);
  ReportFile report_file(arguments, files);
  const Rule rule = Rule::read(arguments.maintenance.rule, study);
  const ObservedState state = split_state(arguments.maintenance.state);
  const Advice advice = advise(study, rule, state);
  answer(arguments, files, to_json(study, advice),
         report::Summary().add(report::advice_in_words(study.data(), advice)));
  warn(advice.warnings);
  report_file.quoting(file).write([&] { return report::advice_page(study, rule, state, advice); });
  return done;
}

}  // namespace patina::cli
