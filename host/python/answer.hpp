// A command's answer as Python holds it, to be shown or reported at any later time.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "host/commands/request.hpp"

namespace patina::python {

class HeldAnswer {
 public:
  HeldAnswer(std::shared_ptr<const commands::Request> request, commands::Answer answer)
      : request_(std::move(request)), answer_(std::move(answer)) {}

  const commands::Answer& answer() const { return answer_; }
  std::vector<HeldAnswer> parts() const;

  /// As the terminal shows it.
  std::string text() const;

  /// For a notebook.
  std::string fragment();

  /// What its figures show, as JSON.
  std::string figures();

  std::string report_html();

  /// These refuse to overwrite an input of the run.
  void save_report(const std::filesystem::path& file);
  void save_rule(const std::filesystem::path& file) const;

 private:
  const report::Page& page();
  void save(const std::filesystem::path& file, const std::string& contents) const;

  std::shared_ptr<const commands::Request> request_;
  commands::Answer answer_;
  std::shared_ptr<const report::Page> page_;
};

}  // namespace patina::python
