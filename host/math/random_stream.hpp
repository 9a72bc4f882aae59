// One Philox subsequence, read draw by draw.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>
#include <vector>

#include "kernels/core/draw.hpp"

namespace patina::detail {

class RandomStream {
 public:
  enum Purpose : std::uint32_t { updating, lives, bundle, sampling = UINT32_MAX };

  RandomStream(std::uint64_t seed, Purpose purpose, std::size_t replicate = 0)
      : seed_(seed), counter_{{0, 0, static_cast<std::uint32_t>(replicate), purpose}} {}

  /// In (0, 1).
  double uniform() { return (word() + 0.5) * 0x1p-32; }

  // As a generator for the distributions of Boost and of <random>.
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() {
    const result_type high = word();
    return high << 32 | word();
  }

  double exponential() { return -std::log(uniform()); }

  double normal() {
    const double radius = std::sqrt(2 * exponential());
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// With this mean, which is not negative, and this variance.
  double lognormal(double mean, double variance) {
    if (!(mean > 0 && variance > 0)) return mean;
    const double log_variance = std::log1p(variance / mean / mean);
    return mean * std::exp(std::sqrt(log_variance) * normal() - log_variance / 2);
  }

  /// `count` indices, each as often as its weight says to within one: systematic sampling.
  std::vector<std::size_t> spread_over(std::span<const double> weights, std::size_t count) {
    double step = 0;
    for (const double weight : weights) step += weight / static_cast<double>(count);
    std::vector<std::size_t> indices;
    indices.reserve(count);
    std::size_t index = 0;
    for (double place = step * uniform(); indices.size() < count; place += step) {
      while (place > weights[index] && index + 1 < weights.size()) place -= weights[index++];
      indices.push_back(index);
    }
    return indices;
  }

 private:
  std::uint32_t word() {
    if (used_ == draws_per_block) {
      words_ = Philox::generate(counter_, seed_);
      if (++counter_.word[0] == 0) ++counter_.word[1];
      used_ = 0;
    }
    return words_.word[used_++];
  }

  std::uint64_t seed_;
  PhiloxWords counter_;
  PhiloxWords words_{};
  int used_ = draws_per_block;
};

}  // namespace patina::detail
