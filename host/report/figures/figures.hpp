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

/// With 1.96 standard errors to each side if it was sampled, and else its stated error.
ChartPoint point_of(double x, const std::optional<Estimate>& estimate, bool is_sampled = true);

/// With its interval, or else its error.
std::vector<ChartPoint> failure_points(std::span<const CurvePoint> curve, bool is_sampled = false);

/// A method's result, under the name that the legend gives it.
struct NamedCurve {
  std::string name;
  Result result;
  std::vector<CurvePoint> finer{};  ///< the same run's, at many more times; or empty
};

/// With a smooth line, if the run can give one: over its own times and most lives in `guide`.
NamedCurve smooth_curve(std::string name, const Result& result, const Result& guide);

/// The failure curves, and their tails on a logarithmic scale.
std::vector<Figure> failure_figures(std::span<const NamedCurve> curves, const std::string& unit,
                                    const std::vector<Milestone>& milestones = {});

Figure density_figure(std::span<const NamedCurve> curves, const std::string& unit);

std::vector<Figure> difference_figures(const Comparison& comparison, const std::string& unit);

std::vector<Figure> convergence_figures(const Comparison& comparison, const std::string& unit);

std::vector<Figure> moving_law_figures(const Result& result, const std::string& unit);

/// Beta against time, the importance factors, and a plate's fields.
std::vector<Figure> limit_state_figures(const detail::StudyData& study,
                                        std::span<const Result> results);

/// The first paths of a result, or those of seed 1 if it has none: a chart of the damage, or of
/// each of a model's first variables. A limit state has none.
std::vector<Chart> path_charts(const detail::StudyData& study, const Result& result,
                               std::uint64_t count, const Control& control);

}  // namespace patina::report
