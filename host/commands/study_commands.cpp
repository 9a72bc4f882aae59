// The commands simulate, solve and compare.
#include "host/analyses/compare.hpp"
#include "host/commands/commands.hpp"
#include "host/commands/exports.hpp"
#include "host/engine/runnable.hpp"
#include "host/report/pages/pages.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::commands {

Comparison compute(const Arguments& arguments, const detail::MethodCall& call) {
  return arguments.command == Command::compare ? compare_methods(*arguments.method, call)
                                               : alone(run_method(*arguments.method, call));
}

Answer lifetime_answer(const Study& study, const Comparison& outcome, bool is_compared) {
  Answer answer{is_compared ? to_json(study, outcome) : to_json(study, outcome.results.front()),
                report::lifetime_summary(study.data(), outcome.results)};
  answer.page = [study, outcome](const Control& control) {
    return report::lifetime_page(study.data(), outcome, control);
  };
  if (!is_compared) return answer;
  answer.summary.add(report::discrepancies(outcome, study.time_unit()));
  answer.verdict = report::verdict_of(outcome, study.time_unit());
  answer.mood = report::mood_of(outcome.verdict);
  answer.parts = [study, results = outcome.results] {
    std::vector<Answer> parts;
    parts.reserve(results.size());
    for (const Result& result : results)
      parts.push_back(lifetime_answer(study, alone(result), false));
    return parts;
  };
  return answer;
}

Status run_methods(Job& job) {
  const Study& study = job.read_study();
  job.start_work();
  const detail::RunContext context = job.audience.context_for(study);
  Exports exports(job, study);
  job.open_report();
  Comparison outcome;
  try {
    outcome = compute(job.arguments, {study.data(), exports.options(), job.control, &context});
  } catch (const detail::PathFault& fault) {
    exports.finish_after_fault(fault);
    throw;
  }

  const Answer answer = lifetime_answer(study, outcome, job.arguments.command == Command::compare);
  job.give(answer);
  for (const Result& result : outcome.results) {
    for (const std::string& warning : result.warnings)
      job.audience.tell("warning", result.method + ": " + warning);
  }
  exports.finish(outcome.results, outcome.partial);
  if (!outcome.partial) job.write_report(answer);
  return status_of(outcome);
}

}  // namespace patina::commands
