// The study that a command names, with its --set values.
#pragma once

#include <optional>
#include <string>

#include "host/base/files/text_file.hpp"
#include "host/cli/arguments.hpp"
#include "patina/study.hpp"

namespace patina::cli {

class StudyFile {
 public:
  /// Reads it once, as it may be a pipe. "-" is standard input.
  explicit StudyFile(const Arguments& arguments);

  Study study(const std::optional<detail::Setting>& swept = {}) const;

  const std::string& name() const { return name_; }
  const std::string& text() const { return text_.content; }

 private:
  std::string name_;
  detail::Text text_;
  std::vector<detail::Setting> settings_;
};

}  // namespace patina::cli
