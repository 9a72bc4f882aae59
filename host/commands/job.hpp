// A command as it runs: its inputs, its files, and its audience.
#pragma once

#include <optional>

#include "host/commands/output_files.hpp"
#include "host/commands/request.hpp"

namespace patina::commands {

class Job {
 public:
  Job(Request& asked, Audience& listening)
      : request(asked), arguments(asked.arguments), audience(listening), files(asked.arguments) {}

  /// These two read their input, and pass on what is doubtful about it.
  const Study& read_study();
  Measurements& read_measurements();

  /// See `StudyFile::study_as_given`.
  Study read_study_as_given();

  void start_work() { control = audience.start_work(arguments.threads); }
  void open_report() { report_ = files.open(arguments.report); }

  /// Writes the rest of a file, if it was asked for, and puts it in place. That of a partial run
  /// gets another name.
  void save(detail::OutputFile* file, std::string_view text, bool partial = false);

  void give(const Answer& answer) { audience.take(answer, files.take_standard_output()); }

  /// If one was asked for.
  void write_report(const Answer& answer);

  Request& request;
  const Arguments& arguments;
  Audience& audience;
  OutputFiles files;
  Control control;

 private:
  detail::OutputFile* report_ = nullptr;
};

}  // namespace patina::commands
