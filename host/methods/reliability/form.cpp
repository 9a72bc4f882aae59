// FORM and SORM.
#include <fmt/format.h>

#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"
#include "host/methods/reliability/design_points.hpp"

namespace patina::detail::reliability {

Instant first_order(const StandardLimitState& g, double time, const ReliabilityOptions& options,
                    const std::vector<Vector>& hints) {
  DesignSearch search = find_design_points(g, time, options, hints);
  Instant instant{.points = std::move(search.points)};
  std::vector<std::string>& doubts = instant.doubts;
  if (!instant.points.empty()) {
    instant.beta = instant.points.front().beta;
    if (instant.points.size() > 1) {
      doubts.push_back(fmt::format(
          "there are {} design points, and the probability is that of the nearest alone. Use "
          "`patina simulate --method auto`.",
          instant.points.size()));
    }
    if (instant.points.front().status == Design::roughly)
      doubts.emplace_back(
          "g is jagged near the design point, whose direction is known only to 3 degrees.");
    if (instant.points.front().status == Design::at_corner)
      doubts.emplace_back(
          "the design point is a corner of the limit state, so one plane is rough.");
  } else if (std::isnan(search.at_origin)) {
    doubts.emplace_back("g is not a number (NaN) at the variables' medians. Check its formula.");
  } else if (!search.saw_both_sides &&
             !(search.ran_out_of_iterations && options.max_iterations < 50)) {
    instant.beta_if_certain = search.at_origin > 0 ? HUGE_VAL : -HUGE_VAL;
    doubts.push_back(fmt::format(
        "there is no design point: g is {} wherever the search went, so failure seems {}.",
        search.at_origin > 0 ? "positive" : "0 or less",
        search.at_origin > 0 ? "impossible" : "certain"));
  } else if (search.ran_out_of_iterations) {
    doubts.push_back(fmt::format(
        "the search for a design point did not converge in {} iterations. Raise --max-iterations, "
        "or use `patina simulate --method auto`.",
        options.max_iterations));
  } else {
    doubts.emplace_back(
        "the search for a design point stalled, as it does where g is flat or has a step. Use "
        "`patina simulate --method auto`.");
  }
  return instant;
}

Instant second_order(const StandardLimitState& g, double time, Instant instant) {
  if (instant.points.empty()) return instant;
  const Design& design = instant.points.front();
  instant.beta = NAN;
  if (design.status == Design::at_corner) {
    instant.doubts.back() = "the design point is a corner, which has no curvature. Use FORM.";
    return instant;
  }
  instant.curvatures = Curvatures(g, time, design).values;
  const auto indices = second_order_indices(design.beta, instant.curvatures);
  std::string_view best;
  for (std::size_t i = 0; i < indices.size(); ++i) {
    instant.second_order.emplace(second_order_names.at(i), normal_upper_tail(indices.at(i)));
    if (!std::isnan(indices.at(i))) instant.beta = indices.at(i), best = second_order_names.at(i);
  }
  if (best != second_order_names.back()) {
    instant.doubts.push_back(fmt::format(
        "the surface curves too much for {}. Check by `patina simulate --method auto`.",
        best.empty() ? "any second-order formula"
                     : fmt::format("Tvedt's formula, so the value is that of \"{}\"", best)));
  }
  return instant;
}

}  // namespace patina::detail::reliability
