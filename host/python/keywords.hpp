// A command's arguments, from a Python function's keywords and the table of options.
#pragma once

#include <pybind11/pybind11.h>

#include "host/api/arguments.hpp"

namespace patina::python {

/// A keyword that is None keeps its default.
detail::Arguments arguments_from(detail::Command command, const pybind11::dict& keywords);

/// Those that a command's function takes, each with its choices if it has any.
std::map<std::string, std::vector<std::string>> keywords_of(const std::string& command);

}  // namespace patina::python
