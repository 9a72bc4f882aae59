// A model that the engine does not know: y = t + N(t), with N Poisson of rate 1, fails at 10.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>
#include <vector>

#include "host/study/jump_chains.hpp"

namespace patina::test {

class PoissonChains final : public detail::JumpChains {
 public:
  static constexpr double mean = 5.125;
  static constexpr double second_moment = 27.510417;

  /// P(N(time) >= 10 - time).
  static double failed_by(double time) {
    double below = 0, term = std::exp(-time);
    for (int n = 0; n < 10 - time; ++n) {
      below += term;
      term *= time / (n + 1);
    }
    return 1 - below;
  }

  /// The state is given in `unit`s, which must not matter.
  explicit PoissonChains(double unit = 1) : unit_(unit) {}

  double typical_length() const override { return 6; }

  detail::ChainLayer start(std::size_t count, std::uint64_t seed) override {
    generator_.seed(seed);
    live_.assign(count, 0);
    return {2, std::vector<std::int32_t>(count), std::vector<double>(2 * count)};
  }

  detail::ChainLayer advance(std::uint32_t /*jumps: 1, as the chains are short*/) override {
    detail::ChainLayer layer{2, {}, {}};
    for (const double before : std::exchange(live_, {})) {
      const double stay = std::min(std::exponential_distribution()(generator_), 10 - before);
      const double after = before + stay + 1;
      if (after < 10) live_.push_back(after);
      layer.modes.push_back(after < 10 ? 0 : detail::ChainLayer::failed);
      layer.points.insert(layer.points.end(), {after < 10 ? after / unit_ : 0, stay});
    }
    return layer;
  }

 private:
  double unit_;
  std::mt19937_64 generator_;
  std::vector<double> live_;
};

}  // namespace patina::test
