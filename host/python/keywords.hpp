// A command's arguments, from a Python function's keywords and the table of options.
#pragma once

#include <pybind11/pybind11.h>

#include <map>
#include <string>
#include <vector>

#include "host/api/arguments.hpp"

namespace patina::python {

/// A keyword that is None keeps its default. The `words` are those of the same command in a shell.
detail::Arguments arguments_from(const std::string& command, const pybind11::dict& keywords);

/// For each command its keywords, each with its choices if it has any.
std::map<std::string, std::map<std::string, std::vector<std::string>>> keywords_by_command();

}  // namespace patina::python
