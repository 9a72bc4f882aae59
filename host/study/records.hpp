// What has been seen of specimens, or of assets in service, in the study's units.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

namespace patina::detail {

struct Sighting {
  enum SightingKind {
    reading,
    below,  ///< a reading under `value`
    above,
    not_found,
    sound,   ///< it had not failed, and nothing was measured
    failed,  ///< at this time
    repair,  ///< `value` is its place among `Records::repairs`
  };

  double time = 0;
  SightingKind kind = sound;
  double value = 0;

  bool is_inspection() const { return kind <= not_found; }
  bool operator==(const Sighting&) const = default;
};

struct Record {
  std::string name;
  std::vector<Sighting> sightings{};  ///< in order of time
  std::vector<double> settings{};     ///< for each of `Records::keys`

  double last_time() const { return sightings.empty() ? 0 : sightings.back().time; }

  std::size_t inspections() const {
    return static_cast<std::size_t>(std::ranges::count_if(sightings, &Sighting::is_inspection));
  }
};

struct Records {
  std::vector<Record> specimens{};
  std::vector<std::string> keys{};     ///< of the study, that the table sets for each specimen
  std::vector<std::string> repairs{};  ///< the names of those that it mentions
  std::string source{};
  std::string details{};  ///< the columns and units that were taken
  std::vector<std::string> warnings{};

  std::size_t count(Sighting::SightingKind kind) const {
    std::ptrdiff_t sum = 0;
    for (const Record& one : specimens)
      sum += std::ranges::count(one.sightings, kind, &Sighting::kind);
    return static_cast<std::size_t>(sum);
  }

  std::vector<std::string> names() const {
    std::vector<std::string> all(specimens.size());
    std::ranges::transform(specimens, all.begin(), &Record::name);
    return all;
  }

  /// With those that are only bounds.
  std::size_t readings() const {
    return count(Sighting::reading) + count(Sighting::below) + count(Sighting::above);
  }
};

/// The repairs that are no jump of the model: `prediction.repair`, and a fresh initial state.
inline constexpr const char *plain_repair = "repair", *replacement = "replace";

}  // namespace patina::detail
