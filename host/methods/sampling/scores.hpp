// What the methods for rare events know of a model: a score for each point of standard normal
// coordinates, which stand for a path's first draws.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "host/methods/sampling/noise.hpp"
#include "host/study/study.hpp"

namespace patina::detail::sampling {

/// The score of a path on which a formula went wrong, or that did not finish.
inline constexpr double undefined_score = HUGE_VAL;

class FailureScores {
 public:
  virtual ~FailureScores() = default;

  /// 0 or less for a path that has failed by `time`, and otherwise the smaller the nearer it came.
  /// Draws beyond the coordinates are fresh at each call.
  virtual Vector operator()(double time, const PointRows& points) = 0;

  /// Takes more coordinates, if the last paths have outrun them, and says whether it did.
  virtual bool widen() { return false; }

  bool has_seen_undefined() const { return likeliest_undefined_.point.size() > 0; }

  /// What went wrong at the likeliest point whose score was undefined.
  virtual std::string explain_undefined() const = 0;

  Index dimension = 0;
  bool gives_exit_times = true;  ///< the score of a failure is its exit time less `time`
  bool is_process = false;       ///< so that its coordinates are in the order of time
  std::uint64_t evaluations = 0;
  std::uint64_t stays = 0;
  std::string backend = "cpu";
  std::string hardware;

 protected:
  /// Counts the evaluations, whose paths follow those so far.
  void note(const Vector& scores, const PointRows& points, double time);

  struct ScoredPoint {
    PointRow point;
    double time = 0;
    std::uint64_t path = 0;
  } likeliest_undefined_;
};

/// A model that scores a path by a margin of its own. Any other is followed on to its exit.
class ScoreView {
 public:
  virtual ~ScoreView() = default;
  virtual std::unique_ptr<FailureScores> scores(const StudyData& study,
                                                const SimulationOptions& options,
                                                const Control& control) const = 0;
};

/// With `has_margins`, the model gives less its margin in place of the exit time of a sound path.
std::unique_ptr<FailureScores> scores_on_engine(Runnable model, bool has_margins,
                                                const StudyData& study,
                                                const SimulationOptions& options,
                                                const Control& control);

/// On the back end that the options choose. The study and the control must outlive it.
std::unique_ptr<FailureScores> scores_of(const StudyData& study, const SimulationOptions& options,
                                         const Control& control);

}  // namespace patina::detail::sampling
