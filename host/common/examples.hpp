// The example studies, which are built into the program.
#pragma once

#include <span>
#include <string_view>

namespace patina::detail {

struct ExampleFile {
  std::string_view name, text;
};

/// In the order of their names, which have no extension.
std::span<const ExampleFile> example_studies();

}  // namespace patina::detail
