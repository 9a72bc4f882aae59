// What the table [fit] calls unknown: parameters in common, and laws across specimens.
#pragma once

#include <Eigen/Core>
#include <string>
#include <utility>
#include <vector>

#include "host/base/json.hpp"
#include "host/base/toml/field.hpp"
#include "host/inference/measured_study.hpp"
#include "host/inference/unknown_law.hpp"

namespace patina::detail {

/// The unknowns at one point of their coordinates.
struct UnknownValues {
  Eigen::VectorXd common;  ///< as paths are given them
  std::vector<UnknownLaw> laws;
  Eigen::MatrixXd factor;  ///< Cholesky's, of the correlations of the laws' normal scores

  /// The open numbers of a specimen with these independent standard normal scores, one a law.
  void fill(const double* scores, double* open) const;
};

class Unknowns {
 public:
  struct UnknownCoordinate {
    std::string name;
    double guess;
    double scale = 1;  ///< of a large change
    bool is_logarithm = true;
    bool is_spread = false;  ///< or a correlation
  };

  /// With none.
  Unknowns() = default;

  /// The study's values are the first guesses. `error` is that of the measurement error, if it is
  /// to be estimated. Throws InputError.
  Unknowns(const MeasuredStudy& study, std::optional<double> error);

  Eigen::VectorXd first_guess() const;
  UnknownValues at(const Eigen::VectorXd& point) const;

  /// As results name them.
  std::vector<std::pair<std::string, double>> figures(const Eigen::VectorXd& point) const;

  /// Puts the values, and the covariance of the coordinates, into the tables of the study.
  void write(const Eigen::VectorXd& point, const Eigen::MatrixXd& covariance, Json& study) const;

  std::vector<UnknownCoordinate> coordinates;
  std::vector<OpenKey> keys;           ///< those in common, and then the variables
  std::vector<std::string> variables;  ///< their names
  bool keeps_correlation = true;       ///< as `model.correlation` joins none of them

  /// A square root of the covariance that an earlier fit has left; it has no column if none has.
  Eigen::MatrixXd uncertainty;

 private:
  void add_common(const std::string& name, const std::string& key, double guess, bool is_by_log);
  void add_variable(const std::string& name, const Field& field, const InspectedModel& model);
  void add_correlations(const Field& model);
  void read_uncertainty(const Field& field);
  std::vector<std::vector<double>> correlations(const UnknownValues& values) const;

  std::vector<std::string> common_;
  std::vector<UnknownLaw> laws_;
};

/// Whether the study holds the uncertainty of a fit.
bool is_fitted(const MeasuredStudy& study);

/// `prediction.measurement_error`, if it is a plain number.
std::optional<double> plain_error_of(const MeasuredStudy& study);

}  // namespace patina::detail
