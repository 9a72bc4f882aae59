#include "host/cli/arguments.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "patina/patina.hpp"

namespace patina::cli {
namespace {

template <class Number>
std::optional<Number> parse_all(const std::string& text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

/// Takes 10000000, 10_000_000 and 1e7 alike.
std::optional<std::uint64_t> parse_count(std::string text) {
  std::erase(text, '_');
  if (const auto exact = parse_all<std::uint64_t>(text)) return exact;
  const auto real = parse_all<double>(text);
  if (!real || !(*real >= 0 && *real < 0x1p64) || *real != std::floor(*real)) return std::nullopt;
  return static_cast<std::uint64_t>(*real);
}

/// Adds options to a command, each with an error message that says what it takes.
class Options {
 public:
  explicit Options(CLI::App& command) : command_(command) {}

  template <class Target>
  CLI::Option* count(const std::string& name, Target& target, std::uint64_t least,
                     std::uint64_t most, const std::string& help) {
    return add(name, "N", help, [=, &target](const std::string& text) {
      const auto parsed = parse_count(text);
      const std::uint64_t value = parsed.value_or(0);
      if (!parsed || value < least || value > most) {
        reject(name, text, fmt::format("a whole number from {} to {}", least, most));
      }
      target = static_cast<Target>(value);
    });
  }

  template <class Target>
  CLI::Option* fraction(const std::string& name, Target& target, const std::string& help) {
    return add(name, "X", help, [=, &target](const std::string& text) {
      const double value = parse_all<double>(text).value_or(NAN);
      if (!(value > 0 && value < 1)) {
        reject(name, text, "a number between 0 and 1, such as 0.001");
      }
      target = value;
    });
  }

  template <class Target>
  CLI::Option* choice(const std::string& name, Target& target,
                      const std::vector<std::pair<std::string, Target>>& choices,
                      const std::string& help) {
    std::string names;
    for (const auto& option : choices) names += (names.empty() ? "" : "|") + option.first;
    return add(name, names, help, [=, &target](const std::string& text) {
      const auto match = std::ranges::find(choices, text, &std::pair<std::string, Target>::first);
      if (match == choices.end()) reject(name, text, "one of " + names);
      target = match->second;
    });
  }

  template <class Target>
  CLI::Option* file(const std::string& name, Target& target, const std::string& help) {
    return add(name, "FILE", help, [=, &target](const std::string& text) {
      if (text.empty()) reject(name, text, "the name of a file");
      target = text;
    });
  }

 private:
  [[noreturn]] static void reject(const std::string& name, const std::string& text,
                                  const std::string& wanted) {
    throw InputError(fmt::format("{}: \"{}\" is not allowed. Give {}.", name, text, wanted));
  }

  CLI::Option* add(const std::string& name, const std::string& type, const std::string& help,
                   const std::function<void(const std::string&)>& store) {
    return command_.add_option_function(name, store, help)->type_name(type);
  }

  CLI::App& command_;
};

constexpr std::uint64_t any = std::numeric_limits<std::uint64_t>::max();

void add_common(CLI::App& command, Arguments& arguments) {
  Options add(command);
  add.file("study", arguments.study, "The study, in TOML")->required();
  command.add_flag("--json", arguments.json, "Print the result as JSON, and nothing else");
  add.file("--csv", arguments.csv, "Write the failure curve");
  add.count("--threads", arguments.threads, 0, 1024, "CPU threads (default: all cores)");
  add.count("--seed", arguments.options.simulation.seed, 0, any, "Of the draws (default: 1)");
}

void add_simulation(CLI::App& command, Arguments& arguments) {
  Options add(command);
  SimulationOptions& options = arguments.options.simulation;
  add.count("--paths", options.paths, 2, 100'000'000'000'000,
            "Paths to simulate (default: 1e7); with --target-error, the most");
  add.fraction("--target-error", options.target_error,
               "Stop at this relative error, in the mean and at the study's times");
  add.choice("--backend", options.backend,
             {{"auto", Backend::automatic}, {"cuda", Backend::cuda}, {"cpu", Backend::cpu}},
             "Where to simulate (default: auto)");
  add.choice("--precision", options.precision,
             {{"single", Precision::float32}, {"double", Precision::float64}},
             "Of the paths' arithmetic (default: single)");
  add.count("--first-path", options.first_path, 0, any, "Index of the first path (default: 0)");
  add.count("--batch", options.batch, 1, any, "Paths a launch (default: about 50 ms of work)");
  command.add_option("--simd", options.simd, "Instruction set; `patina devices` lists them");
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
}

void reject_foreign_options(const CLI::App& solve, Command method) {
  const auto only_for = [&](const char* option, Command owner, const char* name) {
    if (method == owner || solve.count(option) == 0) return;
    throw InputError(fmt::format("{} applies to --method {} alone. Leave it out.", option, name));
  };
  only_for("--tolerance", Command::solve_pde, "pde");
  only_for("--remaining-life", Command::solve_pde, "pde");
  only_for("--points", Command::solve_quantization, "quantization");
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
  add_common(simulate, arguments);
  Options(simulate).choice("--method", arguments.command, {{"monte-carlo", Command::simulate}},
                           "How to sample");
  add_simulation(simulate, arguments);

  CLI::App& solve = *app.add_subcommand("solve", "Solve a study with a reference solver");
  add_common(solve, arguments);
  Options(solve)
      .choice("--method", arguments.command,
              {{"pde", Command::solve_pde}, {"quantization", Command::solve_quantization}},
              "The solver")
      ->required();
  add_solvers(solve, arguments);

  CLI::App& compare = *app.add_subcommand("compare", "Run all methods, and judge their agreement");
  OptionalPath against;
  char decimal_mark = 0;
  add_common(compare, arguments);
  CLI::Option* const against_option =
      Options(compare).file("--against", against, "Judge your own solver's failure curve too");
  Options(compare)
      .choice("--decimal-mark", decimal_mark, {{"point", '.'}, {"comma", ','}},
              "Of that file, if it leaves a doubt")
      ->needs(against_option);
  add_simulation(compare, arguments);
  add_solvers(compare, arguments);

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
    throw InputError("name a command: simulate, solve, compare or devices. See `patina --help`.");
  }

  if (simulate.parsed()) arguments.command = Command::simulate;
  if (compare.parsed()) arguments.command = Command::compare;
  if (solve.parsed()) reject_foreign_options(solve, arguments.command);
  arguments.options.quantization.seed = arguments.options.simulation.seed;
  if (against) arguments.options.against = CurveFile{*against};
  if (decimal_mark != 0) arguments.options.against->decimal_mark = decimal_mark;
  return arguments;
}

}  // namespace patina::cli
