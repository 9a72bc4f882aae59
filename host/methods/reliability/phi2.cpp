// The PHI2 method: outcrossing rates from FORM, and bounds on the probability of a first passage.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/base/parallel.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"

namespace patina::detail::reliability {
namespace {

// Of the shorter of the correlation length and the span. A costly model's noise needs a longer
// step.
constexpr double step_share = 1e-3, costly_step_share = 0.05;
constexpr double longest_costly_step = 1.0 / 300;

// The panels of the rate's integral, over the span.
constexpr double panels = 32, costly_panels = 8;
constexpr int most_halvings = 10;
constexpr double integral_tolerance = 1e-4;

struct TimeNode {
  Instant instant;
  double probability = NAN, rate = NAN;
  double excess = NAN;  ///< of the rate over the probability's own slope
};

/// The mean over an interval of a rate that is exponential between its ends.
double mean_rate(double from, double to) {
  if (!(from > 0 && to > 0) || std::abs(to / from - 1) < 1e-6) return (from + to) / 2;
  return (to - from) / std::log(to / from);
}

class Phi2 {
 public:
  Phi2(const StandardLimitState& g, const RandomInputs& inputs, const StudyData& study,
       const ReliabilityOptions& options)
      : g_(g), inputs_(inputs), times_(study.output.times), options_(options), quick_(options) {
    quick_.starts = 1;
    const double span = times_.back() > 0 ? times_.back() : HUGE_VAL;
    double scale = span;
    for (const Process& process : inputs.processes)
      scale = std::min(scale, process.covariance.length);
    if (std::isinf(scale)) scale = 1;
    step = options.time_step.value_or(
        is_costly_ ? std::min(costly_step_share * scale, longest_costly_step * span)
                   : step_share * scale);
  }

  /// From the last time backwards, so that each search starts near its answer.
  void lay_nodes() {
    const double widest = times_.back() / (is_costly_ ? costly_panels : panels);
    std::vector<Vector> hints;
    for (std::size_t i = times_.size(); i-- > 0;) {
      const double from = i > 0 ? times_[i - 1] : 0, to = times_[i];
      const int parts = to > 0 ? static_cast<int>(std::ceil((to - from) / widest)) : 0;
      for (int part = 0; part < std::max(parts + (i == 0 ? 1 : 0), 1); ++part) {
        const double time = part == 0 ? to : part == parts ? from : to - (to - from) * part / parts;
        const TimeNode& node = add_node(time, part == 0 ? options_ : quick_, hints);
        hints = hints_of(node);
        report_progress(g_.control, "phi2", times_.back() > 0 ? 1 - time / times_.back() : 1);
        // A costly model has failed for good once it has, so what came earlier adds no more.
        if (is_costly_ && i == 0 && node.probability < 0.01 * nodes.at(to).probability) return;
      }
    }
  }

  /// Of the rate between two nodes, by Richardson's extrapolation over halves.
  double integral(double from, double to, double negligible, int halvings) {
    if (is_costly_) {  // its nodes are far apart, and most of the integral is known
      const TimeNode &first = nodes.at(from), &last = nodes.at(to);
      return last.probability - first.probability +
             mean_rate(first.excess, last.excess) * (to - from);
    }
    const double whole = mean_rate(nodes.at(from).rate, nodes.at(to).rate) * (to - from);
    const double middle = (from + to) / 2,
                 rate = add_node(middle, quick_, hints_of(nodes.at(to))).rate;
    const double halves =
        (mean_rate(nodes.at(from).rate, rate) + mean_rate(rate, nodes.at(to).rate)) * (to - from) /
        2;
    if (halvings == 0 || !(std::abs(halves - whole) > integral_tolerance * halves + negligible))
      return halves + (halves - whole) / 3;
    return integral(from, middle, negligible, halvings - 1) +
           integral(middle, to, negligible, halvings - 1);
  }

  double step;
  std::map<double, TimeNode> nodes;

 private:
  static std::vector<Vector> hints_of(const TimeNode& node) {
    if (node.instant.points.empty()) return {};
    return {node.instant.points.front().u};
  }

