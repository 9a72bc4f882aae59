#include "host/api/commands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "host/analyses/sweep.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();

/// The arguments begin with the library's defaults, so the help can quote them.
template <class Value>
std::string with_default(std::string_view help, const Value& value) {
  return fmt::format("{} (default: {})", help, value);
}

Option& add_method(OptionTable& add, Arguments& arguments, bool of_samplers,
                   const std::string& help) {
  std::vector<std::pair<std::string, const Method*>> choices;
  for (const Method& method : methods()) {
    if ((method.role == MethodRole::sampler) == of_samplers)
      choices.emplace_back(method.name, &method);
  }
  return add.choice("--method", arguments.method, choices, help);
}

void add_report(OptionTable& add, Arguments& arguments) {
  add.file("--report", arguments.report, "Write a page of HTML, with plots");
}

void add_threads(OptionTable& add, Arguments& arguments) {
  add.count("--threads", arguments.threads, 0, 1024, "CPU threads (default: all cores)");
}

Option& add_settings(OptionTable& add, Arguments& arguments) {
  return add.add("--set", Option::list, "KEY=VALUE",
                 "Override a value of the study, such as model.threshold=0.25; may be repeated",
                 [&arguments](const OptionValue& one) {
                   arguments.settings.push_back(split_setting(std::get<std::string>(one), "--set"));
                 });
}

void add_study_file(OptionTable& add, Arguments& arguments, const std::string& help) {
  add.file("study", arguments.study, help + "; - for standard input").required();
  add_settings(add, arguments);
}

void add_sweep(OptionTable& add, Arguments& arguments) {
  for (Option& option : add.rows) {
    if (option.serves_one_run) option.excludes = "--sweep";
  }
  add.add("--sweep", Option::text, "KEY=A,B,C", "Run once for each value, on common random numbers",
          [&arguments](const OptionValue& all) {
            arguments.sweep = split_sweep(std::get<std::string>(all));
          });
}

void add_common(OptionTable& add, Arguments& arguments, const std::string& table) {
  add.flag("--json", arguments.json, "Print the result as JSON, and nothing else");
  add.file("--csv", arguments.csv, "Write " + table);
  add_report(add, arguments);
  add_threads(add, arguments);
  std::uint64_t& seed = arguments.options.simulation.seed;
  add.count("--seed", seed, 0, any, with_default("Of the draws", seed));
}

void add_study(OptionTable& add, Arguments& arguments) {
  add_study_file(add, arguments, "The study, in TOML");
  add_common(add, arguments, "the failure curve");
}

/// Of the table that the option `needs` names, if it names one.
void add_saved_form(OptionTable& add, std::optional<char>& mark, std::string& sheet,
                    const std::string& needs) {
  add.choice("--decimal-mark", mark, {{"point", '.'}, {"comma", ','}},
             "Of the table, if it leaves a doubt")
      .needs = needs;
  add.text("--sheet", sheet, "Of a workbook, by its name, if several hold tables").needs = needs;
}

void add_dates(OptionTable& add, std::string& origin, std::string& order,
               const std::string& needs) {
  add.text("--origin", origin, "The date of time 0, such as 2015-06-01, if the table has dates")
      .needs = needs;
  add.choice("--date-order", order, {{"dmy", "dmy"}, {"mdy", "mdy"}},
             "Of dates such as 03/04/2020, if they leave a doubt")
      .needs = needs;
}

void add_backend(OptionTable& add, SimulationOptions& options) {
  add.choice("--backend", options.backend,
             {{"auto", Backend::automatic}, {"cuda", Backend::cuda}, {"cpu", Backend::cpu}},
             "Where to simulate (default: auto)");
}

void add_sampling(OptionTable& add, SimulationOptions& options, std::string_view paths,
                  std::string_view target) {
  add.count("--paths", options.paths, 1, 100'000'000'000'000,
            fmt::format("Paths to simulate (default: {}); with --target-error, the most", paths));
  add.number("--target-error", Option::fraction, options.target_error,
             fmt::format("Stop at this relative error, in {}", target));
  add_backend(add, options);
  add.choice("--precision", options.precision,
             {{"auto", Precision::automatic},
              {"single", Precision::float32},
              {"double", Precision::float64}},
             "Of the paths' arithmetic (default: auto, which is single where that is enough)");
  add.count("--gpu", options.gpu, 0, 1023, "Use this GPU alone (default: all, or one a rank)");
  add.count("--first-path", options.first_path, 0, any,
            with_default("Index of the first path", options.first_path));
  add.count("--batch", options.batch, 1, any, "Paths a launch (default: about 50 ms of work)");
  add.text("--simd", options.simd, "Instruction set; `patina devices` lists them");
}

