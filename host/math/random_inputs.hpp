// The random inputs of a limit state, as functions of independent standard normal coordinates.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/math/law.hpp"
#include "host/math/process.hpp"
#include "patina/result.hpp"

namespace patina::detail {

using Matrix = std::vector<std::vector<double>>;

/// A law's value at a standard normal variable, in Hermite's polynomials from degree 1, scaled to
/// a variance of 1. All are 0 for a constant.
struct HermiteSeries {
  explicit HermiteSeries(const Law& law);

  /// Of any function of that variable. One that has steps or kinks takes a finer quadrature.
  HermiteSeries(const std::function<double(double)>& value, bool is_smooth);

  std::array<double, 60> terms{};
};

/// Of two variables whose normal ones have the correlation r: the sum of a_k b_k r^k, by Mehler.
double correlation_at(const HermiteSeries& a, const HermiteSeries& b, double r);

/// Its inverse; empty if the laws cannot reach `wanted`.
std::optional<double> normal_correlation(const HermiteSeries& a, const HermiteSeries& b,
                                         double wanted);

/// The lower factor of a correlation matrix, which may be singular; empty if it has none.
std::optional<Matrix> cholesky(const Matrix& correlations);

struct RandomInputs {
  struct InputVariable {
    std::string name;
    Law law;
  };

  std::vector<InputVariable> variables;
  std::vector<std::size_t>
      random;  ///< the variables that are not constant: one for each coordinate

  /// Cholesky's factor for the normal variables behind those; empty if they are independent.
  Matrix factor;

  /// They are independent. As inputs they follow the variables, and so do their coordinates.
  std::vector<Process> processes;

  std::size_t dimension() const;

  /// For one time alone, which needs no expansions.
  RandomInputs at_one_time() const;

  const std::string& name_of(std::size_t input) const;
  const std::string& name_of_coordinate(std::size_t i) const;

  /// The normal variable behind the variable `random[i]`.
  double normal_behind(std::size_t i, std::span<const double> point) const;
};

/// Adds each one's order and error to the result, with a warning where that is large.
void describe_expansions(const RandomInputs& inputs, Result& result);

/// The inputs at one point. Both must outlive it.
class Realisation {
 public:
  Realisation(const RandomInputs& inputs, std::span<const double> point);

  /// Of the inputs, in their order.
  std::vector<double> values(double time) const;

  /// Such as "R = 4.2, S = 3", for messages.
  std::string describe(double time) const;

 private:
  const RandomInputs& inputs_;
  std::span<const double> point_;
  std::vector<double> variables_;
};

}  // namespace patina::detail
