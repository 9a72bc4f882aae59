#include "host/report/figures/paths.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/control.hpp"
#include "host/engine/numerics.hpp"
#include "host/study/trajectory.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_variables_drawn = 4, most_points_a_path = 600;
constexpr int most_events_with_flow = 100;

std::vector<std::string> traced_names(const detail::ModelSpec& model) {
  const auto* const spec = std::get_if<detail::PdmpSpec>(&model);
  if (spec == nullptr)
    return {std::holds_alternative<detail::CrackSpec>(model) ? "crack length (mm)" : "loss"};
  std::vector<std::string> names;
  names.reserve(spec->variables.size());
  for (const auto& variable : spec->variables) names.push_back(variable.name);
  return names;
}

/// Those that flow come first, as the others are mostly modes.
std::vector<std::size_t> drawn_variables(const detail::ModelSpec& model) {
  const auto* const spec = std::get_if<detail::PdmpSpec>(&model);
  if (spec == nullptr) return {0};
  std::vector<std::size_t> flowing, still;
  for (std::size_t i = 0; i < spec->variables.size(); ++i)
    (spec->variables[i].derivative || spec->variables[i].flow ? flowing : still).push_back(i);
  if (flowing.empty()) flowing = still;
  flowing.resize(std::min(flowing.size(), most_variables_drawn));
  return flowing;
}

}  // namespace

std::vector<Chart> path_charts(const detail::StudyData& study, const SimulationOptions& options,
                               std::uint64_t count, const Control& control) {
  if (inputs_of(study.model) != nullptr) return {};
  const std::vector<std::string> names = traced_names(study.model);
  const std::vector<std::size_t> drawn = drawn_variables(study.model);
  std::vector<Chart> charts;
  charts.reserve(drawn.size());
  for (const std::size_t variable : drawn) {
    charts.push_back({"Sample trajectories",
                      fmt::format("The first {} paths of seed {}.", count, options.seed),
                      time_axis(study.time_unit),
                      {names[variable]},
                      {{"failure", 1, Mark::cloud}}});
  }
  const detail::Arithmetic arithmetic = choose_numerics(study, options, control).arithmetic;
  const detail::Tracer trace =
      detail::tracer_of(with_arithmetic(study, arithmetic), arithmetic.precision);
  for (std::uint64_t path = 0; path < count; ++path) {
    auto points = trace({options.seed, horizon_of(study.output)}, options.first_path + path);
    detail::throw_if_stopped(control);
    const auto is_between_events = [](const auto& at) { return at.event == detail::Event::flow; };
    if (std::ssize(points) - std::ranges::count_if(points, is_between_events) >
        most_events_with_flow)
      std::erase_if(points, is_between_events);
    const std::size_t shown = std::min(points.size(), most_points_a_path);
    for (std::size_t i = 0; i < charts.size() && shown > 1; ++i) {
      Series thread{"simulated", 0, Mark::thread};
      for (std::size_t k = 0; k < shown; ++k) {
        const detail::TrajectoryPoint& at = points[k * (points.size() - 1) / (shown - 1)];
        thread.points.push_back(
            {at.time, at.variables.empty() ? at.damage : at.variables[drawn[i]]});
      }
      std::vector<Series>& series = charts[i].series;
      if (points.back().event == detail::Event::failure)
        series.back().points.push_back(thread.points.back());
      series.insert(series.end() - 1, thread);
    }
  }
  return charts;
}

}  // namespace patina::report