void add_simulation(OptionTable& add, Arguments& arguments) {
  add_sampling(add, arguments.options.simulation, "1e7, or fewer if they are costly",
               "the mean and at the study's times");
  add_method(add, arguments, true,
             "How to sample (default: monte-carlo); auto also finds rare failures");
  add.file("--checkpoint", arguments.options.simulation.checkpoint,
           "Save to it about once a second, and resume from it if it is there")
      .for_one_run();
  add.file("--exit-times", arguments.exit_times, "Write every path's exit time").for_one_run();
  add.file("--trajectories", arguments.trajectories, "Write the first paths in full").for_one_run();
  add.count("--trajectory-count", arguments.trajectory_count, 1, 100'000,
            with_default("How many", arguments.trajectory_count))
      .needs = "--trajectories";
}

void add_solvers(OptionTable& add, Arguments& arguments) {
  auto& [simulation, pde, quantization, against, reliability] = arguments.options;
  add.add("--tolerance", Option::fraction, "X",
          "PDE: relative error of the mean (default: 1e-4; for formulas, 4e-4)",
          [&arguments](const OptionValue& value) {
            arguments.options.pde = {std::get<double>(value), true};
          });
  add.file("--remaining-life", arguments.remaining_life,
           "PDE: write the mean remaining life against state")
      .for_one_run();
  add.count("--points", quantization.points, 4, 20'000,
            with_default("Quantization: points in each grid", quantization.points));
  add.choice("--search", quantization.searches_on_gpu, {{"host", false}, {"cuda", true}},
             "Quantization: where to find nearest points (default: host)");
  add.count(
      "--max-iterations", reliability.max_iterations, 1, 100'000,
      with_default("Limit states: of one search for a design point", reliability.max_iterations));
  add.count("--starts", reliability.starts, 1, 100'000,
            "Limit states: the most searches (default: 128, or 1 if g is costly)");
  add.number("--time-step", Option::positive, reliability.time_step,
             "PHI2: between its two times (default: from the correlation length)");
  add.file("--vtk", arguments.vtk,
           "Plates: write the fields at the last design point, for ParaView")
      .for_one_run();
}

void add_simulate(OptionTable& add, Arguments& arguments) {
  add_study(add, arguments);
  add_simulation(add, arguments);
  add_sweep(add, arguments);
  add.file("--each", arguments.each, "Simulate each row of this table, as one asset of a fleet")
      .excludes = "--sweep";
  add_saved_form(add, arguments.against.decimal_mark, arguments.against.sheet, "--each");
}

void add_solve(OptionTable& add, Arguments& arguments) {
  add_study(add, arguments);
  add_method(add, arguments, false, "The solver").required();
  add_solvers(add, arguments);
  add_sweep(add, arguments);
}

void add_compare(OptionTable& add, Arguments& arguments) {
  add_study(add, arguments);
  add.file("--against", arguments.against.path, "Judge your own solver's failure curve too");
  add_saved_form(add, arguments.against.decimal_mark, arguments.against.sheet, "--against");
  add_dates(add, arguments.against.origin, arguments.against.date_order, "--against");
  add_simulation(add, arguments);
  add_solvers(add, arguments);
  add_sweep(add, arguments);
}

void add_maintain(OptionTable& add, Arguments& arguments) {
  MaintenanceArguments& own = arguments.maintenance;
  add_study_file(add, arguments, "The study, with a [maintenance] table");
  add_common(add, arguments,
             "the law of the intervention's date; with actions, the map of the rule");
  add.choice("--rule", own.options.rule,
             {{"flow", RuleKind::flow}, {"projection", RuleKind::projection}},
             "Follow the observed state's own flow, or its grid point's (default: flow)");
  add.count("--points", own.options.points, 4, 20'000,
            with_default("In the grid of each mode", own.options.points));
  add.number(
      "--confidence", Option::fraction, own.options.confidence,
      with_default("That no maintenance is needed before the latest date", own.options.confidence));
  add.file("--grids", own.grids, "Use saved grids").excludes = "--points";
  add.file("--save-grids", own.save_grids, "Write the grids, which serve any reward").for_one_run();
  add.file("--save-rule", own.save_rule, "Write the rule, for `patina advise`").for_one_run();
  add_sampling(add, arguments.options.simulation, "1e6", "the policy value");
  add_sweep(add, arguments);
}

