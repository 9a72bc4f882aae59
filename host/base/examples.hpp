// The examples, which are built into the program.
#pragma once

#include <span>
#include <string_view>

namespace patina::detail {

struct ExampleFile {
  std::string_view name, text;
};

/// A study's name has no extension, and a table's has.
std::span<const ExampleFile> example_files();

}  // namespace patina::detail
