#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "patina/error.hpp"

namespace patina::detail {

Specimen chosen_crack(const Measurements& measurements, const std::optional<std::string>& name,
                      std::optional<std::size_t> readings) {
  if (measurements.specimens.empty()) throw InputError(measurements.source + ": there are none.");
  std::vector<std::string> names;
  names.reserve(measurements.specimens.size());
  for (const Specimen& specimen : measurements.specimens) names.push_back(specimen.name);
  const auto named = std::ranges::find(names, name.value_or(names.front()));
  if (named == names.end() || (!name && names.size() > 1)) {
    throw InputError(fmt::format("{}: {}it holds {}: {}. Name one with --specimen.",
                                 measurements.source,
                                 name ? fmt::format("no specimen is called \"{}\"; ", *name) : "",
                                 counted(names.size(), "specimen"), listed(names)));
  }
  Specimen crack = measurements.specimens[static_cast<std::size_t>(named - names.begin())];
  const std::size_t observed = readings.value_or(crack.readings.size());
  if (observed > crack.readings.size()) {
    throw InputError(fmt::format("--observed: specimen \"{}\" has only {}. Give fewer.", crack.name,
                                 counted(crack.readings.size(), "reading")));
  }
  crack.readings.resize(observed);
  return crack;
}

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
