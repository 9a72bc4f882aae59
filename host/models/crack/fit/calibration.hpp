// From measurements to a crack model: first each specimen alone, and then what they share.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/models/crack/fit/specimen_fit.hpp"

namespace patina::detail {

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
