// The command line.
#pragma once

#include "host/api/arguments.hpp"

namespace patina::cli {

using detail::Arguments;
using detail::Command;

/// Empty if it has answered --help or --version. Throws InputError.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace patina::cli
