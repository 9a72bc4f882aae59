#include "host/cli/study_file.hpp"

#include "host/api/study_text.hpp"

namespace patina::cli {

StudyFile::StudyFile(const Arguments& arguments)
    : name_(arguments.study == "-" ? "standard input" : arguments.study.string()),
      text_(detail::read_text(arguments.study == "-" ? "/dev/stdin" : arguments.study)),
      settings_(arguments.settings) {}

Study StudyFile::study(const std::optional<detail::Setting>& swept) const {
  std::vector<detail::Setting> settings = settings_;
  if (swept) settings.push_back(*swept);
  return detail::study_from(text_, name_, settings);
}

}  // namespace patina::cli
