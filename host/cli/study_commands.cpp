#include "host/cli/study_commands.hpp"

#include "host/api/simulation.hpp"
#include "host/cli/exports.hpp"
#include "host/cli/report_file.hpp"
#include "host/cli/terminal.hpp"
#include "host/engine/runnable.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/lifetime_summary.hpp"
#include "host/report/text/verdict.hpp"

namespace patina::cli {

Comparison compute(Command command, const Study& study, const ComparisonOptions& options,
                   const Control& quiet, const detail::RunContext& context) {
  ProgressBar bar;
  const Control control = bar.following(quiet);
  switch (command) {
    case Command::compare: return compare(study, options, control);
    case Command::solve_pde: return alone(solve_pde(study, options.pde, control));
    case Command::solve_quantization:
      return alone(solve_quantization(study, options.quantization, control));
    case Command::solve_reliability:
      return alone(solve_reliability(study, options.reliability, control));
    default: return alone(simulate_in(context, study, options.simulation, control));
  }
}

Status run_methods(const Arguments& arguments, const StudyFile& file, const Study& study,
                   const Control& control, const detail::RunContext& context) {
  OutputFiles files(arguments);
  Exports exports(arguments, study, files);
  ReportFile report_file(arguments, files);
  Comparison outcome;
  try {
    outcome = compute(arguments.command, study, exports.options(control), control, context);
  } catch (const detail::PathFault& fault) {
    exports.finish_after_fault(fault, control);
    throw;
  }

  const std::string& unit = study.time_unit();
  report::Summary summary = report::lifetime_summary(study.data(), outcome.results);
  if (arguments.command == Command::compare) {
    answer(arguments, files, to_json(study, outcome),
           summary.add(report::discrepancies(outcome, unit)), report::verdict_of(outcome, unit),
           report::mood_of(outcome.verdict));
  } else {
    answer(arguments, files, to_json(study, outcome.results.front()), summary);
  }
  for (const Result& result : outcome.results) {
    for (const std::string& warning : result.warnings)
      tell("warning", result.method + ": " + warning);
  }
  exports.finish(outcome.results, outcome.partial, control);
  if (outcome.partial) return interrupted;
  report_file.quoting(file).write([&] {
    return report::lifetime_page(outcome,
                                 {study, arguments.options, ProgressBar().following(control)});
  });
  return status_of(outcome);
}

}  // namespace patina::cli
