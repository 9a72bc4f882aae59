// Sample trajectories.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/control.hpp"
#include "host/engine/numerics.hpp"
#include "host/methods/method.hpp"
#include "host/report/figures/figures.hpp"
#include "host/study/trajectory.hpp"
#include "kernels/core/simulator.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_points_a_path = 600;
constexpr int most_events_with_flow = 100;

}  // namespace

std::vector<Chart> path_charts(const detail::StudyData& study, const Result& result,
                               std::uint64_t count, const Control& control) {
  const auto* const model = study.view<detail::TraceView>();
  const auto drawn = (model != nullptr ? model->trace_labels() : detail::TraceLabels()).drawn;
  if (drawn.empty()) return {};
  const std::uint64_t seed = result.seed.value_or(1);
  const Sampling sampling = result.sampling && detail::is_plain_simulation(result)
                                ? *result.sampling
                                : Sampling{.paths = count, .precision = Precision::float64};
  count = std::min(count, sampling.paths);
  std::vector<Chart> charts;
  charts.reserve(drawn.size());
  for (const auto& [value, label] : drawn) {
    charts.push_back({"Sample trajectories",
                      fmt::format("The first {} paths of seed {}.", count, seed),
                      time_axis(study.time_unit),
                      {label},
                      {{"failure", 1, Mark::cloud}}});
  }
  const detail::Arithmetic arithmetic = detail::arithmetic_of(sampling);
  const detail::Tracer trace = with_arithmetic(study, arithmetic)
                                   .view<detail::TraceView>()
                                   ->tracer(study.output, arithmetic.precision);
  for (std::uint64_t path = 0; path < count; ++path) {
    auto points = trace({seed, horizon_of(study.output)}, sampling.first_path + path);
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
        thread.points.push_back({at.time, at.values[drawn[i].first]});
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
