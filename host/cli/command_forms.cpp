#include "host/cli/command_forms.hpp"

#include <fmt/format.h>

#include <array>
#include <limits>
#include <memory>
#include <string>

#include "host/analyses/sweep.hpp"
#include "host/cli/options.hpp"
#include "host/methods/reliability/reliability.hpp"
#include "host/methods/sampling/sampling.hpp"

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

void add_report(CLI::App& command, Arguments& arguments) {
  Options(command).file("--report", arguments.report, "Write a page of HTML, with plots");
}

void add_study_file(CLI::App& command, Arguments& arguments, const std::string& help) {
  Options(command).file("study", arguments.study, help + "; - for standard input")->required();
  command
      .add_option_function<std::vector<std::string>>(
          "--set",
          [&arguments](const auto& assignments) {
            for (const std::string& one : assignments)
              arguments.settings.push_back(detail::split_setting(one, "--set"));
          },
          "Override a value of the study, such as model.threshold=0.25; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

/// After the options that it excludes, whose files would each serve one run alone.
void add_sweep(CLI::App& command, Arguments& arguments) {
  CLI::Option* const sweep = command.add_option_function<std::string>(
      "--sweep", [&arguments](const auto& text) { arguments.sweep = detail::split_sweep(text); },
      "Run once for each value, on common random numbers");
  sweep->type_name("KEY=A,B,C");
  for (const char* const name : {"--checkpoint", "--exit-times", "--trajectories", "--vtk",
                                 "--remaining-life", "--save-grids", "--save-rule"}) {
    if (CLI::Option* const other = command.get_option_no_throw(name)) sweep->excludes(other);
  }
}

void add_common(CLI::App& command, Arguments& arguments, const std::string& table) {
  Options add(command);
  command.add_flag("--json", arguments.json, "Print the result as JSON, and nothing else");
  add.file("--csv", arguments.csv, "Write " + table);
  add_report(command, arguments);
  add.count("--threads", arguments.threads, 0, 1024, "CPU threads (default: all cores)");
  add.count("--seed", arguments.options.simulation.seed, 0, any, "Of the draws (default: 1)");
}

void add_study(CLI::App& command, Arguments& arguments) {
  add_study_file(command, arguments, "The study, in TOML");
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
             {{"auto", Precision::automatic},
              {"single", Precision::float32},
              {"double", Precision::float64}},
             "Of the paths' arithmetic (default: auto, which is single where that is enough)");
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

void add_simulate(CLI::App& command, Arguments& arguments) {
  add_study(command, arguments);
  add_simulation(command, arguments);
  add_sweep(command, arguments);
}

void add_solve(CLI::App& command, Arguments& arguments) {
  add_study(command, arguments);
  std::vector<std::string_view> names{"pde", "quantization"};
  names.insert(names.end(), detail::approximation_names.begin(), detail::approximation_names.end());
  const auto solver = std::make_shared<std::size_t>();
  Options(command)
      .choice("--method", *solver, numbered<std::size_t>(names), "The solver")
      ->required();
  add_solvers(command, arguments);
  add_sweep(command, arguments);
  command.callback([&command, &arguments, solver] { take_solver(command, *solver, arguments); });
}

void add_compare(CLI::App& command, Arguments& arguments) {
  add_study(command, arguments);
  const auto curve = std::make_shared<CurveFile>();
  CLI::Option* const against =
      Options(command).file("--against", curve->path, "Judge your own solver's failure curve too");
  add_decimal_mark(command, curve->decimal_mark)->needs(against);
  add_simulation(command, arguments);
  add_solvers(command, arguments);
  add_sweep(command, arguments);
  command.callback([&arguments, curve] {
    if (!curve->path.empty()) arguments.options.against = *curve;
  });
}

void add_maintain(CLI::App& command, Arguments& arguments) {
  MaintenanceArguments& own = arguments.maintenance;
  Options add(command);
  add_study_file(command, arguments, "The study, with a [maintenance] table");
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
  add_sweep(command, arguments);
}

void add_advise(CLI::App& command, Arguments& arguments) {
  Options add(command);
  add_study_file(command, arguments, "The study, in TOML");
  add.file("rule", arguments.maintenance.rule, "From `patina maintain --save-rule`")->required();
  command
      .add_option("--state", arguments.maintenance.state,
                  "Just after a jump, such as environment=sea,loss=0.17,rate=8e-7")
      ->type_name("KEY=VALUE")
      ->required();
  command.add_flag("--json", arguments.json, "Print the answer as JSON, and nothing else");
  add_report(command, arguments);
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
             "Where the crack's known history begins (default: as the study and the readings show)")
      ->each([&crack](const std::string& start) {
        crack.prediction.start_at_initial_length = start == "initial-length";
      });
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
  add_report(command, arguments);
  Options(command).count("--repeats", arguments.repeats, 1, 1000,
                         "Timed runs of each case (default: 5)");
  Options(command).count("--threads", arguments.threads, 0, 1024,
                         "CPU threads (default: all cores)");
}

void add_devices(CLI::App& command, Arguments& arguments) {
  command.add_flag("--json", arguments.json, "Print them as JSON");
}

void add_example(CLI::App& command, Arguments& arguments) {
  command.add_option("name", arguments.example, "The one to print");
}

constexpr std::array<CommandForm, 11> forms{{
    {Command::simulate, "simulate", "Simulate a study's lifetimes", add_simulate,
     "corrosion.toml --paths 1e8 --set model.threshold=0.25"},
    {Command::solve_pde, "solve", "Solve a study with a reference solver", add_solve,
     "corrosion.toml --method pde --sweep model.threshold=0.1,0.2,0.3"},
    {Command::compare, "compare", "Run all methods, and judge their agreement", add_compare,
     "corrosion.toml --report corrosion.html"},
    {Command::maintain, "maintain", "Find the best time to intervene", add_maintain,
     "maintenance.toml --save-rule part.rule"},
    {Command::advise, "advise", "Apply a saved rule to an observed state", add_advise,
     "maintenance.toml part.rule --state environment=sea,loss=0.17,rate=8e-7"},
    {Command::fit, "fit", "Fit a crack model to measured curves", add_fit,
     "specimens.csv --stress-range 48.28 --width 152.4 --output mine.toml"},
    {Command::predict, "predict", "Predict a crack's life from its readings", add_predict,
     "crack.toml --inspections inspections.csv --risk 1e-4"},
    {Command::crossvalidate, "crossvalidate", "Score such predictions, leaving one specimen out",
     add_crossvalidate, "specimens.csv --stress-range 48.28 --width 152.4 --observed 10"},
    {Command::bench, "bench", "Time fixed workloads on each GPU and the CPU", add_bench,
     "--repeats 1 --json"},
    {Command::devices, "devices", "Show the GPUs and the CPU that were found", add_devices,
     "--json"},
    {Command::example, "example", "List the examples, or print one", add_example,
     "corrosion > corrosion.toml"},
}};

}  // namespace

std::span<const CommandForm> command_forms() { return forms; }

}  // namespace patina::cli
