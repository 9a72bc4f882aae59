#include "host/python/answer.hpp"

#include <array>

#include "host/base/json.hpp"
#include "host/commands/output_files.hpp"
#include "host/methods/maintenance/maintenance_files.hpp"
#include "host/output/json_parts.hpp"
#include "host/python/call.hpp"

namespace patina::python {
namespace {

using detail::Json;

Json axis_json(const report::ChartAxis& axis) {
  return {{"label", axis.label}, {"is_logarithmic", axis.is_logarithmic}};
}

Json figure_json(const report::Figure& figure) {
  constexpr std::array marks{"line",   "dashes", "symbols", "joined_symbols",
                             "thread", "cloud",  "band"};
  const report::Chart& chart = figure.chart;
  Json json{{"title", figure.title},   {"x", axis_json(chart.x)},     {"y", axis_json(chart.y)},
            {"series", Json::array()}, {"milestones", Json::array()}, {"bars", Json::array()}};
  for (const report::Series& series : chart.series) {
    Json points = Json::array();
    for (const auto& [x, y, lower, upper] : series.points) points.push_back({x, y, lower, upper});
    json["series"].push_back({{"name", series.name},
                              {"colour", series.colour},
                              {"mark", marks.at(static_cast<std::size_t>(series.mark))},
                              {"points", points}});
  }
  for (const auto& [label, x] : chart.milestones)
    json["milestones"].push_back(Json::array({label, x}));
  for (const report::Bar& bar : figure.bars)
    json["bars"].push_back(Json::array({bar.label, bar.size}));
  return json;
}

}  // namespace

std::vector<HeldAnswer> HeldAnswer::parts() const {
  std::vector<HeldAnswer> held;
  if (!answer_.parts) return held;
  for (commands::Answer& part : answer_.parts()) held.emplace_back(request_, std::move(part));
  return held;
}

std::string HeldAnswer::text() const {
  return report::printable(report::Summary(answer_.summary).add(answer_.verdict).text());
}

std::string HeldAnswer::fragment() { return fragment_of(page()); }

std::string HeldAnswer::figures() {
  Json all = Json::array();
  for (const report::Figure& figure : page().figures) {
    if (!figure.svg.empty() && (!figure.chart.series.empty() || !figure.bars.empty()))
      all.push_back(figure_json(figure));
  }
  return detail::text_of(all);
}

std::string HeldAnswer::report_html() { return commands::report_html(*request_, page()); }

void HeldAnswer::save_report(const std::filesystem::path& file) { save(file, report_html()); }

void HeldAnswer::save_rule(const std::filesystem::path& file) const {
  if (answer_.rule) save(file, file_of(answer_.rule->data()));
  if (!answer_.policy.empty()) save(file, answer_.policy);
}

const report::Page& HeldAnswer::page() {
  if (!page_) {
    auto made = std::make_shared<report::Page>(interruptibly(pybind11::none(), answer_.page));
    if (!page_) page_ = std::move(made);  // or another thread was quicker
  }
  return *page_;
}

void HeldAnswer::save(const std::filesystem::path& file, const std::string& contents) const {
  commands::OutputFiles files(request_->arguments);
  detail::OutputFile* const output = files.open(file);
  output->write(contents);
  output->commit();
}

}  // namespace patina::python
