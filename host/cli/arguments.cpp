#include "host/cli/arguments.hpp"

#include <fmt/format.h>

#include "host/cli/command_forms.hpp"
#include "patina/patina.hpp"

namespace patina::cli {

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  arguments.words.assign(argv + 1, argv + argc);
  CLI::App app("Lifetimes of degrading structures, by Monte Carlo on GPUs and CPUs.", "patina");
  app.set_version_flag("--version", fmt::format("patina {}", version()));
  app.require_subcommand(0, 1);
  app.footer(
      "Example:\n  patina example corrosion > corrosion.toml\n  patina compare corrosion.toml\n\n"
      "Exit status: 0 done, 1 failed or not converged, 2 bad input, 3 the methods disagree, "
      "130 interrupted.");
  std::vector<std::string_view> names;
  for (const CommandForm& form : command_forms()) {
    CLI::App& command = *app.add_subcommand(form.name, form.help);
    command.footer(fmt::format("Example:\n  patina {} {}", form.name, form.example));
    command.preparse_callback([&](std::size_t) { arguments.command = form.command; });
    form.add_options(command, arguments);
    names.emplace_back(form.name);
  }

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
  if (app.get_subcommands().empty())
    throw InputError(
        fmt::format("name a command: {}. See `patina --help`.", fmt::join(names, ", ")));

  arguments.options.quantization.seed = arguments.options.simulation.seed;
  arguments.crack.fit.seed = arguments.crack.prediction.seed = arguments.options.simulation.seed;
  return arguments;
}

}  // namespace patina::cli
