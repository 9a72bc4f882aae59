// Opens a command's output files, none of which may overwrite an input or another output.
#pragma once

#include <functional>
#include <list>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/files/output_file.hpp"
#include "host/cli/arguments.hpp"
#include "host/cli/study_file.hpp"
#include "host/report/page.hpp"
#include "host/report/text/summary.hpp"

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

/// Writes the rest of a file, if it was asked for, and puts it in place. That of a partial run gets
/// another name.
void save(detail::OutputFile* file, std::string_view text, bool partial = false);

/// Prints the one that was asked for, unless a file takes standard output.
void answer(const Arguments& arguments, const OutputFiles& files, const std::string& json,
            const report::Summary& summary, const std::string& verdict = {},
            report::Mood mood = report::Mood::plain);

class ReportFile {
 public:
  /// Opens it, if it was asked for.
  ReportFile(const Arguments& arguments, OutputFiles& files)
      : arguments_(arguments), file_(files.open(arguments.report)) {}

  ReportFile& quoting(const StudyFile& study);

  /// As a table that can be read again.
  ReportFile& quoting(const Measurements& measurements);

  /// The page is made only if it was asked for.
  void write(const std::function<report::Page()>& make_page);

 private:
  const Arguments& arguments_;
  detail::OutputFile* file_;
  std::vector<report::Fact> inputs_;
};

}  // namespace patina::cli
