// A command with its inputs, which is all that it takes to repeat the run.
#pragma once

#include <optional>
#include <string>

#include "host/commands/audience.hpp"
#include "host/commands/study_file.hpp"

namespace patina::commands {

using detail::Arguments;
using detail::Command;

/// An input that is empty here is read as the arguments say.
struct Request {
  Arguments arguments;
  std::optional<StudyFile> study{};
  std::optional<Measurements> measurements{};
  std::optional<detail::Text> readings{};  ///< a table of them, as yet unread
  std::optional<Rule> rule{};
  std::string policy{};  ///< the file of a rule with actions
  std::optional<ObservedState> state{};
  std::optional<detail::Text> assets{};  ///< the table of a fleet

  /// The table of measurements. It is read once, as it may be a pipe.
  const detail::Text& readings_text();
  std::string readings_source() const;

  StudyFile& study_file() { return study ? *study : study.emplace(arguments); }
};

/// Any command but `example`. Throws the errors of patina/error.hpp.
Status run_command(Request& request, Audience& audience);

/// The page of an answer to the request, with its provenance and its inputs.
std::string report_html(const Request& request, report::Page page);

}  // namespace patina::commands
