// --sweep, for simulate, solve, compare and maintain.
#include <fmt/format.h>

#include <algorithm>

#include "host/cli/commands.hpp"
#include "host/cli/output_files.hpp"
#include "host/cli/terminal.hpp"
#include "host/output/sweep_files.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::cli {
namespace {

/// `interrupted`, or `failed` if the computation has, leaves it without an outcome.
/// `maintenance` keeps the grids from one value to the next, where they do not depend on it.
Status run_value(const Arguments& arguments, detail::SweepRun& run, MaintenanceOptions& maintenance,
                 const Control& control) try {
  if (arguments.command == Command::maintain) {
    if (!maintenance.grids || !arguments.sweep.front().key.starts_with("maintenance"))
      maintenance = maintenance_options(arguments, run.study, control);
    run.plan = maintain(run.study, maintenance, ProgressBar().following(control));
    run.outcome = alone(run.plan->service);
  } else {
    run.outcome = compute(arguments, {run.study.data(), arguments.options, control});
  }
  if (run.outcome.partial) throw Interrupted();
  return status_of(run.outcome);
} catch (const Interrupted&) {
  run.outcome = {};
  return interrupted;
} catch (const ComputationError& error) {
  tell("error", fmt::format("{}={}: {}", arguments.sweep.front().key, run.value, error.what()));
  return failed;
}

}  // namespace

Status run_sweep(const Arguments& arguments, const StudyFile& file, const Control& control) {
  detail::Sweep sweep{arguments.sweep.front().key, {}};
  for (const detail::Setting& setting : arguments.sweep)
    sweep.runs.push_back({setting.value, file.study(setting)});
  share_default_times(sweep);
  warn(sweep.runs.front().study.warnings());
  OutputFiles files(arguments);
  detail::OutputFile* const table = files.open(arguments.csv);
  ReportFile report_file(arguments, files);

  Status status = done;
  MaintenanceOptions maintenance;
  for (detail::SweepRun& run : sweep.runs) {
    if (status != interrupted)
      status = std::max(status, run_value(arguments, run, maintenance, control));
  }
  std::erase_if(sweep.runs, [](const auto& run) { return run.outcome.results.empty(); });
  if (status == interrupted) {
    tell("note", fmt::format("interrupted after {} of {} values", sweep.runs.size(),
                             arguments.sweep.size()));
  }
  if (sweep.runs.empty()) return status;
  try {
    if (status != interrupted) estimate_changes(sweep, arguments.options.simulation, control);
  } catch (const Interrupted&) {
    status = interrupted;
  }

  answer(arguments, files, sweep_json(sweep), report::sweep_summary(sweep),
         report::sweep_in_words(sweep),
         sweep.is_compared() ? report::mood_of(sweep.verdict()) : report::Mood::plain);
  warn(sweep.warnings());
  save(table, sweep_csv(sweep), status == interrupted);
  if (status != interrupted)
    report_file.quoting(file).write([&] { return report::sweep_page(sweep); });
  return status;
}

}  // namespace patina::cli
