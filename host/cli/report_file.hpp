// Writes --report, with all that it takes to repeat the run.
#pragma once

#include <functional>
#include <vector>

#include "host/cli/output_files.hpp"
#include "host/cli/study_file.hpp"
#include "host/report/page.hpp"

namespace patina::cli {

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
