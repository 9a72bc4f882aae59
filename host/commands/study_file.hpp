// The study that a command names, with its --set values.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/api/arguments.hpp"
#include "host/base/files/text_file.hpp"
#include "host/study/variants.hpp"
#include "patina/study.hpp"

namespace patina::commands {

class StudyFile {
 public:
  /// Reads it once, as it may be a pipe. "-" is standard input.
  explicit StudyFile(const detail::Arguments& arguments);
  StudyFile(std::string name, detail::Text text, std::vector<detail::Setting> settings);

  /// It is checked when it is first asked for, since a sweep may mend it.
  const Study& study();

  /// The same, but one with `further_tables` has no default times if its lives give none: its
  /// values may be mere guesses, and it need not fail.
  Study study_as_given();

  Study study_with(const detail::Setting& swept) const;
  std::shared_ptr<const detail::StudyVariants> variants() const;

  const std::string& name() const { return name_; }
  const std::string& text() const { return text_.content; }
  const detail::Text& decoded() const { return text_; }
  const std::vector<detail::Setting>& settings() const { return settings_; }

 private:
  std::string name_;
  detail::Text text_;
  std::vector<detail::Setting> settings_;
  std::optional<Study> study_;
};

}  // namespace patina::commands
