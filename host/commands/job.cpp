#include "host/commands/job.hpp"

#include <fmt/format.h>

#include "host/base/words.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::commands {

const Study& Job::read_study() {
  const Study& study = request.study_file().study();
  audience.warn(study.warnings());
  files.protect_tables_of(study);
  return study;
}

Study Job::read_study_as_given() {
  const Study study = request.study_file().study_as_given();
  audience.warn(study.warnings());
  files.protect_tables_of(study);
  return study;
}

Measurements& Job::read_measurements() {
  Measurements& table =
      request.measurements
          ? *request.measurements
          : request.measurements.emplace(detail::read_measurement_table(
                request.readings_text(), request.readings_source(), arguments.measured.table));
  audience.tell("note",
                fmt::format("{}: {}; {}", table.source,
                            detail::counted(table.specimens.size(), "specimen"), table.details));
  audience.warn(table.warnings);
  return table;
}

void Job::save(detail::OutputFile* file, std::string_view text, bool partial) {
  if (file == nullptr) return;
  file->write(text);
  if (!partial) return file->commit();
  audience.tell("note", "the partial result is in " + file->commit_as_partial().string());
}

void Job::write_report(const Answer& answer) {
  if (report_ != nullptr) save(report_, report_html(request, answer.page(control)));
}

}  // namespace patina::commands
