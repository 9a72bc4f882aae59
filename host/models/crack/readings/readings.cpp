#include <fmt/format.h>

#include <algorithm>

#include "host/analyses/readings/measurement_reader.hpp"
#include "host/base/words.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "patina/error.hpp"

namespace patina::detail {

/// The crack model has no curve of detection, so a crack that was not found is taken to be shorter
/// than any that was.
Measurements read_measurement_table(const Text& text, const std::string& source,
                                    const TableOptions& options) {
  const Records records = read_records(text, source, options, {});
  Measurements measurements{{}, source, records.details, records.warnings};
  if (records.readings() == 0) {
    throw InputError(
        source +
        ": it holds no length. Write what the inspections could have found, such as "
        "<10, in place of ND; or use a study in formulas, with a prediction.detection.");
  }
  double shortest = HUGE_VAL;
  for (const Record& record : records.specimens) {
    for (const auto& [cycles, kind, length] : record.sightings)
      shortest = kind == Sighting::not_found ? shortest : std::min(shortest, length);
  }
  for (const Record& record : records.specimens) {
    Specimen measured{record.name, {}}, bounded{record.name, {}};
    for (const auto& [cycles, kind, length] : record.sightings)
      (kind == Sighting::reading ? measured : bounded)
          .readings.push_back({cycles, kind == Sighting::not_found ? shortest : length});
    measurements.specimens.push_back(std::move(measured));
    if (!bounded.readings.empty()) measurements.upper_bounds.push_back(std::move(bounded));
  }
  if (records.count(Sighting::not_found) > 0)
    measurements.details += fmt::format("; ND taken as under {:g} mm", shortest);
  return measurements;
}

std::vector<Reading> upper_bounds_of(const Measurements& measurements, const Specimen& crack) {
  const auto own = std::ranges::find(measurements.upper_bounds, crack.name, &Specimen::name);
  if (own == measurements.upper_bounds.end()) return {};
  const std::vector<Reading>& all =
      std::ranges::find(measurements.specimens, crack.name, &Specimen::name)->readings;
  std::vector<Reading> bounds = own->readings;
  if (crack.readings.size() < all.size()) {
    const double end = crack.readings.empty() ? -1 : crack.readings.back().cycles;
    std::erase_if(bounds, [&](const Reading& bound) { return bound.cycles > end; });
  }
  return bounds;
}

Specimen chosen_crack(const Measurements& measurements, const std::optional<std::string>& name,
                      std::optional<std::size_t> readings) {
  std::vector<std::string> names;
  names.reserve(measurements.specimens.size());
  for (const Specimen& specimen : measurements.specimens) names.push_back(specimen.name);
  Specimen crack = measurements.specimens[place_of_specimen(names, name, measurements.source)];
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
