#include "kernels/cuda/pool_layout.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/core/formula/phased_model.hpp"
#include "kernels/cuda/listing.hpp"

namespace patina::detail {
namespace {

/// What the pools leave for the bins that are counted most.
constexpr std::size_t least_bytes_for_bins = 1024;

constexpr std::uint32_t fewest_seats = 64, most_seats = 96;

/// Each field takes the first place that is free in all the phases that have it.
std::vector<std::uint32_t> shared_places(const Program& program) {
  std::vector<std::uint32_t> places(program.fields);
  std::vector<std::vector<std::size_t>> users(program.fields);
  for (std::size_t phase = 0; phase < program.phases.size(); ++phase) {
    for (const std::uint32_t field : program.phases[phase].fields) users[field].push_back(phase);
  }
  std::vector taken(program.phases.size(), std::vector<bool>(program.fields));
  for (std::uint32_t field = 0; field < program.fields; ++field) {
    std::uint32_t& place = places[field];
    while (
        std::ranges::any_of(users[field], [&](std::size_t phase) { return taken[phase][place]; }))
      ++place;
    for (const std::size_t phase : users[field]) taken[phase][place] = true;
  }
  return places;
}

}  // namespace

PoolLayout::PoolLayout(const Program& program)
    : place_of_field(program.fields),
      leaving(
          std::max({std::uint32_t{end_value_count}, program.legs.width, program.legs.end_width})),
      places(leaving) {
  std::iota(place_of_field.begin(), place_of_field.end(), 0);
  if (!is_too_long_to_compile(program)) place_of_field = shared_places(program);
  for (const std::uint32_t place : place_of_field) places = std::max(places, place + 1);

  const std::size_t value_bytes = places * (program.is_single ? sizeof(float) : sizeof(double));
  for (warps = 8; warps >= 2; warps /= 2) {
    for (seats = most_seats; seats >= fewest_seats; seats -= 8) {
      bytes = pool_bytes(seats, value_bytes, program.phases.size());
      if (bytes * warps + least_bytes_for_bins <= max_shared_bytes) return;
    }
  }
  is_shared = false, warps = 2, seats = fewest_seats;
}

}  // namespace patina::detail