void add_advise(OptionTable& add, Arguments& arguments) {
  MaintenanceArguments& own = arguments.maintenance;
  add_study_file(add, arguments, "The study, in TOML");
  add.file("rule", own.rule, "From `patina maintain --save-rule`").required();
  add.add("--state", Option::list, "KEY=VALUE",
          "Just after a jump, such as environment=sea,loss=0.17,rate=8e-7",
          [&own](const OptionValue& one) { own.state.push_back(std::get<std::string>(one)); })
      .required();
  add.flag("--json", arguments.json, "Print the answer as JSON, and nothing else");
  add_report(add, arguments);
}

void add_optimize(OptionTable& add, Arguments& arguments) {
  OptimumProblem& own = arguments.optimum;
  add_study_file(add, arguments, "The study, in TOML");
  add.add("--vary", Option::list, "KEY=LOW:HIGH",
          "A parameter to search, and its range; up to five",
          [&own](const OptionValue& one) {
            own.keys.push_back(split_range(std::get<std::string>(one)));
          })
      .required();
  add.text("--minimize", own.minimized, "The variable whose mean at the last time is to be least")
      .required();
  add.number("--risk", Option::fraction, own.risk,
             "The most that the failure probability may be by then");
  add.count("--paths", arguments.options.simulation.paths, 1, 100'000'000'000'000,
            "Fresh paths at the optimum (default: 1e6); a tenth serve the search");
  add_backend(add, arguments.options.simulation);
  add_common(add, arguments, "the cost and the risk against each parameter");
}

void add_sensitivity(OptionTable& add, Arguments& arguments) {
  SimulationOptions& options = arguments.options.simulation;
  add_study_file(add, arguments, "The study, in TOML");
  add.number("--failure-by", Option::positive, arguments.failure_by,
             "Explain failure by this time, and not the exit time or g");
  add.count("--paths", options.paths, 1, 100'000'000'000'000,
            "The most paths, in all (default: 4e7)");
  add.number("--target-error", Option::fraction, options.target_error,
             "Stop at this absolute error of each index (default: 0.002)");
  add_backend(add, options);
  add_common(add, arguments, "the indices");
}

void add_table(OptionTable& add, TableOptions& table) {
  add.text("--columns", table.columns,
           "What the table's columns hold, such as specimen,cycles,length");
  add.text("--length-unit", table.length_unit, "Of the table: mm, cm, m, um or in");
  add.text("--cycle-unit", table.cycle_unit, "Of the table: cycles, kilocycles or megacycles");
  add.text("--time-unit", table.time_unit, "Of the table: hours, days, years and the like");
  add_saved_form(add, table.decimal_mark, table.sheet, "");
  add_dates(add, table.origin, table.date_order, "");
}

/// The option then leaves its name, so that it can be refused for any other model.
void for_cracks(Option& option, MeasurementArguments& own) {
  option.help = "Crack model: " + option.help;
  option.store = [store = option.store, name = option.name, &own](const OptionValue& value) {
    own.crack_option = name;
    store(value);
  };
}

void add_fitting(OptionTable& add, Arguments& arguments) {
  MeasurementArguments& own = arguments.measured;
  add.file("data", own.measurements, "The specimens' readings against time, or their lifetimes")
      .required();
  add.file("--study", arguments.study,
           "The model to fit, with a table [fit]; without it, the crack model");
  add_settings(add, arguments).needs = "--study";
  for_cracks(add.number("--stress-range", Option::positive, own.fit.stress_range, "in MPa"), own);
  for_cracks(add.number("--width", Option::positive, own.fit.width, "of the plate, in mm"), own);
  for_cracks(add.number("--initial-length", Option::positive, own.fit.initial_length,
                        "at cycle 0, in mm (default: from the first readings)"),
             own);
  for_cracks(
      add.choice("--model", own.fit.model,
                 {{"by-length", JumpModel::by_length}, {"exponential", JumpModel::exponential}},
                 "the law of the change of regime (default: by-length)"),
      own);
  for_cracks(add.count("--modes", own.fit.modes, 2, 1000, with_default("at most", own.fit.modes)),
             own);
}

void add_updating(OptionTable& add, MeasurementArguments& own) {
  for_cracks(add.choice("--updating", own.prediction.updating,
                        {{"bayesian", Updating::bayesian}, {"forced-jump", Updating::forced_jump}},
                        "how readings update it (default: bayesian)"),
             own);
  add.number("--measurement-error", Option::positive, own.prediction.measurement_error,
             "The sd of a reading (default: the study's, or as fitted)");
}

void add_fit(OptionTable& add, Arguments& arguments) {
  MeasurementArguments& own = arguments.measured;
  add_fitting(add, arguments);
  for_cracks(add.number("--critical-length", Option::positive, own.fit.critical_length,
                        "at failure, in mm (default: the longest reading)"),
             own);
  add.file("--output", own.output, "Write the study");
  add_table(add, own.table);
  add_common(add, arguments, "the table of fits");
}

