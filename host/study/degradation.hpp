// All that the maintenance solver knows of a model: sampled stays, and the damage along a flow.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace patina::detail {

struct SampledStay {
  static constexpr std::int32_t failed = -1;
  static constexpr std::int32_t at_horizon = -2;

  float length;
  float peak_damage;
  float next_damage;  ///< just after the jump
  std::int32_t next;  ///< one of the two above, or else the cell that the jump leads to
};

/// Stays, each with the state that is observed as it begins. A state is the mode, the damage,
/// whatever else the model needs, and last the age.
struct StayLog {
  std::size_t dimension = 0;
  std::vector<float> states{};
  std::vector<SampledStay> stays{};

  std::size_t size() const { return stays.size(); }
  float mode(std::size_t row) const { return state(row)[0]; }
  float damage(std::size_t row) const { return state(row)[1]; }

  std::span<const float> state(std::size_t row) const {
    return {&states[row * dimension], dimension};
  }

  void append(const StayLog& from, std::size_t row) {
    assert(from.dimension == dimension && row < from.size());
    states.insert(states.end(), from.state(row).begin(), from.state(row).end());
    stays.push_back(from.stays[row]);
  }
};

/// Its functions may be called from several threads at once.
class Degradation {
 public:
  virtual ~Degradation() = default;

  virtual std::size_t dimension() const = 0;

  /// Whether the future depends on the age, other than by a horizon.
  virtual bool uses_time() const { return false; }

  /// Whether it may matter how long a stay has lasted, while the damage stands still.
  virtual bool ages_unseen() const { return false; }

  /// Appends the stays of some lives, in order. All but the last of each have 0 as their `next`.
  virtual void sample_lives(std::uint64_t seed, std::uint64_t first, std::size_t count,
                            StayLog& log) const = 0;

  /// Replaces increasing delays by the damage after each, if no jump comes.
  virtual void damages_after(std::span<const float> state, std::span<double> delays) const = 0;

  /// Replaces increasing levels above the state's damage by the delay to each; infinite if never.
  virtual void delays_to(std::span<const float> state, std::span<double> levels) const = 0;

  double damage_after(std::span<const float> state, double delay) const {
    assert(state.size() == dimension());
    damages_after(state, {&delay, 1});
    return delay;
  }

  double delay_to(std::span<const float> state, double level) const {
    assert(state.size() == dimension());
    if (level <= state[1]) return 0;
    delays_to(state, {&level, 1});
    return level;
  }
};

}  // namespace patina::detail
