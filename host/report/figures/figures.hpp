// The figures that the pages share.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/report/drawing/figure.hpp"
#include "host/study/study.hpp"
#include "patina/options.hpp"
#include "patina/patina.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// Each is empty for a method or a model that would make it costly.
struct Reruns {
  Study study;
  ComparisonOptions options;
  Control control;

  /// At evenly spaced times over the study's own, and over most of the lives in `guide`.
  std::optional<Result> at_finer_times(const Result& result, const Result& guide) const;

  /// With fewer paths or points, in increasing order.
  std::vector<Result> smaller(const Result& result) const;
};

/// With 1.96 standard errors to each side if it was sampled, and else its stated error.
ChartPoint point_of(double x, const std::optional<Estimate>& estimate, bool is_sampled = true);

/// With its interval, or else its error.
std::vector<ChartPoint> failure_points(const Result& result);

/// A method's result, under the name that the legend gives it.
struct NamedCurve {
  std::string name;
  Result result;
  std::optional<Result> finer{};  ///< the same method's, at many more times
};

/// The failure curves, and their tails on a logarithmic scale.
std::vector<Figure> failure_figures(std::span<const NamedCurve> curves, const std::string& unit,
                                    const std::vector<Milestone>& milestones = {});

Figure density_figure(std::span<const NamedCurve> curves, const std::string& unit);

std::vector<Figure> difference_figures(const Comparison& comparison, const std::string& unit);

std::vector<Figure> convergence_figures(const Comparison& comparison, const Reruns& reruns);

/// Beta against time, the importance factors, and a plate's fields.
std::vector<Figure> limit_state_figures(const detail::StudyData& study,
                                        std::span<const Result> results);

/// The first paths: a chart of the damage, or of each of a model's first variables. A limit state
/// has none.
std::vector<Chart> path_charts(const detail::StudyData& study, const SimulationOptions& options,
                               std::uint64_t count, const Control& control);

}  // namespace patina::report
