// A stationary Gaussian process, and its expansion by optimal linear estimation (EOLE).
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace patina::detail {

enum class Correlation { squared_exponential, exponential };

inline constexpr std::array<std::string_view, 2> correlation_names{"squared-exponential",
                                                                   "exponential"};
inline constexpr std::size_t max_expansion_order = 400;

struct Covariance {
  Correlation kind = Correlation::squared_exponential;
  double length = 1;

  /// Its paths have a slope, and so a finite rate of crossings.
  bool is_smooth() const { return kind == Correlation::squared_exponential; }

  /// One less the correlation, which keeps its digits at a small lag.
  double shortfall(double lag) const;
};

/// A study of time 0 alone still gets a short stretch.
inline double expanded_span(double span, const Covariance& covariance) {
  return span > 0 ? span : covariance.length;
}

/// The standard process on [0, span], as the sum of `order` modes times standard normal variables.
class Expansion {
 public:
  /// Of the given order, or else the least that keeps to the error, up to the limit.
  Expansion(Covariance covariance, double span, std::optional<std::size_t> wanted_order,
            double wanted_error);

  std::vector<double> modes(double time) const;

  /// Of a smooth process.
  std::vector<double> mode_slopes(double time) const;

  std::size_t order = 0;
  double variance_error = 1;  ///< the largest share of the variance that it lacks, at any time
  double spacing = 0;         ///< of its nodes

 private:
  std::vector<double> combined(double time, bool of_slopes) const;

  Covariance covariance_;
  std::size_t nodes_ = 0;
  std::vector<double> weights_;  ///< for each mode, its eigenvector over the root of its eigenvalue
};

struct Process {
  std::string name;
  double mean = 0, sd = 1;
  Covariance covariance{};

  /// Without one, the process has one coordinate: its standardised value at the time in question.
  std::shared_ptr<const Expansion> expansion{};

  double wanted_error = 0;  ///< a larger variance error gets a warning

  std::size_t order() const { return expansion ? expansion->order : 1; }
  std::vector<double> modes(double time) const {
    return expansion ? expansion->modes(time) : std::vector{1.0};
  }
};

}  // namespace patina::detail
