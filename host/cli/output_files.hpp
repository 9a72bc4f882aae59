// Opens a command's output files, none of which may overwrite an input or another output.
#pragma once

#include <list>

#include "host/cli/arguments.hpp"
#include "host/io/output_file.hpp"

namespace patina::cli {

class OutputFiles {
 public:
  explicit OutputFiles(const Arguments& arguments) : arguments_(arguments) {}

  /// Null for no name. Throws InputError.
  detail::OutputFile* open(const OptionalPath& name);

  bool take_standard_output() const;

 private:
  const Arguments& arguments_;
  std::list<detail::OutputFile> files_;
};

}  // namespace patina::cli
