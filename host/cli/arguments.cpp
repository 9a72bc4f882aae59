#include "host/cli/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <CLI/CLI.hpp>

#include <cmath>

#include "host/api/commands.hpp"
#include "host/base/digits.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

using detail::Option;
using detail::parse_all;

/// Takes 10000000, 10_000_000 and 1e7 alike.
std::optional<std::uint64_t> parse_count(std::string text) {
  std::erase(text, '_');
  if (const auto exact = parse_all<std::uint64_t>(text)) return exact;
  const auto real = parse_all<double>(text);
  if (!real || !(*real >= 0 && *real < 0x1p64) || *real != std::floor(*real)) return std::nullopt;
  return static_cast<std::uint64_t>(*real);
}

detail::OptionValue parsed(const Option& option, const std::string& text) {
  const double number = parse_all<double>(text).value_or(NAN);
  std::string wanted;
  switch (option.form) {
    case Option::count:
      if (const auto count = parse_count(text);
          count && *count >= option.least && *count <= option.most)
        return *count;
      wanted = fmt::format("a whole number from {} to {}", option.least, option.most);
      break;
    case Option::fraction:
      if (number > 0 && number < 1) return number;
      wanted = "a number between 0 and 1, such as 0.001";
      break;
    case Option::positive:
      if (number > 0 && std::isfinite(number)) return number;
      wanted = "a positive number with no unit, such as 48.28";
      break;
    case Option::choice:
      for (std::uint64_t place = 0; place < option.choices.size(); ++place) {
        if (option.choices[place] == text) return place;
      }
      wanted = "one of " + option.placeholder;
      break;
    case Option::file:
      if (!text.empty()) return text;
      wanted = "the name of a file";
      break;
    case Option::file_or_flag:
    case Option::flag:
    case Option::text:
    case Option::list: return text;
  }
  throw InputError(fmt::format("{}: \"{}\" is not allowed. Give {}.", option.name, text, wanted));
}

CLI::Option* declare(const Option& option, CLI::App& command) {
  const auto store = [option](const std::string& text) { option.store(parsed(option, text)); };
  if (option.form == Option::flag)
    return command.add_flag_callback(
        option.name, [store] { store(""); }, option.help);
  if (option.form == Option::file_or_flag)
    return command.add_option_function<std::string>(option.name, store, option.help)
        ->expected(0, 1);
  if (option.form != Option::list)
    return command.add_option_function<std::string>(option.name, store, option.help);
  const auto store_all = [store](const auto& texts) { std::ranges::for_each(texts, store); };
  // Any other list would take the study's name as one more item.
  return command.add_option_function<std::vector<std::string>>(option.name, store_all, option.help)
      ->allow_extra_args(option.name == "--state");
}

void declare_all(const std::list<Option>& options, CLI::App& command) {
  for (const Option& option : options)
    declare(option, command)->type_name(option.placeholder)->required(option.is_required);
  for (const Option& option : options) {
    if (!option.needs.empty()) command.get_option(option.name)->needs(option.needs);
    if (!option.excludes.empty()) command.get_option(option.name)->excludes(option.excludes);
  }
}

void refuse_options_of_other_methods(const CLI::App& solve, const detail::Method& method) {
  for (const CLI::Option* const option : solve.parse_order()) {
    const std::string name = option->get_name();
    if (applies_to(method, name)) continue;
    throw InputError(fmt::format("{} applies to --method {} alone. Leave it out.", name,
                                 fmt::join(detail::methods_with(name), ", ")));
  }
}

/// From 2.5 on, CLI11 would break an example's command into lines.
void keep_lines_of_footers(auto& formatter) {
  if constexpr (requires { formatter.footer_paragraph_width(0); })
    formatter.footer_paragraph_width(200);
}

}  // namespace

std::optional<Arguments> parse_arguments(int argc, const char* const* argv) {
  Arguments arguments;
  arguments.words.assign(argv + 1, argv + argc);
  CLI::App app("Lifetimes of degrading structures, by Monte Carlo on GPUs and CPUs.", "patina");
  app.set_version_flag("--version", fmt::format("patina {}", version()));
  keep_lines_of_footers(*app.get_formatter());
  app.require_subcommand(0, 1);
  app.footer(
      "Example:\n  patina example corrosion > corrosion.toml\n  patina compare corrosion.toml\n\n"
      "Exit status: 0 done, 1 failed or not converged, 2 bad input, 3 the methods disagree, "
      "130 interrupted.");
  std::vector<std::string_view> names;
  for (const detail::CommandForm& form : detail::command_forms()) {
    CLI::App& command = *app.add_subcommand(form.name, form.help);
    command.footer(fmt::format("Example:\n  patina {} {}", form.name, form.example));
    command.preparse_callback([&](std::size_t) { arguments.command = form.command; });
    declare_all(options_of(form.command, arguments), command);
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

  if (arguments.command == Command::solve)
    refuse_options_of_other_methods(*app.get_subcommands().front(), *arguments.method);
  arguments.complete();
  return arguments;
}

}  // namespace patina::cli
