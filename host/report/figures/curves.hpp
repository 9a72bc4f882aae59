// What the figures of a law against time share.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/report/drawing/figure.hpp"
#include "patina/result.hpp"

namespace patina::report {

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

}  // namespace patina::report
