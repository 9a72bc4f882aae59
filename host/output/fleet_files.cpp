#include "host/output/fleet_files.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "host/base/parallel.hpp"
#include "host/output/csv.hpp"
#include "host/output/json.hpp"
#include "host/output/json_parts.hpp"

namespace patina::detail {
namespace {

std::string on_one_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Writes JSON directly, since a tree of it would take longer to build than a row does to simulate.
class JsonLine {
 public:
  explicit JsonLine(std::string& text) : text_(text) {}

  JsonLine& key(std::string_view name) { return quoted(name).raw(":"); }
  JsonLine& raw(std::string_view part) { return text_ += part, *this; }
  JsonLine& open(char bracket) { return part(), text_ += bracket, *this; }

  JsonLine& quoted(std::string_view words) {
    part();
    const auto is_plain = [](char letter) {
      return letter >= ' ' && letter <= '~' && letter != '"' && letter != '\\';
    };
    return std::ranges::all_of(words, is_plain) ? raw("\"").raw(words).raw("\"")
                                                : raw(on_one_line(words));
  }

  JsonLine& number(std::optional<double> value) {
    if (!value || !std::isfinite(*value)) return raw("null");
    char digits[32];
    const std::string_view written(digits, fmt::format_to(digits, FMT_COMPILE("{}"), *value));
    return raw(written).raw(written.find_first_of(".e") == std::string_view::npos ? ".0" : "");
  }

  JsonLine& count(std::uint64_t value) { return raw(fmt::format_int(value).c_str()); }
  JsonLine& flag(bool value) { return raw(value ? "true" : "false"); }

  JsonLine& value_and_error(const std::optional<Estimate>& estimate) {
    const auto [value, error] = estimate.value_or(Estimate{NAN, NAN});
    return key("value").number(value).key("error").number(error);
  }

 private:
  /// Writes a comma where one is due.
  void part() {
    if (std::string_view("[{: ").find(text_.back()) == std::string_view::npos) text_ += ',';
  }

