// Estimates when a mode of the first regime ends, and what follows it.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail {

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

}  // namespace patina::detail
