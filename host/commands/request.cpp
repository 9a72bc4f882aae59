#include "host/commands/request.hpp"

#include "host/commands/commands.hpp"
#include "host/models/crack/crack_files.hpp"
#include "patina/patina.hpp"

namespace patina::commands {
namespace {

constexpr std::size_t longest_table_shown = 200'000;

/// What Python calls a table that is in memory.
constexpr const char* held_table = "TABLE";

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

const detail::Text& Request::readings_text() {
  const detail::MeasurementArguments& own = arguments.measured;
  return readings ? *readings
                  : readings.emplace(detail::read_table_text(own.measurements, own.table.sheet));
}

std::string Request::readings_source() const {
  return arguments.measured.measurements == held_table ? "the DataFrame"
                                                       : arguments.measured.measurements.string();
}

Status run_command(Request& request, Audience& audience) {
  Job job(request, audience);
  if (request.arguments.command == Command::predict) return run_predict(job);
  if (request.arguments.each || request.assets) return run_fleet(job);
  if (!request.arguments.sweep.empty()) return run_sweep(job);
  switch (request.arguments.command) {
    case Command::maintain: return run_maintain(job);
    case Command::advise: return run_advise(job);
    case Command::optimize: return run_optimize(job);
    case Command::sensitivity: return run_sensitivity(job);
    case Command::fit: return run_fit(job);
    case Command::crossvalidate: return run_crossvalidate(job);
    case Command::bench: return run_bench(job);
    case Command::devices: return run_devices(job);
    default: return run_methods(job);
  }
}

std::string report_html(const Request& request, report::Page page) {
  page.provenance = {{"Command", command_line_of(request.arguments.words)},
                     {"Seed", std::to_string(request.arguments.options.simulation.seed)},
                     {"Version", "patina " + std::string(version())},
                     {"Hardware", describe_hardware().text}};
  std::vector<report::Fact> inputs;
  if (request.study) inputs.push_back({request.study->name(), request.study->text()});
  if (const auto& table = request.measurements) {
    inputs.push_back({table->source + ", as it was read: " + table->details,
                      detail::readings_csv(table->specimens)});
  } else if (request.readings && request.readings->content.size() <= longest_table_shown) {
    inputs.push_back({request.readings_source(), request.readings->content});
  }
  if (request.assets && request.assets->content.size() <= longest_table_shown)
    inputs.push_back(
        {request.arguments.each.value_or("the table of assets").string(), request.assets->content});
  page.inputs.insert(page.inputs.begin(), inputs.begin(), inputs.end());
  return html_of(page);
}

}  // namespace patina::commands