  std::string& text_;
};

void write_points(JsonLine& line, const Fleet& fleet, const std::vector<FleetPoint>& points) {
  line.open('[');
  for (std::size_t i = 0; i < points.size(); ++i) {
    line.open('{')
        .key("time")
        .number(fleet.study.output.times[i])
        .value_and_error(points[i].estimate);
    line.key("lower")
        .number(points[i].interval.lower)
        .key("upper")
        .number(points[i].interval.upper)
        .raw("}");
  }
  line.raw("]");
}

void write_cells(JsonLine& line, const AssetTable& table, std::size_t row) {
  const TableRow& cells = table.table.rows[row];
  line.key("row").count(row).key("carried").open('{');
  for (const std::size_t place : table.carried)
    line.key(table.headings[place]).quoted(cells.cell(place));
  line.raw("}").key("set").open('{');
  for (std::size_t i = 0; i < table.settings.size(); ++i) {
    line.key(table.headings[table.settings[i].place]);
    table.number(row, i) ? line.number(table.number(row, i))
                         : line.quoted(cells.cell(table.settings[i].place));
  }
  line.raw("}");
}

void write_estimates(JsonLine& line, const AssetResult& asset) {
  const Sampling& sampling = asset.sampling;
  line.key("precision").quoted(name_of(sampling.precision));
  if (sampling.tolerance) line.key("tolerance").number(sampling.tolerance);
  if (sampling.relative_bias) line.key("relative_bias").number(sampling.relative_bias);
  if (!sampling.arithmetic.empty()) line.key("arithmetic").quoted(sampling.arithmetic);
  line.key("paths").count(sampling.paths).key("first_path").count(sampling.first_path);
  line.key("censored_paths")
      .count(sampling.censored)
      .key("unfinished_paths")
      .count(sampling.unfinished);
  line.key("stays").count(sampling.stays).key("horizon").number(asset.horizon);
  if (asset.mean_exit_time)
    line.key("mean_exit_time").open('{').value_and_error(asset.mean_exit_time).raw("}");
  if (asset.sd_exit_time)
    line.key("sd_exit_time").open('{').value_and_error(asset.sd_exit_time).raw("}");
  if (!asset.quantiles.empty()) {
    line.key("quantiles").open('[');
    for (const auto& [probability, time] : asset.quantiles)
      line.open('{').key("probability").number(probability).value_and_error(time).raw("}");
    line.raw("]");
  }
  line.key("failure_modes").open('{');
  for (const auto& [mode, share] : asset.failure_modes)
    line.key(mode).open('{').value_and_error(share).raw("}");
  line.raw("}");
  if (!asset.states.empty()) line.key("states").raw(on_one_line(states_json(asset.states)));
}

void write_row(JsonLine& line, const Fleet& fleet, std::size_t row) {
  const AssetResult& asset = fleet.of_row(row);
  write_cells(line.open('{'), *fleet.table, row);
  line.key("method")
      .quoted("monte-carlo")
      .key("backend")
      .quoted(fleet.backend)
      .key("seed")
      .count(asset.seed);
  line.key("partial").flag(asset.partial).key("converged").flag(asset.converged);
  if (asset.error.empty()) {
    write_estimates(line, asset);
  } else {
    line.key("error").quoted(asset.error);
  }
  write_points(line.key("failure_probability"), fleet, asset.failure_probability);
  line.key("warnings").open('[');
  for (const std::string& warning : asset.warnings) line.quoted(warning);
  line.raw("]}");
}

Json whole_fleet_json(const Fleet& fleet) {
  const AssetTable& table = *fleet.table;
  Json json{{"table", table.table.source},
            {"rows", table.size()},
            {"set", Json::object()},
            {"carried", Json::array()},
            {"backend", fleet.backend},
            {"details", fleet.details},
            {"paths", fleet.paths()},
            {"seconds", fleet.seconds},
            {"partial", fleet.is_partial()},
            {"converged", fleet.has_converged()},
            {"rows_left_out", fleet.rows_left_out()}};
  for (const SettingColumn& column : table.settings)
    json["set"][table.headings[column.place]] = column.key;
  for (const std::size_t place : table.carried) json["carried"].push_back(table.headings[place]);
  if (fleet.resumed_paths > 0) json["resumed_paths"] = fleet.resumed_paths;
  for (const auto& [key, points] : {std::pair("expected_failures", &fleet.expected_failures),
                                    std::pair("any_failure", &fleet.any_failure)}) {
    json[key] = Json::array();
    for (std::size_t i = 0; const auto& [estimate, interval] : *points)
      json[key].push_back(probability_json({fleet.study.output.times[i++], estimate, interval}));
  }
  return json;
}

constexpr std::string_view own_headings =
    ",row,time,failure_probability,error,lower,upper,mean_exit_time,mean_exit_time_error,paths,"
    "problem,format,";

}  // namespace

std::string fleet_json(const Fleet& fleet, int threads) {
  Json whole = document(fleet.study, {});
  for (const auto* const warnings : {&fleet.table->warnings, &fleet.warnings}) {
    for (const std::string& warning : *warnings) whole["warnings"].push_back(warning);
  }
  whole.erase("results");
  whole["fleet"] = whole_fleet_json(fleet);
  std::string text = text_of(whole);
  text.erase(text.rfind('\n')).append(",\n  \"results\": [");
  constexpr std::size_t rows_at_once = 1024;
  const std::size_t start = text.size(), rows = fleet.table->size();
  std::vector<std::string> lines;
  for (std::size_t first = 0; first < rows; first += rows_at_once) {
    lines.resize(std::min(rows_at_once, rows - first));
    parallel_for({threads}, lines.size(), 32, [&](std::size_t i) {
      JsonLine line(lines[i].assign(first + i == 0 ? "\n    " : ",\n    "));
      write_row(line, fleet, first + i);
    });
    if (first == 0) text.reserve(start + lines.front().size() * rows / 4 * 5);
    for (const std::string& line : lines) text += line;
  }
  return std::move(text.append("\n  ]\n}"));
}

std::string fleet_csv_header(const Fleet& fleet) {
  std::string header = "row";
  for (const std::string& heading : fleet.table->headings) {
    const bool is_taken = own_headings.find(',' + heading + ',') != std::string_view::npos;
    header += ',' + text_cell(is_taken ? "asset." + heading : heading);
  }
  const std::string_view rest = own_headings.substr(own_headings.find(",time"));
  return header.append(rest.substr(0, rest.size() - 1)) + '\n';
}

std::string fleet_csv_rows(const Fleet& fleet, std::size_t row) {
  const AssetTable& table = *fleet.table;
  std::vector<std::string> cells(table.headings.size());
  for (const std::size_t place : table.carried)
    cells[place] = text_cell(table.table.rows[row].cell(place));
  for (std::size_t i = 0; i < table.settings.size(); ++i) {
    const std::string value = table.setting(row, i).value;
    cells[table.settings[i].place] = table.number(row, i) ? value : text_cell(value);
  }
  const AssetResult& asset = fleet.of_row(row);
  std::string first = fmt::to_string(row), text;
  for (const std::string& cell : cells) first.append(",").append(cell);
  const std::string last = fmt::format("{},{},{},{}", two_cells(asset.mean_exit_time),
                                       asset.sampling.paths, text_cell(asset.error), csv_format);
  for (std::size_t i = 0; const double time : fleet.study.output.times) {
    fmt::format_to(std::back_inserter(text), FMT_COMPILE("{},{},"), first, time);
    if (asset.error.empty()) {
      const auto [estimate, interval] = asset.failure_probability[i++];
      fmt::format_to(std::back_inserter(text), FMT_COMPILE("{},{},{},{},"), estimate.value,
                     estimate.error, interval.lower, interval.upper);
    }
    text.append(asset.error.empty() ? "" : ",,,,").append(last) += '\n';
  }
  return text;
}

}  // namespace patina::detail
