// Chooses the precision and the tolerance for a study, and measures the error that they leave.
// docs/methods/accuracy.md gives the method.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// Each is a mean over the pairs, whatever its sign, so it bounds the bias.
struct PathDifferences {
  struct StateGap {
    double gap = 0;
    double sd = 0;
    double scale = 0;  ///< how far the variable moves
  };

  std::size_t pairs = 0;  ///< whose reference is sound

  double relative_time = 0;  ///< among the paths that fail
  double time = 0;           ///< among all
  double variation = 0;  ///< the sd of one path's exit time, as it bears on their mean, over that

  std::vector<double> probabilities{};  ///< at each output time
  double crossed = 0;  ///< the largest share that passes an output time, or fails in another mode
  std::vector<StateGap> states{};

  /// The worst of the probes, over its spread. A failure too rare to be seen may depend on it.
  double unseen = 0;
  std::string unseen_name{};

  /// What the reference's own rounding may do to a margin, as a share of it.
  double rounding = 0;
  std::string rounding_name{};

  /// The largest, in standard errors of so many paths. None of those counts as less than `least`,
  /// relative to its estimate.
  double in_standard_errors(double paths, double least) const;
};

struct Numerics {
  Arithmetic arithmetic{};
  std::string reason{};                          ///< if that is not the default
  std::optional<PathDifferences> differences{};  ///< of a model from formulas
  std::vector<std::string> warnings{};

  /// Widens the errors of a result for the study, and adds the warnings.
  void add_to(Result& result, const Output& output) const;
};

class SealedWriter;

/// A model whose paths may need double precision, or have ODEs to integrate.
class NumericsView {
 public:
  virtual ~NumericsView() = default;

  virtual Numerics choose_numerics(const Output& output, const SimulationOptions& options,
                                   const Control& control, double tolerance) const = 0;
  virtual std::shared_ptr<const StudyModel> with_tolerance(double tolerance) const = 0;

  /// The model with an integrator for stiff flows; null unless that is a change that is left to us.
  virtual std::shared_ptr<const StudyModel> as_stiff() const = 0;

  /// `time` is the first that the study asks about.
  virtual std::shared_ptr<const StudyModel> with_time_scale(double time) const = 0;

  /// The tolerances and limits, as a checkpoint of that format hashes them.
  virtual void write_settings(SealedWriter& writer, int format) const = 0;
};

/// The study, with that tolerance for its own.
StudyData with_arithmetic(StudyData study, const Arithmetic& arithmetic);

/// It depends on the study alone, unless more than the default paths or accuracy are asked for. A
/// `tolerance` other than 0 is kept. Throws Interrupted.
Numerics choose_numerics(const StudyData& study, const SimulationOptions& options,
                         const Control& control, double tolerance = 0);

/// Those of a method that works in double precision.
inline Numerics numerics_in_double(const StudyData& study, SimulationOptions options,
                                   const Control& control) {
  options.precision = Precision::float64;
  return choose_numerics(study, options, control);
}

/// What gave a result.
inline Arithmetic arithmetic_of(const Sampling& sampling) {
  return {sampling.precision, sampling.tolerance.value_or(0)};
}

}  // namespace patina::detail
