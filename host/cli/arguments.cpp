#include "host/cli/arguments.hpp"

#include <fmt/format.h>

#include <limits>
#include <string>

#include "host/cli/options.hpp"
#include "host/reliability/reliability.hpp"
#include "host/sampling/sampling.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();

/// The values of an enumeration, by their names in its order.
template <class Value>
std::vector<std::pair<std::string, Value>> numbered(std::span<const std::string_view> names) {
  std::vector<std::pair<std::string, Value>> choices;
  for (const std::string_view name : names)
    choices.emplace_back(name, static_cast<Value>(choices.size()));
  return choices;
}

void add_common(CLI::App& command, Arguments& arguments, const std::string& table) {
  Options add(command);
  command.add_flag("--json", arguments.json, "Print the result as JSON, and nothing else");
  add.file("--csv", arguments.csv, "Write " + table);
  add.count("--threads", arguments.threads, 0, 1024, "CPU threads (default: all cores)");
  add.count("--seed", arguments.options.simulation.seed, 0, any, "Of the draws (default: 1)");
}

void add_study(CLI::App& command, Arguments& arguments) {
  Options(command).file("study", arguments.study, "The study, in TOML")->required();
  add_common(command, arguments, "the failure curve");
}

CLI::Option* add_decimal_mark(CLI::App& command, std::optional<char>& mark) {
  return Options(command).choice("--decimal-mark", mark, {{"point", '.'}, {"comma", ','}},
                                 "Of the table, if it leaves a doubt");
}

void add_sampling(CLI::App& command, SimulationOptions& options, std::string_view paths,
                  std::string_view target) {
  Options add(command);
  add.count("--paths", options.paths, 1, 100'000'000'000'000,
            fmt::format("Paths to simulate (default: {}); with --target-error, the most", paths));
  add.fraction("--target-error", options.target_error,
               fmt::format("Stop at this relative error, in {}", target));
  add.choice("--backend", options.backend,
             {{"auto", Backend::automatic}, {"cuda", Backend::cuda}, {"cpu", Backend::cpu}},
             "Where to simulate (default: auto)");
  add.choice("--precision", options.precision,
             {{"single", Precision::float32}, {"double", Precision::float64}},
             "Of the paths' arithmetic (default: single)");
  add.count("--gpu", options.gpu, 0, 1023, "Use this GPU alone (default: all, or one a rank)");
  add.count("--first-path", options.first_path, 0, any, "Index of the first path (default: 0)");
  add.count("--batch", options.batch, 1, any, "Paths a launch (default: about 50 ms of work)");
  command.add_option("--simd", options.simd, "Instruction set; `patina devices` lists them");
}