void add_predict(OptionTable& add, Arguments& arguments) {
  MeasurementArguments& own = arguments.measured;
  add_study(add, arguments);
  add.file("--inspections", own.measurements, "The record: readings against time, and any repairs");
  add.text("--specimen", own.specimen, "Its name, if the table has several");
  add.add("--each", Option::file_or_flag, "[FILE]",
          "Predict every structure of the table; FILE may list their parameters",
          [&arguments](const OptionValue& file) { arguments.each = std::get<std::string>(file); })
      .excludes = "--specimen";
  add.count("--observed", own.observed, 0, 1'000'000'000, "Use only so many first readings");
  add.number("--risk", Option::fraction, own.prediction.risk,
             with_default("Of failure before the next inspection", own.prediction.risk));
  add.count("--paths", arguments.options.simulation.paths, 1, 100'000'000'000'000,
            "Particles for each structure (default: by the model)");
  add_backend(add, arguments.options.simulation);
  add_updating(add, own);
  for_cracks(
      add.choice("--start", own.starts_at_first_reading,
                 {{"initial-length", false}, {"first-reading", true}},
                 "where the known history begins (default: as the study and the readings show)"),
      own);
  for_cracks(add.file("--bundle", own.bundle, "write the bundle of future curves"), own);
  for_cracks(add.count("--curves", own.prediction.curves, 0, 10'000,
                       with_default("in the bundle", own.prediction.curves)),
             own);
  add_table(add, own.table);
}

void add_crossvalidate(OptionTable& add, Arguments& arguments) {
  MeasurementArguments& own = arguments.measured;
  add_fitting(add, arguments);
  add.count("--observed", own.observed, 0, 1'000'000'000, "The readings that each prediction sees")
      .required();
  add_updating(add, own);
  add_table(add, own.table);
  add_common(add, arguments, "each specimen's scores");
}

void add_bench(OptionTable& add, Arguments& arguments) {
  add.flag("--json", arguments.json, "Print the results and the hardware as JSON");
  add_report(add, arguments);
  add.count("--repeats", arguments.repeats, 1, 1000,
            with_default("Timed runs of each case", arguments.repeats));
  add_threads(add, arguments);
}

void add_devices(OptionTable& add, Arguments& arguments) {
  add.flag("--json", arguments.json, "Print them as JSON");
}

void add_example(OptionTable& add, Arguments& arguments) {
  add.text("name", arguments.example, "The one to print");
}

constexpr std::array<CommandForm, 13> forms{{
    {Command::simulate, "simulate", "Simulate a study's lifetimes", add_simulate,
     "corrosion.toml --paths 1e8 --set model.threshold=0.25"},
    {Command::solve, "solve", "Solve a study with a reference solver", add_solve,
     "corrosion.toml --method pde --sweep model.threshold=0.1,0.2,0.3"},
    {Command::compare, "compare", "Run all methods, and judge their agreement", add_compare,
     "corrosion.toml --report corrosion.html"},
    {Command::maintain, "maintain", "Find when to repair or replace, and how", add_maintain,
     "maintenance.toml --save-rule part.rule"},
    {Command::advise, "advise", "Apply a saved rule to an observed state", add_advise,
     "maintenance.toml part.rule --state environment=sea,loss=0.17,rate=8e-7"},
    {Command::optimize, "optimize", "Search parameters for the least cost, under a limit on risk",
     add_optimize,
     "inspection-plan.toml --vary interval=1:10 --minimize cost --risk 0.01 --paths 1e5"},
    {Command::sensitivity, "sensitivity", "Find which random inputs matter most", add_sensitivity,
     "pit-growth.toml --failure-by 20"},
    {Command::fit, "fit", "Fit a model to readings or lifetimes", add_fit,
     "specimens.csv --stress-range 48.28 --width 152.4 --output mine.toml"},
    {Command::predict, "predict", "Predict a life from a record of inspections", add_predict,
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

std::list<Option> options_of(Command command, Arguments& arguments) {
  OptionTable table;
  std::ranges::find(forms, command, &CommandForm::command)->add_options(table, arguments);
  return table.rows;
}

std::vector<std::string_view> methods_with(std::string_view option) {
  std::vector<std::string_view> names;
  for (const Method& method : methods()) {
    if (std::ranges::count(method.options, option) > 0) names.push_back(method.name);
  }
  return names;
}

bool applies_to(const Method& method, std::string_view option) {
  return methods_with(option).empty() || std::ranges::count(method.options, option) > 0;
}

}  // namespace patina::detail
