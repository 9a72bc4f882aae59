// Opens a command's output files, none of which may overwrite an input or another output.
#pragma once

#include <list>
#include <vector>

#include "host/api/arguments.hpp"
#include "host/base/files/output_file.hpp"
#include "patina/study.hpp"

namespace patina::commands {

class OutputFiles {
 public:
  explicit OutputFiles(const detail::Arguments& arguments) : arguments_(arguments) {}

  /// Null for no name. Throws InputError.
  detail::OutputFile* open(const detail::OptionalPath& name);

  bool take_standard_output() const;

  /// Keeps the files that are opened from now on from replacing them.
  void protect_tables_of(const Study& study);

 private:
  std::vector<std::filesystem::path> tables_;
  const detail::Arguments& arguments_;
  std::list<detail::OutputFile> files_;
};

}  // namespace patina::commands
