#include "host/cli/program.hpp"

#include <atomic>
#include <csignal>
#include <exception>

#include "host/cli/arguments.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/shared_run.hpp"
#include "host/cli/terminal.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

std::atomic<bool> stop_flag = false;

/// From here on a signal asks for the result so far, and a failed write is an error to report.
Control start_work(const Arguments& arguments) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto previous = std::signal(signal, [](int) { stop_flag = true; });
    if (signal == SIGHUP && previous == SIG_IGN) static_cast<void>(std::signal(signal, SIG_IGN));
  }
  for (const int signal : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(signal, SIG_IGN));
  return {arguments.threads, &stop_flag};
}

Status run_study(const Arguments& arguments, const Ranks& ranks) {
  const StudyFile file(arguments);
  if (!arguments.sweep.empty()) return run_sweep(arguments, file, start_work(arguments));
  const Study study = file.study();
  warn(study.warnings());
  const Control control = start_work(arguments);
  switch (arguments.command) {
    case Command::advise: return run_advise(arguments, file, study);
    case Command::maintain: return run_maintain(arguments, file, study, control);
    default: return run_methods(arguments, file, study, control, shared_context(ranks, study));
  }
}

/// The first rank takes the first GPU of its node, and says so if the others will be idle.
void settle_among(const Ranks& ranks, Arguments& arguments) {
  if (ranks.size == 1) {
    if (!is_one_of_several_tasks()) return;
    return tell("warning",
                std::string("this is one of several tasks, but ") +
                    (Ranks::has_mpi ? "MPI has not joined them" : "this build has no MPI") +
                    ", so each does its whole command alone. Give each its own --first-path and "
                    "files, or start a build with MPI by mpiexec or by srun --mpi=pmix.");
  }
  if (arguments.command != Command::simulate || !arguments.method->is_plain() ||
      !arguments.sweep.empty())
    return tell("note", "ranks share only a plain `simulate`, so the first works alone.");
  if (arguments.study == "-")
    throw InputError("only one rank would get a study from standard input. Name a file.");
  take_gpu_of_rank(ranks, arguments.options.simulation);
}

Status run_command(const Arguments& arguments, const Ranks& ranks) {
  const auto on_measurements = [&](auto command) {
    const Measurements measurements = read_and_describe(arguments.crack);
    command(arguments, measurements, start_work(arguments));
    return done;
  };
  switch (arguments.command) {
    case Command::fit: return on_measurements(run_fit);
    case Command::predict: return on_measurements(run_predict);
    case Command::crossvalidate: return on_measurements(run_crossvalidate);
    case Command::bench: return run_bench(arguments, start_work(arguments));
    case Command::example: print(example_text(arguments.example)); return done;
    case Command::devices: print(describe_devices(arguments.json)); return done;
    default: return run_study(arguments, ranks);
  }
}

Status run_first(int argc, const char* const* argv, const Ranks& ranks) {
  try {
    std::optional<Arguments> arguments = parse_arguments(argc, argv);
    if (arguments) settle_among(ranks, *arguments);
    const Status status = arguments ? run_command(*arguments, ranks) : done;
    check_printing();
    return status;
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

}  // namespace

int run_program(int argc, const char* const* argv) {
  reserve_standard_streams();
  const Ranks ranks;
  if (ranks.rank > 0) {
    start_work({});  // the first rank ends the run
    serve_batches(ranks, argc, argv);
    return done;
  }
  const Status status = run_first(argc, argv, ranks);
  ranks.broadcast({});
  return status;
}

}  // namespace patina::cli
