// The law of a state variable across specimens, in coordinates that may take any value.
#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "host/math/law.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

/// Its first coordinate places it. The second, which an exponential law lacks, is the logarithm of
/// a spread.
class UnknownLaw {
 public:
  /// Keeps the family of the first guess.
  explicit UnknownLaw(const Law& guess);

  /// Whether laws of this kind can be estimated.
  static bool takes(LawKind kind);

  std::vector<std::pair<std::string, double>> coordinates(const std::string& variable) const;
  std::size_t size() const { return law_.kind == LawKind::exponential ? 1 : 2; }
  UnknownLaw at(std::span<const double> coordinates) const;

  /// So that paths are given the logarithm of its value, in which they are nearer to linear.
  bool is_positive() const { return is_positive_; }

  /// That value or its logarithm, at the quantile of a standard normal variable.
  double input_at(double z) const;

  /// The derivative of that, by differences over `step` if it has no closed form.
  double slope_at(double z, double step) const;

  /// Its mean, its sd, and any textbook parameters.
  std::vector<std::pair<std::string, double>> figures() const;

  const Law& law() const { return law_; }

 private:
  bool is_linear() const {
    return law_.truncation == Range() &&
           (law_.kind == LawKind::normal || law_.kind == LawKind::lognormal);
  }

  Law law_;
  bool is_positive_;
  double place_ = 0, spread_ = 1;
};

}  // namespace patina::detail
