#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "patina/options.hpp"

namespace patina {

namespace detail {
struct Workings;
}

/// `error` is one standard error for a sampling method, widened by rounding and integration, and
/// the estimated absolute error for a deterministic one. It is NaN where none is known.
struct Estimate {
  double value = 0;
  double error = 0;
};

struct Interval {
  double lower = 0;
  double upper = 0;
};

/// A point of g = 0 that is locally the likeliest.
struct DesignPoint {
  double beta = 0;  ///< its distance from the origin; negative if the origin has failed
  std::map<std::string, double> values;
  std::map<std::string, double> importance_factors;  ///< they add up to 1
  std::vector<double> coordinates;                   ///< standard normal and independent
  std::vector<double> curvatures;                    ///< by SORM, at the nearest point
};

/// The law of the exit time T, at one time.
struct CurvePoint {
  double time = 0;
  Estimate failure_probability{};      ///< P(T <= time)
  std::optional<Interval> interval{};  ///< for that probability, at 95% confidence
  std::optional<Estimate> density{};
  std::optional<Estimate> hazard{};
  std::optional<Estimate> mean_residual_life{};

  // Of a limit state.
  std::optional<Estimate> beta{};                ///< -Phi^-1 of the probability
  std::vector<DesignPoint> design_points{};      ///< the nearest first
  std::map<std::string, double> second_order{};  ///< the probability by each of SORM's formulas
  std::optional<Estimate>
      instantaneous_probability{};  ///< P(g <= 0 at this time), if processes make that less

  /// By PHI2, whose `interval` holds the bounds, and whose probability is the upper one.
  std::optional<Estimate> outcrossing_rate{};

  /// At a date of the model, such as an inspection, where `hazard` is the one after it.
  std::optional<Estimate> hazard_before{};
};

struct Quantile {
  double probability = 0;
  std::optional<Estimate> time{};  ///< empty if it lies beyond the horizon
};

struct StateQuantile {
  double probability = 0;
  Estimate value{};
};

/// The law of a variable at one time, among the paths that have not failed by then.
struct StateSummary {
  std::string name;
  double time = 0;
  std::uint64_t paths = 0;         ///< 0 for a solver, which gives the mean alone
  std::optional<Estimate> mean{};  ///< these three take two such paths
  std::optional<Estimate> sd{};
  std::vector<StateQuantile> quantiles{};
};

/// How a Monte Carlo result was sampled.
struct Sampling {
  std::uint64_t first_path = 0;
  std::uint64_t paths = 0;
  std::uint64_t censored = 0;    ///< still alive at the horizon
  std::uint64_t unfinished = 0;  ///< stopped at the limit on stays
  std::uint64_t stays = 0;       ///< over all paths
  Precision precision = Precision::float32;

  /// The independent estimates behind the errors; 0 where these are the paths, and counts are
  /// binomial.
  std::uint64_t replicates = 0;

  std::optional<double> tolerance{};  ///< of the integrator's steps, if the model has ODEs

  /// Of an exit time, from rounding and integration; measured for a model from formulas.
  std::optional<double> relative_bias{};
  std::string arithmetic{};  ///< why the precision or the tolerance is not the default
};

/// A solver's mean exit time, without extrapolation, as one grid is refined by factors of two.
struct Convergence {
  std::string grid;
  std::vector<int> sizes;
  std::vector<double> means;
  std::optional<double> observed_order;  ///< empty if the means differ by rounding alone
};

/// How a Gaussian process was discretised.
struct ProcessExpansion {
  std::size_t order = 0;
  double variance_error = 0;  ///< the largest share of the variance that it lacks
};

/// What one method found. With a horizon H, the moments are those of min(T, H).
struct Result {
  std::string method;
  std::string backend;
  std::string details;  ///< of the hardware, or of the file that it was read from
  double seconds = 0;
  bool partial = false;   ///< it was interrupted
  bool converged = true;  ///< it reached the accuracy asked of it, and every path finished
  std::optional<std::uint64_t> seed;
  std::optional<double> horizon;

  std::optional<Estimate> mean_exit_time;
  std::optional<Estimate> sd_exit_time;
  std::optional<Estimate> second_moment;
  std::optional<Estimate> censored_share;
  std::vector<Quantile> quantiles;
  std::vector<CurvePoint> curve;
  std::map<std::string, Estimate> failure_modes;

  std::optional<Sampling> sampling;
  std::optional<Convergence> convergence;
  std::map<std::string, std::uint64_t> sizes;  ///< of a solver's grids
  std::vector<std::string> warnings;
  std::vector<StateSummary> states{};  ///< by time, for the variables of `output.states`

  std::optional<std::uint64_t> evaluations{};  ///< of the model, with those of any search
  std::string choice{};                        ///< why `automatic` took this method
  bool is_approximation = false;               ///< by nature, so that it states no error
  std::map<std::string, ProcessExpansion> processes{};
  std::optional<double> time_step{};  ///< of PHI2

  std::shared_ptr<const detail::Workings> workings{};  ///< for the library's own use; may be null
};

/// One quantity, as two methods see it.
struct Difference {
  std::string method;
  std::string reference;
  std::optional<double> time;  ///< of a failure probability; empty for the mean exit time
  double value = 0;
  double reference_value = 0;
  double allowed = 0;  ///< the largest gap on this side that their errors explain

  /// If it is of neither: the failure mode, or else, with a `time`, the observed value whose mean
  /// it is.
  std::string name{};

  double gap() const { return value - reference_value; }
  bool agrees() const { return gap() <= allowed && -gap() <= allowed; }
};

/// It is `inconclusive` if nothing that depends on failure was compared to within its own size.
enum class Verdict { agree, disagree, incomplete, inconclusive };

struct Comparison {
  std::vector<Result> results;
  std::vector<Difference> differences;
  double standard_errors = 0;  ///< what a sampling error was multiplied by
  bool partial = false;        ///< it was interrupted
  Verdict verdict = Verdict::incomplete;

  /// Of each approximation from the sharpest sampled value. They do not turn the verdict.
  std::vector<Difference> gaps{};

  /// The smallest relative mistake that would have been caught; empty if none would.
  std::optional<double> resolution{};

  /// False if the model was too large for the PDE, so that every method rests on the engine's
  /// paths.
  bool is_independent = true;
};

}  // namespace patina
