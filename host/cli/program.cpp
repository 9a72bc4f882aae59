#include "host/cli/program.hpp"

#include <atomic>
#include <csignal>
#include <exception>

#include "host/cli/arguments.hpp"
#include "host/cli/example_command.hpp"
#include "host/cli/shared_run.hpp"
#include "host/cli/terminal.hpp"
#include "host/commands/request.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

using commands::Status;
using enum Status;

std::atomic<bool> stop_flag = false;

/// From here on a signal asks for the result so far, and a failed write is an error to report.
void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto previous = std::signal(signal, [](int) { stop_flag = true; });
    if (signal == SIGHUP && previous == SIG_IGN) static_cast<void>(std::signal(signal, SIG_IGN));
  }
  for (const int signal : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(signal, SIG_IGN));
}

class Terminal final : public commands::Audience {
 public:
  Terminal(const Ranks& ranks, bool prints_json) : ranks_(ranks), prints_json_(prints_json) {}

  Control start_work(int threads) override {
    catch_signals();
    return {threads, &stop_flag,
            [this](std::string_view task, double share) { bar_.show(task, share); }};
  }

  void tell(std::string_view kind, std::string_view text) override {
    bar_.erase();
    cli::tell(kind, text);
  }

  void take(const commands::Answer& answer, bool is_output_taken) override {
    bar_.erase();
    if (is_output_taken) return;
    if (prints_json_) return print(answer.json + '\n');
    print(report::printable(answer.summary.text()) +
          (answer.verdict.empty() ? "" : '\n' + highlighted(answer.verdict, answer.mood) + '\n'));
  }

  bool reads_json() const override { return prints_json_; }

  detail::RunContext context_for(const Study& study) override {
    return shared_context(ranks_, study);
  }

 private:
  const Ranks& ranks_;
  bool prints_json_;
  ProgressBar bar_;
};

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
  if (arguments.command != Command::simulate || !arguments.method->is_shared ||
      !arguments.sweep.empty())
    return tell(
        "note",
        "ranks share only `simulate` by plain paths or populations, so the first works alone.");
  if (arguments.study == "-")
    throw InputError("only one rank would get a study from standard input. Name a file.");
  if (arguments.each == "-")
    throw InputError("only one rank would get a table from standard input. Name a file.");
  take_gpu_of_rank(ranks, arguments.options.simulation);
}

Status run_in_terminal(const Arguments& arguments, const Ranks& ranks) {
  if (arguments.command == Command::example) {
    print(example_text(arguments.example));
    return done;
  }
  commands::Request request{arguments};
  Terminal terminal(ranks, arguments.json);
  return run_command(request, terminal);
}

Status run_first(int argc, const char* const* argv, const Ranks& ranks) {
  try {
    std::optional<Arguments> arguments = parse_arguments(argc, argv);
    if (arguments) settle_among(ranks, *arguments);
    const Status status = arguments ? run_in_terminal(*arguments, ranks) : done;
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
    catch_signals();  // the first rank ends the run
    serve_batches(ranks, argc, argv);
    return done;
  }
  const Status status = run_first(argc, argv, ranks);
  ranks.broadcast({});
  return status;
}

}  // namespace patina::cli
