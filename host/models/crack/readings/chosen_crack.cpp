#include "host/models/crack/readings/chosen_crack.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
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

}  // namespace patina::detail
