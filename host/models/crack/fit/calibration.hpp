// Fits a crack model: each specimen, the modes, their jumps, and what the model leaves out.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/models/crack/crack_spec.hpp"
#include "host/models/crack/fit/growth_curve.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

struct FittedSpecimen {
  std::vector<Reading> readings;
  TwoRegimes regimes{};
  SpecimenFit summary{};
  double roughness = 0;  ///< the sd of the noise that would give its residuals' differences
};

/// It has three readings at different cycle counts, and ends longer than it starts.
bool can_be_fitted(const Specimen& specimen, std::optional<double> initial_length);

/// The curve starts from `initial_length` at cycle 0, or else from the first reading. The readings
/// are in order, and below half the width.
FittedSpecimen fit_specimen(const Specimen& specimen, const CrackedPlate& plate,
                            std::optional<double> initial_length);

/// A law, and the lengths between which a specimen followed it.
struct GrowthStage {
  ParisLaw law;
  double from = 0;
  double to = 0;
};

struct Modes {
  std::vector<ParisLaw> laws;         ///< from the slowest to the fastest
  std::vector<std::size_t> of_stage;  ///< the mode that each stage belongs to
};

/// At most `count` modes, by k-means. Each has a stage, and the mean law of its stages.
Modes gather_modes(std::span<const GrowthStage> stages, const CrackedPlate& plate,
                   std::size_t count);

/// How one specimen's first regime ended.
struct Departure {
  double length = 0;
  double cycles = 0;                     ///< since its start
  std::optional<std::size_t> successor;  ///< empty if the readings ended first
};

/// The edges of `count` bands of one ratio, from the initial to the critical length.
std::vector<double> band_edges(const CrackSpec& model, std::size_t count);

/// A rate and a successor's law for each band of length, from Kaplan and Meier's estimate.
std::vector<JumpRule> rules_by_length(const CrackSpec& model, const ParisLaw& law,
                                      std::span<const Departure> departures);

/// One rate, by maximum likelihood, and a successor's law for each of a few bands.
std::vector<JumpRule> exponential_rules(const CrackSpec& model, std::span<const Departure> own,
                                        std::span<const Departure> all);

/// `curves` are those of `specimens`.
Misfit estimate_misfit(const CrackSpec& model, std::span<const FittedSpecimen> specimens,
                       std::span<const MeasuredCurve> curves);

/// Leaves out, with a warning, those that cannot be fitted. Throws InputError.
std::vector<FittedSpecimen> fit_specimens(const Measurements& measurements,
                                          const FitOptions& options, const Control& control,
                                          std::vector<std::string>& warnings);

struct Calibration {
  CrackSpec model;
  Misfit misfit;
  std::vector<double> lives{};  ///< each specimen's cycles from the initial to the critical length
  std::vector<std::string> warnings{};
};

Calibration calibrate(std::span<const FittedSpecimen> specimens, const FitOptions& options);

/// One that holds all their readings, and `lengths`.
LengthGrid grid_for(std::span<const FittedSpecimen> specimens, const CrackedPlate& plate,
                    std::vector<double> lengths);

std::vector<MeasuredCurve> curves_of(std::span<const FittedSpecimen> specimens,
                                     const LengthGrid& grid);

}  // namespace patina::detail
