// maintain and advise with actions, optimize, and sensitivity.
#include "host/commands/commands.hpp"
#include "host/report/decisions.hpp"

namespace patina::commands {
namespace {

/// `find` is called once the files are open.
template <class Find, class Csv>
Status decide(Job& job, const Study& study, Find find, Csv csv_of, const std::string& rule = "") {
  detail::OutputFile* const table = job.files.open(job.arguments.csv);
  job.open_report();
  job.start_work();
  const auto found = find();
  job.save(table, csv_of(found));
  const Answer answer{
      .json = decision_json(study.data(), found),
      .summary = report::decision_summary(study.data(), found),
      .page = [=](const Control&) { return report::decision_page(study.data(), found); },
      .study = study,
      .policy = rule};
  job.give(answer);
  job.audience.warn(found.run.warnings);
  job.write_report(answer);
  return found.run.converged ? done : failed;
}

}  // namespace

Status run_actions(Job& job, const Study& study) {
  const detail::MaintenanceArguments& own = job.arguments.maintenance;
  const SimulationOptions& options = job.arguments.options.simulation;
  if (own.grids || own.save_grids || own.options.rule != RuleKind::flow ||
      options.precision == Precision::float32 || options.first_path > 0) {
    throw InputError(
        "with actions, the grids rest on the costs and the paths are in double precision. Leave "
        "out --grids, --save-grids, --rule, --precision and --first-path.");
  }
  detail::OutputFile* const file = job.files.open(own.save_rule);
  std::string rule;
  const auto find = [&] {
    detail::ActionPlan plan = plan_actions(study.data(), own.options.points, options, job.control);
    job.save(file, rule = file_of(plan.policy));
    return plan;
  };
  return decide(
      job, study, find,
      [&](const detail::ActionPlan& plan) { return decision_csv(study.data(), plan); }, rule);
}

Answer action_advice(const Study& study, const std::string& source, const std::string& rule,
                     const ObservedState& state) {
  const detail::ActionAdvice advice =
      advise_action(study.data(), read_policy(source, rule, study.data()), state);
  const report::Summary summary = report::decision_summary(study.data(), advice);
  return {.json = decision_json(study.data(), advice),
          .summary = summary,
          .page =
              [=](const Control&) {
                return report::Page{.title = study.data().source + ": advice",
                                    .verdict = summary.text(),
                                    .warnings = advice.warnings};
              },
          .warnings = advice.warnings};
}

Status run_optimize(Job& job) {
  const Study& study = job.read_study();
  const Arguments& arguments = job.arguments;
  const auto find = [&] {
    return find_optimum(study.data(), *job.request.study_file().variants(), arguments.optimum,
                        arguments.options.simulation, job.control);
  };
  return decide(job, study, find, [](const detail::Optimum& found) { return decision_csv(found); });
}

Status run_sensitivity(Job& job) {
  const Study& study = job.read_study();
  const auto find = [&] {
    return find_sensitivity(study.data(), job.arguments.failure_by,
                            job.arguments.options.simulation, job.control);
  };
  return decide(job, study, find,
                [](const detail::Sensitivity& found) { return decision_csv(found); });
}

}  // namespace patina::commands
