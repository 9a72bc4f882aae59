// --sweep, for simulate, solve, compare and maintain.
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "host/commands/commands.hpp"
#include "host/output/sweep_files.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {
namespace {

/// `interrupted`, or `failed` if the computation has, leaves it without an outcome.
/// `maintenance` keeps the grids from one value to the next, where they do not depend on it.
Status run_value(const Job& job, detail::SweepRun& run, MaintenanceOptions& maintenance) try {
  const Arguments& arguments = job.arguments;
  if (arguments.command == Command::maintain) {
    if (!maintenance.grids || !arguments.sweep.front().key.starts_with("maintenance"))
      maintenance = maintenance_options(job, run.study);
    run.plan = maintain(run.study, maintenance, job.control);
    run.outcome = alone(run.plan->service);
  } else {
    run.outcome = compute(arguments, {run.study.data(), arguments.options, job.control});
  }
  if (run.outcome.partial) throw Interrupted();
  return status_of(run.outcome);
} catch (const Interrupted&) {
  run.outcome = {};
  return interrupted;
} catch (const ComputationError& error) {
  job.audience.tell(
      "error", fmt::format("{}={}: {}", job.arguments.sweep.front().key, run.value, error.what()));
  return failed;
}

Answer sweep_answer(const std::shared_ptr<const detail::Sweep>& sweep) {
  const auto parts = [sweep] {
    std::vector<Answer> all;
    for (const detail::SweepRun& run : sweep->runs) {
      all.push_back(run.plan ? plan_answer(run.study, *run.plan)
                             : lifetime_answer(run.study, run.outcome, sweep->is_compared()));
    }
    return all;
  };
  return {sweep_json(*sweep),
          report::sweep_summary(*sweep),
          report::sweep_in_words(*sweep),
          sweep->is_compared() ? report::mood_of(sweep->verdict()) : report::Mood::plain,
          [sweep](const Control&) { return report::sweep_page(*sweep); },
          parts};
}

}  // namespace

Status run_sweep(Job& job) {
  const Arguments& arguments = job.arguments;
  const StudyFile& file = job.request.study_file();
  job.start_work();
  const auto shared =
      std::make_shared<detail::Sweep>(detail::Sweep{arguments.sweep.front().key, {}});
  detail::Sweep& sweep = *shared;
  for (const detail::Setting& setting : arguments.sweep)
    sweep.runs.push_back({setting.value, file.study_with(setting)});
  share_default_times(sweep);
  share_program(sweep, *file.variants());
  for (const detail::SweepRun& run : sweep.runs) job.files.protect_tables_of(run.study);
  job.audience.warn(sweep.runs.front().study.warnings());
  detail::OutputFile* const table = job.files.open(arguments.csv);
  job.open_report();

  Status status = done;
  MaintenanceOptions maintenance;
  for (detail::SweepRun& run : sweep.runs) {
    if (status != interrupted) status = std::max(status, run_value(job, run, maintenance));
  }
  std::erase_if(sweep.runs, [](const auto& run) { return run.outcome.results.empty(); });
  if (status == interrupted) {
    job.audience.tell("note", fmt::format("interrupted after {} of {} values", sweep.runs.size(),
                                          arguments.sweep.size()));
  }
  if (sweep.runs.empty()) return status;
  try {
    if (status != interrupted) estimate_changes(sweep, arguments.options.simulation, job.control);
  } catch (const Interrupted&) {
    status = interrupted;
  }

  const Answer answer = sweep_answer(shared);
  job.give(answer);
  job.audience.warn(sweep.warnings());
  job.save(table, sweep_csv(sweep), status == interrupted);
  if (status != interrupted) job.write_report(answer);
  return status;
}

}  // namespace patina::commands
