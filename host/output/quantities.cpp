#include "host/output/quantities.hpp"

namespace patina::detail {

const std::vector<ResultQuantity>& result_quantities() {
  using enum ResultQuantity::Showing;
  static const std::vector<ResultQuantity> table{
      {"mean_exit_time", "mean exit time", &Result::mean_exit_time, as_time,
       "The mean life, up to the horizon"},
      {"sd_exit_time", "sd of the exit time", &Result::sd_exit_time, as_time,
       "Its standard deviation"},
      {"second_moment", "second moment", &Result::second_moment, alone, "The mean of its square"},
      {"censored_share", "censored", &Result::censored_share, at_horizon,
       "The share of lives that pass the horizon"}};
  return table;
}

const std::vector<CurveQuantity>& curve_quantities() {
  static const std::vector<CurveQuantity> table{
      {"beta", "beta", &CurvePoint::beta,
       "A limit state's reliability index, -Φ⁻¹(probability); for PHI2, FORM's at that time"},
      {"density", "", &CurvePoint::density, "The probability density of the exit time", true},
      {"hazard", "hazard", &CurvePoint::hazard, "The failure rate among the survivors", true},
      {"mean_residual_life", "mean residual life", &CurvePoint::mean_residual_life,
       "The mean life left to the survivors", true},
      {"instantaneous_probability", "P(g <= 0 then)", &CurvePoint::instantaneous_probability,
       "P(`g` ≤ 0) at that time alone, under a fluctuating load"},
      {"hazard_before", "hazard just before", &CurvePoint::hazard_before,
       "At a date of the model, such as an inspection, where `hazard` is the one after it"},
      {"outcrossing_rate", "outcrossing rate", &CurvePoint::outcrossing_rate,
       "By PHI2, the rate at which `g` passes through 0", false, false}};
  return table;
}

std::vector<CurveQuantity> curve_quantities(bool of_lifetime) {
  std::vector<CurveQuantity> chosen = curve_quantities();
  std::erase_if(chosen,
                [&](const CurveQuantity& one) { return one.is_of_lifetime != of_lifetime; });
  return chosen;
}

}  // namespace patina::detail
