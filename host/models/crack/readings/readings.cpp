#include "host/models/crack/readings/readings.hpp"

#include <fmt/format.h>

#include "patina/error.hpp"

namespace patina::detail {

std::vector<Reading> checked_readings(const Specimen& specimen, double width) {
  for (const auto& [cycles, length] : specimen.readings) {
    const bool is_in_range = cycles >= 0 && cycles <= 1e18 && length >= 1e-9;
    if (is_in_range && length < width / 2) continue;
    throw InputError(fmt::format(
        "specimen \"{}\": the reading of {:g} mm at {:.9g} cycles is {}. {}", specimen.name, length,
        cycles,
        is_in_range ? fmt::format("not below half the width, {:g} mm", width / 2) : "out of range",
        half_length_remedy));
  }
  std::vector<Reading> readings = specimen.readings;
  put_in_order(readings);
  return readings;
}

}  // namespace patina::detail
