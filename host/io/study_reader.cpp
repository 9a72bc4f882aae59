#include "host/io/study_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/common/sort_distinct.hpp"
#include "host/io/field.hpp"
#include "host/io/law_reader.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::array<std::string_view, 1> model_kinds{"corrosion"};

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1; --number) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text.substr(0, std::min<std::size_t>(text.find('\n'), 200));
}

std::string_view syntax_remedy(const Text& text, std::string_view line) {
  if (line.find("\u00A0") != std::string_view::npos) return "Retype the line's no-break spaces.";
  if (text.from_code_page) return "The file is not UTF-8, which may be why: save it as UTF-8.";
  return "Write each key once, as key = value, with text in straight quotes and numbers like 0.2.";
}

toml::table parse_toml(const Text& text, const std::string& source) {
  try {
    return toml::parse(text.content);
  } catch (const toml::parse_error& error) {
    const std::size_t number = error.source().begin.line;
    const std::string_view line = line_of(text.content, number);
    throw InputError(fmt::format("{}:{}: not valid TOML: {}. {}\n    {}", source, number,
                                 error.description(), syntax_remedy(text, line), line));
  }
}

Environment read_environment(const Field& field, std::size_t number) {
  field.allow_only({"name", "mean_stay", "transition_time", "rate"});
  const auto name = field.find("name");
  return {name ? name->text() : fmt::format("environment {}", number),
          field.require("mean_stay", "mean_stay = 17520").positive(),
          field.require("transition_time", "transition_time = 30000 (0 for none)").non_negative(),
          read_non_negative_law(
              field.require("rate", "rate = { law = \"uniform\", lower = 1e-6, upper = 1e-5 }"))};
}

CorrosionSpec read_model(const Field& field) {
  if (const auto kind = field.find("kind")) kind->choice(model_kinds);
  field.allow_only({"kind", "threshold", "clock", "protection", "environment"});
  field.require("kind", "kind = \"corrosion\"");

  CorrosionSpec model;
  model.threshold = field.require("threshold", "threshold = 0.2").positive();
  if (const auto clock = field.find("clock")) {
    model.clock = static_cast<Clock>(clock->choice(clock_names));
  }
  model.protection = read_non_negative_law(field.require(
      "protection", "protection = { law = \"weibull\", shape = 2.5, scale = 11800 } (0 for none)"));

  const Field environments = field.require("environment", "[[model.environment]]");
  for (const Field& item : environments.items()) {
    model.environments.push_back(read_environment(item, model.environments.size() + 1));
  }
  if (model.environments.empty()) environments.reject("is empty", "Add a [[model.environment]].");
  const auto is_harmless = [](const Environment& here) { return quantile(here.rate, 0.5) <= 0; };
  if (std::ranges::all_of(model.environments, is_harmless)) {
    environments.items()
        .front()
        .require("rate", "")
        .reject("the rate is 0 in every environment, so this model can never fail",
                "Give at least one a positive rate.");
  }
  return model;
}

std::vector<double> read_even_times(const Field& field) {
  field.allow_only({"from", "to", "count"});
  const double from = field.require("from", "from = 0").non_negative();
  const Field last = field.require("to", "to = 1e6");
  const double to = last.non_negative();
  if (to <= from) last.reject(fmt::format("is not above from, {}", from), "Swap them.");
  const auto count = field.require("count", "count = 101").whole_number(2, max_output_times);
  std::vector<double> times;
  for (std::int64_t i = 0; i + 1 < count; ++i) {
    times.push_back(from + (to - from) * static_cast<double>(i) / static_cast<double>(count - 1));
  }
  times.push_back(to);
  return times;
}

std::vector<double> read_times(const Field& field, std::optional<double> horizon) {
  std::vector<double> times;
  if (field.is_table()) {
    times = read_even_times(field);
  } else {
    for (const Field& item : field.items()) times.push_back(item.non_negative());
  }
  sort_distinct(times);
  if (times.size() > max_output_times) {
    field.reject(fmt::format("has over {} times", max_output_times), "Ask for fewer.");
  }
  if (horizon && !times.empty() && times.back() > *horizon) {
    field.reject(fmt::format("{} lies beyond the horizon, {}", times.back(), *horizon),
                 "Raise output.horizon, or leave out the later times.");
  }
  return times;
}

Output read_output(const Field& field) {
  field.allow_only({"times", "horizon", "quantiles"});
  Output output;
  if (const auto horizon = field.find("horizon")) output.horizon = horizon->positive();
  if (const auto times = field.find("times")) output.times = read_times(*times, output.horizon);
  if (const auto quantiles = field.find("quantiles")) {
    output.quantiles.clear();
    for (const Field& item : quantiles->items()) {
      if (item.positive() >= 1) item.reject("is not below 1", "Give a probability, such as 0.95.");
      output.quantiles.push_back(item.number());
    }
    sort_distinct(output.quantiles);
  }
  return output;
}

Maintenance read_maintenance(const Field& field) {
  field.allow_only({"reward", "discount_rate", "max_jumps"});
  Maintenance maintenance;
  for (const Field& item : field.require("reward", "reward = [[0, 0], [0.2, 1]]").items()) {
    const std::vector<Field> pair = item.items();
    if (pair.size() != 2) item.reject("is not a pair", "Write each point as [damage, reward].");
    if (!maintenance.reward.empty() && pair[0].number() <= maintenance.reward.back()[0]) {
      item.reject("the damages do not increase", "Put the points in order of damage.");
    }
    maintenance.reward.push_back({pair[0].number(), pair[1].number()});
  }
  if (const auto rate = field.find("discount_rate"))
    maintenance.discount_rate = rate->non_negative();
  if (const auto jumps = field.find("max_jumps")) {
    maintenance.max_jumps = jumps->whole_number(1, 1'000'000);
  }
  return maintenance;
}

void check_format(const Field& file, StudyData& study) {
  const auto format = file.find("format");
  if (!format) {
    study.warnings.push_back(fmt::format(
        "{}: no format is stated, so it is read as format 1. Add a first line: format = 1",
        study.source));
  } else if (format->number() != study_format) {
    format->reject(
        fmt::format("this release reads format {}, not {}", study_format, format->number()),
        "Correct it, or use the later release of Patina that wrote it.");
  }
}

}  // namespace

StudyData read_study(const Text& text, const std::string& source) {
  const toml::table table = parse_toml(text, source);
  const Field file(table, source);
  StudyData study;
  study.source = source;
  check_format(file, study);
  file.allow_only({"format", "time_unit", "model", "output", "maintenance"});
  if (const auto unit = file.find("time_unit")) study.time_unit = unit->text();
  study.model = read_model(file.require("model", "[model]"));
  if (const auto output = file.find("output")) study.output = read_output(*output);
  if (const auto plan = file.find("maintenance")) study.maintenance = read_maintenance(*plan);
  if (text.from_code_page) {
    study.warnings.push_back(fmt::format(
        "{}: not UTF-8, so it is read as Windows-1252. If its names look wrong, save it as UTF-8.",
        source));
  }
  return study;
}

}  // namespace patina::detail
