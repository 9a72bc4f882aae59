#include "host/methods/pde/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "host/base/parallel.hpp"

namespace patina::detail::pde {
namespace {

// While solves are cheap it aims well inside the tolerance; then only at the tolerance itself.
constexpr double ambition = 0.25;
constexpr double cheap_cost = 3e8;
constexpr double highest_cost = 1.5e10;

using Size = int Resolution::*;

Resolution halved(Resolution resolution, Size size) {
  resolution.*size /= 2;
  return resolution;
}

class Solutions {
 public:
  Solutions(const Problem& problem, const Control& control)
      : problem_(problem), control_(control) {}

  /// Solves, side by side, whatever is missing for the answers at these resolutions.
  void prepare(std::vector<Resolution> wanted) {
    for (std::size_t i = wanted.size(); problem_.extrapolate && i-- > 0;) {
      wanted.push_back(halved(wanted[i], &Resolution::steps));
    }
    prepare_raw(std::move(wanted));
  }

  void prepare_raw(std::vector<Resolution> wanted) {
    std::erase_if(wanted,
                  [&](Resolution resolution) { return !raw_.try_emplace(resolution).second; });
    std::ranges::sort(wanted, std::greater<>(), problem_.cost);
    parallel_for(control_, wanted.size(), 1,
                 [&](std::size_t i) { raw_.at(wanted[i]) = problem_.solve(wanted[i]); });
  }

  const std::vector<CurveProbe>& raw(Resolution resolution) const { return raw_.at(resolution); }

  double answer(Resolution resolution, std::size_t index, std::size_t place) const {
    const double fine = raw(resolution)[index].values[place];
    if (!problem_.extrapolate) return fine;
    return fine + (fine - raw(halved(resolution, &Resolution::steps))[index].values[place]) / 3;
  }

  double change(Resolution resolution, Size size, std::size_t index) const {
    double largest = 0;
    for (std::size_t place = 0; place < raw(resolution)[index].values.size(); ++place) {
      const double gap =
          answer(resolution, index, place) - answer(halved(resolution, size), index, place);
      if (!std::isfinite(gap)) throw ComputationError("the PDE solver met a number out of range");
      largest = std::max(largest, std::abs(gap));
    }
    return largest;
  }

 private:
  const Problem& problem_;
  const Control& control_;
  std::map<Resolution, std::vector<CurveProbe>> raw_;
};

/// Errors as shares of the tolerance, at their worst over the quantities.
struct Assessment {
  std::vector<Estimate> estimates;
  std::vector<double> by_axis;
  double total = 0;
};

Assessment assess(const Problem& problem, Tolerance allowed, Solutions& solutions,
                  Resolution resolution) {
  std::vector<Resolution> wanted{resolution};
  for (const GridAxis& axis : problem.axes) wanted.push_back(halved(resolution, axis.size));
  solutions.prepare(wanted);

  Assessment result{{}, std::vector<double>(problem.axes.size())};
  for (std::size_t index = 0; index < solutions.raw(resolution).size(); ++index) {
    const double value = solutions.answer(resolution, index, 0);
    const double tolerance = allowed.absolute + allowed.relative * value;
    const bool steers = !solutions.raw(resolution)[index].is_only_drawn;
    double error = error_floor * tolerance;
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis) {
      double change = solutions.change(resolution, problem.axes[axis].size, index);
      if (axis + 1 == problem.axes.size())
        change = std::max(change, solutions.raw(resolution)[index].unresolved);
      if (steers) result.by_axis[axis] = std::max(result.by_axis[axis], change / tolerance);
      error += change;
    }
    result.estimates.push_back({value, error});
    if (steers) result.total = std::max(result.total, error / tolerance);
  }
  return result;
}

/// The next resolution, or the same one if none can be afforded.
Resolution finer(const Problem& problem, const Assessment& assessment, Resolution resolution) {
  const double budget = assessment.total > 1 ? highest_cost : cheap_cost;
  const double worst = std::ranges::max(assessment.by_axis);
  for (const double threshold : {worst / 3, worst}) {
    Resolution next = resolution;
    for (std::size_t axis = 0; axis < problem.axes.size(); ++axis) {
      if (assessment.by_axis[axis] >= threshold) next.*problem.axes[axis].size *= 2;
    }
    if (problem.cost(next) <= budget) return next;
  }
  return resolution;
}

Convergence observe_convergence(Solutions& solutions, Resolution finest, const GridAxis& axis) {
  const Resolution middle = halved(finest, axis.size);
  const std::vector levels{halved(middle, axis.size), middle, finest};
  solutions.prepare_raw(levels);
  Convergence result{std::string(axis.name), {}, {}, {}};
  for (const Resolution level : levels) {
    result.sizes.push_back(level.*axis.size * axis.multiple);
    result.means.push_back(solutions.raw(level).front().values.front());
  }
  const double coarse = std::abs(result.means[1] - result.means[0]);
  const double fine = std::abs(result.means[2] - result.means[1]);
  if (std::min(coarse, fine) > 1e-11 * result.means[2])
    result.observed_order = std::log2(coarse / fine);
  return result;
}

}  // namespace

Refined refine(const Problem& problem, Tolerance tolerance, const Control& control) {
  Solutions solutions(problem, control);
  for (Resolution resolution = problem.start;;) {
    const Assessment assessment = assess(problem, tolerance, solutions, resolution);
    const Resolution next =
        assessment.total > ambition ? finer(problem, assessment, resolution) : resolution;
    if (next == resolution) {
      std::map<std::string_view, int> sizes;
      for (const GridAxis& axis : problem.axes)
        sizes[axis.name] = resolution.*axis.size * axis.multiple;
      return {assessment.estimates, resolution, sizes, assessment.total <= 1,
              observe_convergence(solutions, resolution, problem.axes.front())};
    }
    resolution = next;
  }
}

}  // namespace patina::detail::pde
