// The approximations at one time, and what is made of them over time.
#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "host/methods/reliability/design_points.hpp"
#include "host/methods/reliability/limit_state.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail::reliability {

struct Instant {
  double beta = NAN;  ///< -Phi^-1 of the probability; NaN if the method has failed
  std::vector<Design> points{};
  Vector curvatures{};                           ///< at the first
  std::map<std::string, double> second_order{};  ///< the probability by each formula
  std::vector<std::string> doubts{};

  /// Where there is no design point: the infinite index of the one side that was seen.
  double beta_if_certain = NAN;
};

/// The hints are design points of nearby times.
using Approximate = std::function<Instant(double time, const ReliabilityOptions& options,
                                          const std::vector<Vector>& hints)>;

Instant first_order(const StandardLimitState& g, double time, const ReliabilityOptions& options,
                    const std::vector<Vector>& hints);

/// Corrects a first-order instant by the curvatures of `g`.
Instant second_order(const StandardLimitState& g, double time, Instant instant);

Instant by_response_surface(const StandardLimitState& g, double time,
                            const ReliabilityOptions& options, const std::vector<Vector>& hints);

/// The mean of g over its sd. `how` says how they are found. `g` must outlive it.
Approximate cornell_index(const StandardLimitState& g, std::string& how);

/// With the design points in the study's own terms.
CurvePoint point_of(const Instant& instant, double time, const RandomInputs& inputs);

/// One warning for each doubt, with the times that it is about.
void add_doubts(std::span<const Instant> instants, std::span<const double> times,
                const StudyData& study, Result& result);

/// The index at a time, near the curve's point of this number; NaN if it has none.
using IndexNear = std::function<double(double time, std::size_t point)>;

/// Adds nothing but a warning if the index rises with time.
void add_lifetime(const IndexNear& index, const StudyData& study, const Control& control,
                  Result& result);

struct PlanePair {
  double beta, later_beta;
  double turn;  ///< the distance between their unit normals, whose correlation is 1 - turn^2 / 2
  double step;  ///< the time between them
};

/// The chance of being sound at the first and failed at the second, over the step.
double classic_rate(const PlanePair& planes);

/// Sudret's limit of that, at a time whose index is `beta`.
double limit_rate(const PlanePair& planes, double beta);

/// Fills in the curve. Throws InputError if a process has no finite rate of crossings.
void run_phi2(const StandardLimitState& g, const RandomInputs& inputs, const StudyData& study,
              const ReliabilityOptions& options, Result& result);

}  // namespace patina::detail::reliability
