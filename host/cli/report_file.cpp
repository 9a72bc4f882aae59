#include "host/cli/report_file.hpp"

#include "host/cli/devices.hpp"
#include "host/models/crack/crack_csv.hpp"
#include "patina/patina.hpp"

namespace patina::cli {
namespace {

/// As a shell would take it.
std::string command_line_of(const std::vector<std::string>& words) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
  std::string line = "patina";
  for (const std::string& word : words) {
    const bool is_plain = !word.empty() && word.find_first_not_of(plain) == std::string::npos;
    std::string quoted = "'";
    for (const char letter : word) quoted += letter == '\'' ? R"('\'')" : std::string(1, letter);
    line += ' ' + (is_plain ? word : quoted + '\'');
  }
  return line;
}

}  // namespace

ReportFile& ReportFile::quoting(const StudyFile& study) {
  if (file_ != nullptr) inputs_.push_back({study.name(), study.text()});
  return *this;
}

ReportFile& ReportFile::quoting(const Measurements& measurements) {
  if (file_ != nullptr) {
    inputs_.push_back({measurements.source + ", as it was read: " + measurements.details,
                       detail::readings_csv(measurements.specimens)});
  }
  return *this;
}

void ReportFile::write(const std::function<report::Page()>& make_page) {
  if (file_ == nullptr) return;
  report::Page page = make_page();
  page.provenance = {{"Command", command_line_of(arguments_.words)},
                     {"Seed", std::to_string(arguments_.options.simulation.seed)},
                     {"Version", "patina " + std::string(version())},
                     {"Hardware", describe_devices(false)}};
  page.inputs.insert(page.inputs.begin(), inputs_.begin(), inputs_.end());
  save(file_, html_of(page));
}

}  // namespace patina::cli
