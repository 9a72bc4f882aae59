// The futures of one crack, given its readings.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "host/models/crack/predict/life_sample.hpp"
#include "host/models/crack/predict/surprise.hpp"

namespace patina::detail {

/// Independent updates, of so many particles each.
struct Effort {
  std::size_t replicates = 0;
  std::size_t particles = 0;
};

class Forecast {
 public:
  /// The readings are in order and below the critical length. They and the model must outlive it.
  Forecast(const CrackSpec& model, const Misfit& misfit, std::span<const Reading> readings,
           const PredictionOptions& options, const Effort& effort, const Control& control,
           const Novelty& novelty = {});

  const CrackEvidence& evidence() const { return evidence_; }

  /// If there is one, all futures are widened.
  const std::optional<Surprise>& surprise() const { return surprise_; }

  /// The cycles from the last reading to the critical length, in `futures` for each particle.
  LifeSample remaining_lives(std::size_t futures, const Control& control) const;

  /// The lengths are in order.
  Bundle bundle(std::vector<double> lengths, std::size_t curves) const;

 private:
  CrackState begin_future(const Posterior& posterior, std::size_t particle,
                          RandomStream& random) const;
  double cycles_to(double length, CrackState& future, RandomStream& random) const;

  std::uint64_t seed_;
  CrackEvidence evidence_;
  double scatter_ = 0;
  std::unique_ptr<const CrackDynamics> dynamics_;
  std::vector<Posterior> posteriors_;
  std::optional<Surprise> surprise_;
};

}  // namespace patina::detail
