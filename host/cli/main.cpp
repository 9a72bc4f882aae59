// The program: runs one command, and turns its outcome into an exit status.
#include <algorithm>
#include <atomic>
#include <csignal>
#include <exception>

#include "host/api/simulation.hpp"
#include "host/cli/arguments.hpp"
#include "host/cli/benchmark.hpp"
#include "host/cli/crack_commands.hpp"
#include "host/cli/devices.hpp"
#include "host/cli/exports.hpp"
#include "host/cli/maintenance_commands.hpp"
#include "host/cli/shared_run.hpp"
#include "host/cli/summary.hpp"
#include "host/cli/terminal.hpp"
#include "host/cli/verdict.hpp"
#include "host/engine/runnable.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

enum Status { done = 0, failed = 1, bad_input = 2, disagreement = 3, interrupted = 130 };

std::atomic<bool> stop_flag = false;

/// From here on a signal asks for the result so far, and a failed write is an error to report.
void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto previous = std::signal(signal, [](int) { stop_flag = true; });
    if (signal == SIGHUP && previous == SIG_IGN) static_cast<void>(std::signal(signal, SIG_IGN));
  }
  for (const int signal : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(signal, SIG_IGN));
}

/// A single result comes as a comparison with nothing else in it.
Comparison compute(Command command, const Study& study, const ComparisonOptions& options,
                   const Control& quiet, const Ranks& ranks) {
  ProgressBar bar;
  const Control control = bar.following(quiet);
  if (command == Command::compare) return compare(study, options, control);
  Comparison alone;
  if (command == Command::simulate)
    alone.results = {simulate_in(shared_context(ranks, study), study, options.simulation, control)};
  if (command == Command::solve_pde) alone.results = {solve_pde(study, options.pde, control)};
  if (command == Command::solve_quantization)
    alone.results = {solve_quantization(study, options.quantization, control)};
  if (command == Command::solve_reliability)
    alone.results = {solve_reliability(study, options.reliability, control)};
  alone.partial = alone.results.front().partial;
  return alone;
}

std::string answer(const Arguments& arguments, const Study& study, const Comparison& outcome) {
  const bool compared = arguments.command == Command::compare;
  if (arguments.json) {
    return (compared ? to_json(study, outcome) : to_json(study, outcome.results.front())) + '\n';
  }
  return printable(summary(study.data(), outcome.results) +
                   (compared ? '\n' + explain_verdict(outcome, study.time_unit()) : ""));
}

Status run_methods(const Arguments& arguments, const Study& study, const Control& control,
                   const Ranks& ranks) {
  Exports exports(arguments, study);
  Comparison outcome;
  try {
    outcome = compute(arguments.command, study, exports.options(), control, ranks);
  } catch (const detail::PathFault&) {
    exports.finish_after_fault(control);
    throw;
  }

  if (!exports.takes_standard_output()) print(answer(arguments, study, outcome));
  for (const Result& result : outcome.results) {
    for (const std::string& warning : result.warnings) {
      tell("warning", result.method + ": " + warning);
    }
  }
  exports.finish(outcome.results, outcome.partial, control);

  if (outcome.partial) return interrupted;
  if (outcome.verdict == Verdict::disagree) return disagreement;
  if (arguments.command == Command::compare)
    return outcome.verdict == Verdict::agree ? done : failed;
  return outcome.results.front().converged ? done : failed;
}

Status run_study(const Arguments& arguments, const Ranks& ranks) {
  const Study study = Study::read(arguments.study);
  warn(study.warnings());
  catch_signals();
  const Control control{arguments.threads, &stop_flag};
  if (arguments.command == Command::advise) {
    run_advise(arguments, study);
    return done;
  }
  if (arguments.command != Command::maintain) return run_methods(arguments, study, control, ranks);
  const Result service = run_maintain(arguments, study, control);
  if (service.partial) return interrupted;
  return service.converged ? done : failed;
}

Status run_bench(const Arguments& arguments) {
  catch_signals();
  const Benchmark benchmark = [&] {
    ProgressBar bar;
    return run_benchmark(arguments.repeats, bar.following({arguments.threads, &stop_flag}));
  }();
  print(arguments.json ? benchmark.json : printable(benchmark.text));
  return benchmark.is_right ? done : disagreement;
}

/// The first rank takes the first GPU of its node, and says so if the others will be idle.
void settle_among(const Ranks& ranks, Arguments& arguments) {
  if (ranks.size == 1) return;
  SimulationOptions& options = arguments.options.simulation;
  if (!ranks.can_share)
    return tell("note", "this build has no MPI, so the first rank works alone.");
  if (arguments.command != Command::simulate || options.method != SamplingMethod::monte_carlo)
    return tell("note", "ranks share only a plain `simulate`, so the first works alone.");
  options.gpu = options.gpu.value_or(ranks.rank_on_node);
}

Status run_command(const Arguments& arguments, const Ranks& ranks) {
  const auto on_measurements = [&](auto command) {
    const Measurements measurements = read_and_describe(arguments.crack);
    catch_signals();
    command(arguments, measurements, Control{arguments.threads, &stop_flag});
    return done;
  };
  switch (arguments.command) {
    case Command::fit: return on_measurements(run_fit);
    case Command::predict: return on_measurements(run_predict);
    case Command::crossvalidate: return on_measurements(run_crossvalidate);
    case Command::bench: return run_bench(arguments);
    case Command::devices: print(describe_devices(arguments.json)); return done;
    default: return run_study(arguments, ranks);
  }
}

Status run_first(int argc, const char* const* argv, const Ranks& ranks) {
  try {
    std::optional<Arguments> arguments = parse_arguments(argc, argv);
    if (!arguments) return done;
    settle_among(ranks, *arguments);
    return run_command(*arguments, ranks);
  } catch (const InputError& error) {
    tell("error", error.what());
    return bad_input;
  } catch (const Interrupted&) {
    tell("error", "interrupted before it was done");
    return interrupted;
  } catch (const std::exception& error) {
    tell("error", error.what());
    return failed;
  }
}

Status run(int argc, const char* const* argv) {
  const Ranks ranks;
  if (ranks.rank > 0) {
    catch_signals();  // the first rank ends the run
    serve_batches(ranks, argc, argv);
    return done;
  }
  const Status status = run_first(argc, argv, ranks);
  ranks.broadcast({});
  return status;
}

}  // namespace
}  // namespace patina::cli

int main(int argc, char** argv) { return patina::cli::run(argc, argv); }
