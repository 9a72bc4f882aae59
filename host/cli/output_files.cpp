#include "host/cli/output_files.hpp"

#include <algorithm>
#include <system_error>

#include "host/cli/commands.hpp"
#include "host/cli/terminal.hpp"
#include "host/models/crack/crack_files.hpp"
#include "patina/error.hpp"
#include "patina/patina.hpp"

namespace patina::cli {

using detail::OutputFile;

OutputFile* OutputFiles::open(const OptionalPath& name) {
  if (!name) return nullptr;
  const auto refuse = [&](const std::string& what) {
    throw InputError(name->string() + ": this is also " + what + ". Choose another file.");
  };
  for (const auto& input :
       {arguments_.study, arguments_.crack.measurements, arguments_.maintenance.grids.value_or(""),
        arguments_.maintenance.rule, arguments_.options.against.value_or(CurveFile{}).path}) {
    std::error_code absent;
    if (equivalent(*name, input == "-" ? "/dev/stdin" : input, absent))
      refuse("an input, which would be lost");
  }
  const auto resolved = [](const std::filesystem::path& path) {
    std::error_code unknown;
    return weakly_canonical(absolute(path, unknown), unknown);
  };
  const std::filesystem::path& checkpoint = arguments_.options.simulation.checkpoint;
  if (!checkpoint.empty() && resolved(*name) == resolved(checkpoint)) refuse("the checkpoint");
  const bool output_is_taken = arguments_.json || take_standard_output();
  OutputFile& file = files_.emplace_back(*name);
  if (file.is_standard_output() && output_is_taken) refuse("where another output goes");
  if (!file.target().empty() &&
      std::ranges::count(files_, file.target(), &OutputFile::target) > 1) {
    refuse("where another output goes");
  }
  return &file;
}

bool OutputFiles::take_standard_output() const {
  return std::ranges::any_of(files_, &OutputFile::is_standard_output);
}

void save(OutputFile* file, std::string_view text, bool partial) {
  if (file == nullptr) return;
  file->write(text);
  if (!partial) return file->commit();
  tell("note", "the partial result is in " + file->commit_as_partial().string());
}

void answer(const Arguments& arguments, const OutputFiles& files, const std::string& json,
            const report::Summary& summary, const std::string& verdict, report::Mood mood) {
  if (files.take_standard_output()) return;
  if (arguments.json) return print(json + '\n');
  print(printable(summary.text()) +
        (verdict.empty() ? "" : '\n' + highlighted(verdict, mood) + '\n'));
}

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
