// The commands maintain and advise.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/control.hpp"
#include "host/base/files/cell_text.hpp"
#include "host/commands/commands.hpp"
#include "host/methods/maintenance/maintenance_files.hpp"
#include "host/output/csv.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {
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

Answer intervention_advice(const Study& study, const Rule& rule, const ObservedState& state) {
  const Advice advice = advise(study, rule, state);
  return {.json = to_json(study, advice),
          .summary = report::Summary().add(report::advice_in_words(study.data(), advice)),
          .page = [=](const Control&) { return report::advice_page(study, rule, state, advice); },
          .warnings = advice.warnings};
}

}  // namespace

MaintenanceOptions maintenance_options(const Job& job, const Study& study) {
  const detail::MaintenanceArguments& own = job.arguments.maintenance;
  detail::maintenance_of(study.data());  // before any work is done
  MaintenanceOptions options = own.options;
  options.grids = own.grids
                      ? Grids::read(*own.grids, study)
                      : Grids::train(study, options.points, options.simulation.seed, job.control);
  return options;
}

Answer plan_answer(const Study& study, const MaintenancePlan& plan) {
  return {.json = to_json(study, plan),
          .summary = report::maintenance_summary(study.data(), plan),
          .page = [=](const Control&) { return report::maintenance_page(study, plan); },
          .rule = plan.rule,
          .study = study};
}

Status run_maintain(Job& job) {
  const Study study = job.read_study_as_given();
  if (study.data().actions) return run_actions(job, study);
  job.start_work();
  detail::OutputFile* const grids_file = job.files.open(job.arguments.maintenance.save_grids);
  detail::OutputFile* const rule_file = job.files.open(job.arguments.maintenance.save_rule);
  detail::OutputFile* const dates = job.files.open(job.arguments.csv);
  job.open_report();

  const detail::Stopwatch stopwatch;
  const MaintenanceOptions options = maintenance_options(job, study);
  if (grids_file != nullptr && options.grids) job.save(grids_file, file_of(options.grids->data()));
  MaintenancePlan plan = maintain(study, options, job.control);
  plan.service.seconds = stopwatch.seconds();

  job.save(rule_file, file_of(plan.rule.data()));
  job.save(dates, detail::intervention_csv(plan.service.curve), plan.service.partial);
  const Answer answer = plan_answer(study, plan);
  job.give(answer);
  job.audience.warn(plan.service.warnings);
  if (!plan.service.partial) job.write_report(answer);
  return status_of(alone(plan.service));
}

Status run_advise(Job& job) {
  const detail::MaintenanceArguments& own = job.arguments.maintenance;
  const Study study = job.read_study_as_given();
  job.start_work();
  job.open_report();
  const Request& request = job.request;
  const ObservedState state = request.state ? *request.state : split_state(own.state);
  const Answer answer =
      study.data().actions
          ? action_advice(study, own.rule.string(),
                          request.policy.empty()
                              ? detail::read_bytes(own.rule, detail::max_input_megabytes)
                              : request.policy,
                          state)
          : intervention_advice(study, request.rule ? *request.rule : Rule::read(own.rule, study),
                                state);
  job.give(answer);
  job.audience.warn(answer.warnings);
  job.write_report(answer);
  return done;
}

}  // namespace patina::commands
