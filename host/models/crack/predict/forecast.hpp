// One crack's futures, given its readings, and what keeps them from overstating its life.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/math/replicated_sample.hpp"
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

  const std::optional<Reading>& broken_bound() const { return posteriors_.front().broken_bound; }

  /// Draws all futures towards what the specimens' own cycles say, unless that is far off.
  void pool(const Misfit& misfit, std::span<const Reading> readings,
            const PredictionOptions& options, const Control& control);

  /// The cycles from the last reading to the critical length, in `futures` for each particle.
  ReplicatedSample remaining_lives(std::size_t futures, const Control& control) const;

  /// The lengths are in order.
  Bundle bundle(std::vector<double> lengths, std::size_t curves) const;

 private:
  CrackState begin_future(const Posterior& posterior, std::size_t particle,
                          RandomStream& random) const;
  double cycles_to(double length, CrackState& future, RandomStream& random) const;
  double pooled(double remaining) const {
    return power_ == 1 && factor_ == 1 ? remaining : factor_ * std::pow(remaining, power_);
  }

  double factor_ = 1, power_ = 1;
  std::uint64_t seed_;
  CrackEvidence evidence_;
  double scatter_ = 0;
  std::unique_ptr<const CrackDynamics> dynamics_;
  std::vector<Posterior> posteriors_;
  std::optional<Surprise> surprise_;
};

/// Why the readings seem not to count their cycles from the model's initial length, if they do not.
std::optional<std::string> doubt_of_origin(const CrackSpec& model, const Misfit& misfit,
                                           std::span<const Reading> readings,
                                           PredictionOptions options, const Control& control);

/// The cycles after the last reading by which the crack fails with the chance `options.risk`, given
/// that the model rests on only so many specimens.
Estimate cycles_to_risk(const CrackSpec& model, const Misfit& misfit, std::size_t specimens,
                        std::span<const Reading> readings, PredictionOptions options,
                        const Effort& effort, std::size_t futures, const Control& control);

}  // namespace patina::detail
