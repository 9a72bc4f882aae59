// The figures of a limit state.
#include <fmt/format.h>

#include "host/methods/reliability/last_design_point.hpp"
#include "host/report/figures/figures.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/mesh_fields.hpp"

namespace patina::report {
namespace {

constexpr double largest_beta_shown = 12;

Figure beta_figure(std::span<const Result> results, const std::string& unit) {
  Chart chart{
      "Reliability index",
      fmt::format("Where it is below {}, with a 95% band if it was sampled.", largest_beta_shown),
      time_axis(unit),
      {"beta"}};
  for (const Result& result : results) {
    Series series{result.method, chart.series.size(), Mark::joined_symbols};
    for (const CurvePoint& point : result.curve) {
      if (point.beta && std::abs(point.beta->value) < largest_beta_shown)
        series.points.push_back(point_of(point.time, point.beta));
    }
    chart.series.push_back(series);
  }
  return draw(chart);
}

Figure importance_figure(std::span<const Result> results, const std::string& unit) {
  const CurvePoint* const last = detail::last_with_design_point(results);
  if (last == nullptr) return {};
  std::vector<Bar> bars;
  for (const auto& [name, factor] : largest_factors(last->design_points.front()))
    bars.push_back({name, factor, fmt::format("{:.1f}%", 100 * factor)});
  return draw_bars("Importance factors",
                   "At the nearest design point, at " + show_time(last->time, unit) + ".", bars);
}

void add_plate_figures(const detail::MeshFields& fields, const std::string& unit,
                       std::vector<Figure>& figures) {
  std::vector<Patch> thickness, strain, stress;
  for (const detail::MeshFields::MeshCell& cell : fields.cells) {
    Patch patch{{}, 0};
    for (const std::size_t place : {0U, 4U, 1U, 5U, 2U, 6U, 3U, 7U}) {
      const detail::MeshFields::MeshNode& node = fields.nodes[cell.nodes.at(place)];
      patch.outline.push_back({node.x, node.y});
      patch.value += node.thickness / 8;
    }
    thickness.push_back(patch);
    strain.push_back({patch.outline, cell.plastic_strain});
    stress.push_back({patch.outline, cell.von_mises});
  }
  const std::string when =
      fmt::format(" in each element of a quarter of the plate, at {}{}.",
                  show_time(fields.time, unit), fields.is_cut_short ? " or its collapse" : "");
  figures.push_back(draw_field("Thickness", "The mean" + when, thickness));
  figures.push_back(draw_field("Plastic strain", "The largest" + when, strain));
  figures.push_back(draw_field("Von Mises stress", "The largest" + when, stress));
}

}  // namespace

std::vector<Figure> limit_state_figures(const detail::StudyData& study,
                                        std::span<const Result> results) {
  std::vector<Figure> figures{beta_figure(results, study.time_unit),
                              importance_figure(results, study.time_unit)};
  if (const auto* const mesh = study.view<detail::MeshView>())
    add_plate_figures(mesh->fields(study.output, results), study.time_unit, figures);
  return figures;
}

}  // namespace patina::report
