// A limit state that the host can only evaluate, such as a function in C++ or the plate.
#pragma once

#include <functional>

#include "host/methods/sampling/scores.hpp"
#include "host/study/study.hpp"
#include "patina/reliability.hpp"

namespace patina::detail {

struct BlackBox {
  RandomInputs inputs;
  /// It has failed by that time if this is 0 or less. Threads call it at once.
  std::function<double(const Realisation&, double time)> g;
  bool is_costly = false;
};

class BlackBoxModel : public StudyModel, public LimitStateView, public sampling::ScoreView {
 public:
  /// `json` is the [model] table with its defaults.
  BlackBoxModel(const BlackBox& box, std::string description, std::string json);

  void list_fields(ModelFields& fields) const final;

  /// A path fails at the first output time at which g is 0 or less, and stays so.
  Runnable runnable(const Output& output, Precision precision) const final;

  const LimitStateFacts& limit_state() const final { return limit_state_; }
  std::unique_ptr<reliability::StandardLimitState> in_standard_space(
      const RandomInputs& inputs, const Control& control) const final;
  std::unique_ptr<sampling::FailureScores> scores(const StudyData& study,
                                                  const SimulationOptions& options,
                                                  const Control& control) const final;

 protected:
  LimitStateFacts limit_state_;

 private:
  BlackBox box_;
  std::string json_;
};

/// Throws InputError.
StudyData read_function(const LimitState& given);

}  // namespace patina::detail
