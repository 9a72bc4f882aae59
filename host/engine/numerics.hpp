// Chooses the precision and the tolerance for a study, and measures the error that they leave.
// docs/accuracy.md gives the method.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/engine/path_differences.hpp"
#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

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
