// The commands simulate, solve and compare.
#include "host/analyses/compare.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/exports.hpp"
#include "host/cli/output_files.hpp"
#include "host/cli/terminal.hpp"
#include "host/engine/runnable.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::cli {

Comparison compute(const Arguments& arguments, const detail::MethodCall& call) {
  ProgressBar bar;
  const detail::MethodCall shown{call.study, call.options, bar.following(call.control),
                                 call.context};
  return arguments.command == Command::compare ? compare_methods(*arguments.method, shown)
                                               : alone(run_method(*arguments.method, shown));
}

Status run_methods(const Arguments& arguments, const StudyFile& file, const Study& study,
                   const Control& control, const detail::RunContext& context) {
  OutputFiles files(arguments);
  Exports exports(arguments, study, files);
  ReportFile report_file(arguments, files);
  Comparison outcome;
  try {
    outcome = compute(arguments, {study.data(), exports.options(control), control, &context});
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