  /// A process without an expansion has other coordinates at the two times, which are correlated.
  double turn_between(const Design& first, const Design& second) const {
    double squared = (first.alpha - second.alpha).squaredNorm();
    for (Eigen::Index i = std::ssize(inputs_.random); const Process& process : inputs_.processes) {
      if (!process.expansion)
        squared += 2 * first.alpha(i) * second.alpha(i) * process.covariance.shortfall(step);
      i += static_cast<Eigen::Index>(process.order());
    }
    return std::sqrt(std::max(squared, 0.0));
  }

  const TimeNode& add_node(double time, const ReliabilityOptions& options,
                           const std::vector<Vector>& hints) {
    TimeNode& node = nodes[time] = {first_order(g_, time, options, hints)};
    if (node.instant.points.empty()) {
      node.probability = normal_upper_tail(node.instant.beta_if_certain);
      node.rate = node.excess = std::isnan(node.probability) ? NAN : 0;
      return node;
    }
    node.probability = normal_upper_tail(node.instant.beta);

    // The new form looks both ways where it can, and so is of second order in the step.
    const bool is_classic = options.method == Approximation::phi2_classic;
    const double from = is_classic || is_costly_ ? time : std::max(time - step / 2, 0.0);
    const Design& own = node.instant.points.front();
    const auto at = [&](double other) {
      return other == time ? own : descend(g_, other, own.u, options.max_iterations);
    };
    const Design first = at(from), second = at(from + step);
    if (!first.is_found() || !second.is_found()) return node;
    const PlanePair planes{first.beta, second.beta, turn_between(first, second), step};
    node.rate = is_classic ? classic_rate(planes) : limit_rate(planes, own.beta);
    node.excess =
        std::max(0.0, node.rate - normal_density(own.beta) * (first.beta - second.beta) / step);
    return node;
  }

  const StandardLimitState& g_;
  const RandomInputs& inputs_;
  const std::vector<double>& times_;
  const bool is_costly_ = g_.kind == StandardLimitState::costly;
  ReliabilityOptions options_, quick_;
};

}  // namespace

void run_phi2(const StandardLimitState& g, const RandomInputs& inputs, const StudyData& study,
              const ReliabilityOptions& options, Result& result) {
  for (const Process& process : inputs.processes) {
    if (process.covariance.is_smooth()) continue;
    throw InputError(fmt::format(
        "{}: PHI2 cannot take the process {}. With an exponential correlation its paths have no "
        "slope, and so no finite outcrossing rate. Use the correlation \"squared-exponential\", or "
        "`patina simulate`.",
        study.source, process.name));
  }
  Phi2 method(g, inputs, study, options);
  method.lay_nodes();
  std::vector<double> edges;
  edges.reserve(method.nodes.size());
  for (const auto& [time, node] : method.nodes) edges.push_back(time);

  std::vector<Instant> instants;
  double upper = method.nodes.begin()->second.probability, lower = upper;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (i > 0) {
      const auto next_asked = std::ranges::lower_bound(study.output.times, edges[i]);
      const double negligible = 1e-7 * std::max(upper, method.nodes.at(*next_asked).probability);
      upper += method.integral(edges[i - 1], edges[i], negligible, most_halvings);
      for (auto node = method.nodes.find(edges[i - 1]); node->first < edges[i]; ++node)
        lower = std::max(lower, node->second.probability);
    }
    const TimeNode& node = method.nodes.at(edges[i]);
    lower = std::max(lower, node.probability);
    if (edges[i] != study.output.times[instants.size()]) continue;

    CurvePoint& point = result.curve.emplace_back(point_of(node.instant, edges[i], inputs));
    point.instantaneous_probability = point.failure_probability;
    point.outcrossing_rate = {node.rate, NAN};
    point.failure_probability.value = std::isnan(upper) ? upper : std::clamp(upper, lower, 1.0);
    point.interval = {lower, point.failure_probability.value};
    instants.push_back(node.instant);
    if (!std::isnan(upper + node.rate) || node.instant.points.empty()) continue;
    instants.back().beta = NAN;
    instants.back().doubts.emplace_back(
        "there is no upper bound, as a search for a design point failed at or before this time.");
  }
  add_doubts(instants, study.output.times, study, result);
  result.time_step = method.step;
  result.details = fmt::format("a time step of {:g}", method.step);
}

}  // namespace patina::detail::reliability
