// Probability spread over the whole numbers, of which only the occupied range is stored.
#include <algorithm>
#include <cmath>

#include "host/models/crack/pde/mesh.hpp"

namespace patina::detail::pde {
namespace {

constexpr double faintest_mass = 1e-18;

/// The integral of the unit hat function up to x.
double hat_integral(double x) {
  x = std::clamp(x, -1.0, 1.0);
  return 0.5 + x - x * std::abs(x) / 2;
}

}  // namespace

double* Lattice::reserve(std::int64_t first, std::size_t count) {
  if (empty()) first_ = first;
  if (first < first_) {
    masses_.insert(masses_.begin(), static_cast<std::size_t>(first_ - first), 0);
    first_ = first;
  }
  const auto offset = static_cast<std::size_t>(first - first_);
  masses_.resize(std::max(masses_.size(), offset + count));
  return &masses_[offset];
}

void Lattice::add_between(double from, double to, double mass) {
  const double width = std::max(std::abs(to - from), 1e-4);
  const double low = (from + to - width) / 2;
  const double node = std::floor(low);
  const auto count = static_cast<std::size_t>(low + width - node) + 2;
  double* const masses = reserve(static_cast<std::int64_t>(node), count);
  for (std::size_t i = 0; i < count; ++i) {
    const double x = low - node - static_cast<double>(i);
    masses[i] += mass * (hat_integral(x + width) - hat_integral(x)) / width;
  }
}

void Lattice::add(const Lattice& other, double weight, double shift) {
  if (other.empty()) return;
  const double whole = std::floor(shift);
  const double upper = weight * (shift - whole);
  const double lower = weight - upper;
  const std::size_t count = other.masses_.size();
  const double* const from = other.masses_.data();
  double* const to = reserve(other.first_ + static_cast<std::int64_t>(whole), count + 1);
  to[0] += lower * from[0];
  for (std::size_t i = 1; i < count; ++i) to[i] += lower * from[i] + upper * from[i - 1];
  to[count] += upper * from[count - 1];
}

void Lattice::scale(double factor) {
  for (double& mass : masses_) mass *= factor;
}

void Lattice::trim(double last) {
  const double room = std::max(last + 1 - static_cast<double>(first_), 0.0);
  if (room < static_cast<double>(masses_.size())) masses_.resize(static_cast<std::size_t>(room));
  while (!empty() && masses_.back() < faintest_mass) masses_.pop_back();
  const auto kept =
      std::ranges::find_if(masses_, [](double mass) { return mass >= faintest_mass; });
  first_ += kept - masses_.begin();
  masses_.erase(masses_.begin(), kept);
}

}  // namespace patina::detail::pde
