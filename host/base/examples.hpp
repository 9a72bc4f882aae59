// The examples and the library of functions, which are built into the program.
#pragma once

#include <span>
#include <string_view>

namespace patina::detail {

struct ExampleFile {
  std::string_view name, text;
};

/// A study's name has no extension, and a table's has.
std::span<const ExampleFile> example_files();

/// As TOML, in the form of `[model.functions]`.
std::string_view function_library();

}  // namespace patina::detail
