// Each command's options and help.
#pragma once

#include <CLI/CLI.hpp>
#include <span>

#include "host/cli/arguments.hpp"

namespace patina::cli {

struct CommandForm {
  Command command;  ///< unless an option settles it
  const char* name;
  const char* help;
  void (*add_options)(CLI::App&, Arguments&);
  const char* example;  ///< what follows its name
};

std::span<const CommandForm> command_forms();

}  // namespace patina::cli
