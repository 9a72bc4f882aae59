// Fitting a crack model to measurements, predicting one crack, and scoring such predictions.
// Lengths are in mm, from the centre of the crack to a tip, and stresses in MPa.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "patina/options.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina {

struct Reading {
  double cycles = 0;
  double length = 0;

  bool operator==(const Reading&) const = default;
};

struct Specimen {
  std::string name;
  std::vector<Reading> readings;
};

struct Measurements {
  std::vector<Specimen> specimens;
  std::string source = "measurements";  ///< what messages call them
  std::string details{};                ///< the columns and units that were taken
  std::vector<std::string> warnings{};

  /// Lengths that some of the specimens' cracks were under, as "<2" and "ND" say.
  std::vector<Specimen> upper_bounds{};
};

/// What a table may leave in doubt, spelt as for the program's flags.
struct TableOptions {
  std::string columns{};  ///< such as "specimen,cycles,length"
  std::string length_unit{};
  std::string cycle_unit{};
  std::optional<char> decimal_mark{};
  std::string sheet{};  ///< of a workbook
  std::string time_unit{};
  std::string origin{};
  std::string date_order{};
};

Measurements read_measurements(const std::filesystem::path& file, const TableOptions& options = {});

/// What the rate of the change of regime depends on: the mode and the length, or the mode alone.
enum class JumpModel { by_length, exponential };

struct FitOptions {
  double stress_range = 0;
  double width = 0;
  std::optional<double> initial_length{};   ///< at cycle 0; the median first reading if empty
  std::optional<double> critical_length{};  ///< the longest reading if empty
  JumpModel model = JumpModel::by_length;
  int modes = 40;  ///< at most; half of them for each regime
  std::uint64_t seed = 1;
};

struct Regime {
  Estimate m{};
  Estimate ln_c{};
};

struct RegimeChange {
  Estimate cycles{};
  Estimate length{};
  Regime second{};
};

struct SpecimenFit {
  std::string name;
  std::size_t readings = 0;
  double rms_residual = 0;
  Regime first{};
  std::optional<RegimeChange> change{};  ///< empty if one regime fits as well
};

struct Fit {
  std::string study_text;  ///< the study file
  Study study;
  std::vector<SpecimenFit> specimens{};
  double mean_rms_residual = 0;
  Estimate measured_mean_life{};
  Estimate measured_sd_life{};
  Result simulation{};  ///< of the study
  double seconds = 0;
  std::vector<std::string> warnings{};
};

Fit fit(const Measurements& measurements, const FitOptions& options, const Control& control = {});

enum class Updating { bayesian, forced_jump };

struct PredictionOptions {
  Updating updating = Updating::bayesian;
  std::optional<double> measurement_error{};  ///< the sd of a reading; the study's if empty
  double risk = 1e-3;                         ///< of failure before the next inspection
  bool start_at_first_reading = false;        ///< rather than at the initial length at cycle 0
  std::size_t curves = 100;                   ///< in the bundle
  std::uint64_t seed = 1;
  bool start_at_initial_length = false;  ///< with neither, the study and the readings decide
  std::vector<Reading> upper_bounds{};   ///< lengths that the crack was under
};

/// Possible futures of a crack.
struct Bundle {
  std::vector<double> lengths;
  std::vector<std::vector<double>> cycles;  ///< for each curve, when it reaches each length
};

struct Prediction {
  Reading last_reading{};
  std::size_t readings = 0;
  double measurement_error = 0;
  bool explained = true;  ///< or else the model does not fit the readings, and the law is widened
  Result life{};          ///< the law of the cycle count at failure
  Estimate mean_remaining_life{};
  std::vector<Quantile> remaining_life{};
  double risk = 0;
  std::optional<Estimate> next_inspection{};  ///< a cycle count; empty if none can be trusted
  Bundle bundle{};
  bool starts_at_first_reading = false;  ///< or else at the initial length at cycle 0
};

/// The study must be of a crack.
Prediction predict(const Study& study, const Specimen& crack, const PredictionOptions& options = {},
                   const Control& control = {});

struct CrossValidationOptions {
  FitOptions fit{};
  std::size_t observed = 10;  ///< the readings of a specimen that its prediction sees
  Updating updating = Updating::bayesian;
  std::optional<double> measurement_error{};
};

/// How one specimen was predicted from the others.
struct SpecimenScore {
  std::string name;
  double life = 0;  ///< the cycles at its last reading
  double predicted_life = 0;
  double crps = 0;
  bool covered = false;  ///< by the central 90% interval
  double distance = 0;   ///< from the bundle
  bool final_inside_bundle = false;
};

/// Means over the specimens, with their standard errors.
struct Scores {
  std::string method;
  Estimate crps{};
  Estimate coverage_90{};
  Estimate inside_bundle{};
  Estimate distance_below_1{};
  Estimate final_inside_bundle{};
  std::vector<SpecimenScore> specimens{};
};

struct CrossValidation {
  CrossValidationOptions options{};
  Scores model{};
  Scores regression{};
  Estimate crps_difference{};  ///< the model's less the regression's, paired by specimen
  double seconds = 0;
  std::vector<std::string> warnings{};
};

CrossValidation crossvalidate(const Measurements& measurements,
                              const CrossValidationOptions& options, const Control& control = {});

std::string to_json(const Measurements& measurements, const Fit& fit);
std::string to_json(const Study& study, const Measurements& measurements,
                    const Prediction& prediction);
std::string to_json(const Measurements& measurements, const CrossValidation& validation);

}  // namespace patina
