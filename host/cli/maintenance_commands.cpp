#include "host/cli/maintenance_commands.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/cli/maintenance_summary.hpp"
#include "host/cli/output_files.hpp"
#include "host/cli/terminal.hpp"
#include "host/io/csv.hpp"
#include "host/io/maintenance_files.hpp"

namespace patina::cli {
namespace {

std::string without_blanks(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  if (first == std::string::npos) return {};
  return text.substr(first, text.find_last_not_of(' ') + 1 - first);
}

/// A comma ends a value only where a key follows, so that names may hold commas.
ObservedState split_state(const std::vector<std::string>& words) {
  ObservedState state;
  for (std::string rest : words) {
    while (!without_blanks(rest).empty()) {
      const std::size_t equals = rest.find('=');
      if (equals == std::string::npos) {
        throw InputError(
            fmt::format("--state: \"{}\" has no value. Write each as KEY=VALUE.", rest));
      }
      const std::size_t next = rest.find('=', equals + 1);
      const std::size_t end = next == std::string::npos ? next : rest.rfind(',', next);
      const std::size_t value_end = end > equals ? std::min(end, rest.size()) : rest.size();
      const std::string key = without_blanks(rest.substr(0, equals));
      if (!state.emplace(key, without_blanks(rest.substr(equals + 1, value_end - equals - 1)))
               .second)
        throw InputError(fmt::format("--state: {} is given twice. Keep one.", key));
      rest.erase(0, value_end + 1);
    }
  }
  return state;
}

}  // namespace

Result run_maintain(const Arguments& arguments, const Study& study, const Control& control) {
  const MaintenanceArguments& own = arguments.maintenance;
  detail::maintenance_of(study.data());  // before any work is done
  OutputFiles files(arguments);
  detail::OutputFile* const grids_file = files.open(own.save_grids);
  detail::OutputFile* const rule_file = files.open(own.save_rule);
  detail::OutputFile* const dates = files.open(arguments.csv);

  const detail::Stopwatch stopwatch;
  MaintenanceOptions options = own.options;
  options.simulation = arguments.options.simulation;
  options.grids = own.grids ? Grids::read(*own.grids, study)
                            : Grids::train(study, options.points, options.simulation.seed,
                                           ProgressBar().following(control));
  if (grids_file != nullptr) save(grids_file, file_of(options.grids->data()));
  MaintenancePlan plan = maintain(study, options, ProgressBar().following(control));
  plan.service.seconds = stopwatch.seconds();

  save(rule_file, file_of(plan.rule.data()));
  save(dates, detail::intervention_csv(plan.service.curve), plan.service.partial);
  answer(arguments, files, to_json(study, plan), summary(study.data(), plan));
  warn(plan.service.warnings);
  return plan.service;
}

void run_advise(const Arguments& arguments, const Study& study) {
  const MaintenanceArguments& own = arguments.maintenance;
  const Advice advice = advise(study, Rule::read(own.rule, study), split_state(own.state));
  answer(arguments, OutputFiles(arguments), to_json(study, advice), summary(study.data(), advice));
  warn(advice.warnings);
}

}  // namespace patina::cli