void add_simulation(CLI::App& command, Arguments& arguments) {
  add_sampling(command, arguments.options.simulation, "1e7", "the mean and at the study's times");
  Options add(command);
  add.choice("--method", arguments.options.simulation.method,
             numbered<SamplingMethod>(detail::sampling_method_names),
             "How to sample (default: monte-carlo); auto also finds rare failures");
  add.file("--checkpoint", arguments.options.simulation.checkpoint,
           "Save to it about once a second, and resume from it if it is there");
  add.file("--exit-times", arguments.exit_times, "Write every path's exit time");
  CLI::Option* const trajectories =
      add.file("--trajectories", arguments.trajectories, "Write the first paths in full");
  add.count("--trajectory-count", arguments.trajectory_count, 1, 100'000, "How many (default: 10)")
      ->needs(trajectories);
}

void add_solvers(CLI::App& command, Arguments& arguments) {
  Options add(command);
  add.fraction("--tolerance", arguments.options.pde.tolerance,
               "PDE: relative error of the mean (default: 1e-4)");
  add.file("--remaining-life", arguments.remaining_life,
           "PDE: write the mean remaining life against state");
  add.count("--points", arguments.options.quantization.points, 4, 20'000,
            "Quantization: points in each grid (default: 500)");
  add.choice("--search", arguments.options.quantization.searches_on_gpu,
             {{"host", false}, {"cuda", true}},
             "Quantization: where to find nearest points (default: host)");
  add.count("--max-iterations", arguments.options.reliability.max_iterations, 1, 100'000,
            "Limit states: of one search for a design point (default: 100)");
  add.count("--starts", arguments.options.reliability.starts, 1, 100'000,
            "Limit states: the most searches (default: 128, or 1 if g is costly)");
  add.positive("--time-step", arguments.options.reliability.time_step,
               "PHI2: between its two times (default: from the correlation length)");
  add.file("--vtk", arguments.vtk,
           "Plates: write the fields at the last design point, for ParaView");
}

void add_solve(CLI::App& command, Arguments& arguments, std::size_t& solver) {
  add_study(command, arguments);
  std::vector<std::string_view> names{"pde", "quantization"};
  names.insert(names.end(), detail::approximation_names.begin(), detail::approximation_names.end());
  Options(command)
      .choice("--method", solver, numbered<std::size_t>(names), "The solver")
      ->required();
  add_solvers(command, arguments);
}

void add_maintain(CLI::App& command, Arguments& arguments) {
  MaintenanceArguments& own = arguments.maintenance;
  Options add(command);
  add.file("study", arguments.study, "The study, with a [maintenance] table")->required();
  add_common(command, arguments, "the law of the intervention's date");
  add.choice("--rule", own.options.rule,
             {{"flow", RuleKind::flow}, {"projection", RuleKind::projection}},
             "Follow the observed state's own flow, or its grid point's (default: flow)");
  CLI::Option* const points = add.count("--points", own.options.points, 4, 20'000,
                                        "In the grid of each mode (default: 1000)");
  add.fraction("--confidence", own.options.confidence,
               "That no maintenance is needed before the latest date (default: 0.95)");
  add.file("--grids", own.grids, "Use saved grids")->excludes(points);
  add.file("--save-grids", own.save_grids, "Write the grids, which serve any reward");
  add.file("--save-rule", own.save_rule, "Write the rule, for `patina advise`");
  add_sampling(command, arguments.options.simulation, "1e6", "the policy value");
}

void add_advise(CLI::App& command, Arguments& arguments) {
  Options add(command);
  add.file("study", arguments.study, "The study, in TOML")->required();
  add.file("rule", arguments.maintenance.rule, "From `patina maintain --save-rule`")->required();
  command
      .add_option("--state", arguments.maintenance.state,
                  "Just after a jump, such as environment=sea,loss=0.17,rate=8e-7")
      ->type_name("KEY=VALUE")
      ->required();
  command.add_flag("--json", arguments.json, "Print the answer as JSON, and nothing else");
}

void add_table(CLI::App& command, TableOptions& table) {
  command.add_option("--columns", table.columns,
                     "What the table's columns hold, such as specimen,cycles,length");
  command.add_option("--length-unit", table.length_unit, "Of the table: mm, cm, m, um or in");
  command.add_option("--cycle-unit", table.cycle_unit,
                     "Of the table: cycles, kilocycles or megacycles");
  add_decimal_mark(command, table.decimal_mark);
}

void add_fitting(CLI::App& command, CrackArguments& crack) {
  Options add(command);
  add.file("data", crack.measurements, "The specimens' crack lengths against cycles")->required();
  add.positive("--stress-range", crack.fit.stress_range, "In MPa")->required();
  add.positive("--width", crack.fit.width, "Of the plate, in mm")->required();
  add.positive("--initial-length", crack.fit.initial_length,
               "At cycle 0, in mm (default: from the first readings)");
  add.choice("--model", crack.fit.model,
             {{"by-length", JumpModel::by_length}, {"exponential", JumpModel::exponential}},
             "The law of the change of regime (default: by-length)");
  add.count("--modes", crack.fit.modes, 2, 1000, "At most (default: 40)");
}

void add_updating(CLI::App& command, PredictionOptions& options) {
  Options add(command);
  add.choice("--updating", options.updating,
             {{"bayesian", Updating::bayesian}, {"forced-jump", Updating::forced_jump}},
             "How readings update the model (default: bayesian)");
  add.positive("--measurement-error", options.measurement_error,
               "The sd of a reading, in mm (default: as fitted)");
}

void add_fit(CLI::App& command, Arguments& arguments) {
  CrackArguments& crack = arguments.crack;
  add_fitting(command, crack);
  Options(command).positive("--critical-length", crack.fit.critical_length,
                            "At failure, in mm (default: the longest reading)");
  Options(command).file("--output", crack.output, "Write the study");
  add_table(command, crack.table);
  add_common(command, arguments, "the table of fits");
}

void add_predict(CLI::App& command, Arguments& arguments) {
  CrackArguments& crack = arguments.crack;
  Options add(command);
  add_study(command, arguments);
  add.file("--inspections", crack.measurements, "The crack's lengths against cycles")->required();
  command.add_option("--specimen", crack.specimen, "Its name, if the table has several");
  add.count("--observed", crack.observed, 0, 1'000'000'000, "Use only so many first readings");
  add_updating(command, crack.prediction);
  add.choice("--start", crack.prediction.start_at_first_reading,
             {{"initial-length", false}, {"first-reading", true}},
             "Where the crack's known history begins (default: initial-length, at cycle 0)");
  add.fraction("--risk", crack.prediction.risk,
               "Of failure before the next inspection (default: 0.001)");
  add.file("--bundle", crack.bundle, "Write the bundle of future curves");
  add.count("--curves", crack.prediction.curves, 0, 10'000, "In the bundle (default: 100)");
  add_table(command, crack.table);
}

void add_crossvalidate(CLI::App& command, Arguments& arguments) {
  CrackArguments& crack = arguments.crack;
  add_fitting(command, crack);
  Options(command)
      .count("--observed", crack.observed, 0, 1'000'000'000,
             "The readings that each prediction sees")
      ->required();
  add_updating(command, crack.prediction);
  add_table(command, crack.table);
  add_common(command, arguments, "each specimen's scores");
}

void add_bench(CLI::App& command, Arguments& arguments) {
  command.add_flag("--json", arguments.json, "Print the results and the hardware as JSON");
  Options(command).count("--repeats", arguments.repeats, 1, 1000,
                         "Timed runs of each case (default: 5)");
  Options(command).count("--threads", arguments.threads, 0, 1024,
                         "CPU threads (default: all cores)");
}

void take_solver(const CLI::App& solve, std::size_t solver, Arguments& arguments) {
  const Command method = arguments.command = solver == 0   ? Command::solve_pde
                                             : solver == 1 ? Command::solve_quantization
                                                           : Command::solve_reliability;
  if (solver > 1) arguments.options.reliability.method = static_cast<Approximation>(solver - 2);
  const auto only_for = [&](const char* option, Command owner, const char* name) {
    if (method == owner || solve.count(option) == 0) return;
    throw InputError(fmt::format("{} applies to --method {} alone. Leave it out.", option, name));
  };
  only_for("--tolerance", Command::solve_pde, "pde");
  only_for("--remaining-life", Command::solve_pde, "pde");
  only_for("--points", Command::solve_quantization, "quantization");
  only_for("--search", Command::solve_quantization, "quantization");
  only_for("--max-iterations", Command::solve_reliability, "form and its kin");
  only_for("--starts", Command::solve_reliability, "form and its kin");
  if (arguments.options.reliability.method < Approximation::phi2 && solve.count("--time-step") > 0)
    throw InputError("--time-step applies to --method phi2 and phi2-classic alone. Leave it out.");
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  CLI::App app("Lifetimes of degrading structures, by Monte Carlo on GPUs and CPUs.", "patina");
  app.set_version_flag("--version", fmt::format("patina {}", version()));
  app.require_subcommand(0, 1);
  app.footer(
      "Exit status: 0 done, 1 failed or not converged, 2 bad input, 3 the methods disagree, "
      "130 interrupted.");

  CLI::App& simulate = *app.add_subcommand("simulate", "Simulate a study's lifetimes");
  add_study(simulate, arguments);
  add_simulation(simulate, arguments);

  CLI::App& solve = *app.add_subcommand("solve", "Solve a study with a reference solver");
  std::size_t solver = 0;
  add_solve(solve, arguments, solver);

  CLI::App& compare = *app.add_subcommand("compare", "Run all methods, and judge their agreement");
  OptionalPath against;
  std::optional<char> decimal_mark;
  add_study(compare, arguments);
  CLI::Option* const against_option =
      Options(compare).file("--against", against, "Judge your own solver's failure curve too");
  add_decimal_mark(compare, decimal_mark)->needs(against_option);
  add_simulation(compare, arguments);
  add_solvers(compare, arguments);

  const auto add_command = [&](const char* name, const char* help, Command command, auto add) {
    CLI::App& added = *app.add_subcommand(name, help);
    added.callback([&arguments, command] { arguments.command = command; });
    add(added, arguments);
  };
  add_command("maintain", "Find the best time to intervene", Command::maintain, add_maintain);
  add_command("advise", "Apply a saved rule to an observed state", Command::advise, add_advise);
  add_command("fit", "Fit a crack model to measured curves", Command::fit, add_fit);
  add_command("predict", "Predict a crack's life from its readings", Command::predict, add_predict);
  add_command("crossvalidate", "Score such predictions, leaving one specimen out",
              Command::crossvalidate, add_crossvalidate);
  add_command("bench", "Time fixed workloads on each GPU and the CPU", Command::bench, add_bench);

  app.add_subcommand("devices", "Show the GPUs and the CPU that were found")
      ->add_flag("--json", arguments.json, "Print them as JSON");

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& answered) {
    app.exit(answered);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    const auto used = app.get_subcommands();
    throw InputError(fmt::format("{}. See `patina {}--help`.", error.what(),
                                 used.empty() ? "" : used.front()->get_name() + " "));
  }
  if (app.get_subcommands().empty()) {
    throw InputError(
        "name a command: simulate, solve, compare, maintain, advise, fit, predict, crossvalidate, "
        "bench or devices. See `patina --help`.");
  }

  if (simulate.parsed()) arguments.command = Command::simulate;
  if (compare.parsed()) arguments.command = Command::compare;
  if (solve.parsed()) take_solver(solve, solver, arguments);
  arguments.options.quantization.seed = arguments.options.simulation.seed;
  arguments.crack.fit.seed = arguments.crack.prediction.seed = arguments.options.simulation.seed;
  if (against) arguments.options.against = CurveFile{*against, decimal_mark};
  return arguments;
}

}  // namespace patina::cli
