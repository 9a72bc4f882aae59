// The commands and the table of their options, which the command line, Python and the manual read.
#pragma once

#include <span>

#include "host/api/arguments.hpp"
#include "host/api/option.hpp"

namespace patina::detail {

struct CommandForm {
  Command command;
  const char* name;
  const char* help;
  void (*add_options)(OptionTable&, Arguments&);
  const char* example;  ///< what follows its name
};

std::span<const CommandForm> command_forms();

/// They store into `arguments`.
std::list<Option> options_of(Command command, Arguments& arguments);

/// Those that list an option as their own; none if it serves all.
std::vector<std::string_view> methods_with(std::string_view option);

/// Whether `solve` takes the option with that method.
bool applies_to(const Method& method, std::string_view option);

}  // namespace patina::detail
