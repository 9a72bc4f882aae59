// The table of the estimates that a result may hold. The JSON, the CSV, the summaries and the
// manual read it, and Python reads the JSON.
#pragma once

#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

struct ResultQuantity {
  enum Showing { plain, as_time, alone, at_horizon };  ///< `alone` is left out of a comparison

  std::string_view key;
  std::string_view label;
  std::optional<Estimate> Result::*member;
  Showing showing;
  std::string_view meaning;  ///< for the manual
};

/// Beside the failure probability, at each time.
struct CurveQuantity {
  std::string_view key;
  std::string_view label;  ///< empty if the summaries leave it out
  std::optional<Estimate> CurvePoint::*member;
  std::string_view meaning;
  bool is_of_lifetime = false;  ///< so it is null, and not absent, where it cannot be estimated
  bool has_error = true;
};

const std::vector<ResultQuantity>& result_quantities();
const std::vector<CurveQuantity>& curve_quantities();

/// Those that are of a lifetime, or those that are not.
std::vector<CurveQuantity> curve_quantities(bool of_lifetime);

}  // namespace patina::detail
