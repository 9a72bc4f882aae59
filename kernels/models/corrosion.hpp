// Corrosion of a coated part that cycles through environments.
//
// Once the coating has ended, thickness is lost at rate * (1 - exp(-u / lag)), where the rate is
// drawn anew for each stay and the clock says what u counts from.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "kernels/core/path.hpp"
#include "kernels/core/sampler.hpp"

namespace patina::detail {

template <std::floating_point ScalarType>
struct Corrosion {
  using Scalar = ScalarType;
  static constexpr std::uint32_t draws_at_start = 1, draws_per_stay = 2;
  static constexpr bool looks_rows_up = false;

  /// One environment. The stage of a stay is the index of its row, which a GPU loads as vectors.
  struct alignas(16) Row {
    Scalar mean_stay;
    Scalar lag;
    Scalar inverse_lag;
    Sampler<Scalar> ramp_loss;  ///< the law of rate * lag
  };

  const Row* table;
  std::uint32_t environments;
  Scalar threshold;
  Sampler<Scalar> protection;
  bool clock_restarts;           ///< at every jump
  bool clock_waits_for_coating;  ///< or else it runs from time zero

  template <class Real>
  struct State {
    Real time;
    Real margin;  ///< thickness left before the threshold
    Real coating_end;

    template <class Visit, class... States>
    static PATINA_HOST_DEVICE void for_each_field(Visit visit, States&... states) {
      visit(states.time...), visit(states.margin...), visit(states.coating_end...);
    }
  };

  template <class Real>
  struct Flow {
    Real onset;   ///< when loss begins: the stay's start, or the coating's end if that is later
    Real margin;  ///< at the onset
    Real ramp_loss;
    Real lag;
    Real maturity;  ///< the share of the full rate reached at the onset

    template <class Visit, class... Flows>
    static PATINA_HOST_DEVICE void for_each_field(Visit visit, Flows&... flows) {
      visit(flows.onset...), visit(flows.margin...), visit(flows.ramp_loss...);
      visit(flows.lag...), visit(flows.maturity...);
    }
  };

  template <Lane Real>
  PATINA_HOST_DEVICE State<Real> start(const DrawBlock<Real>& block) const {
    return {Real(0), Real(threshold), protection(block.draw[0])};
  }

  PATINA_HOST_DEVICE std::uint32_t next_stage(std::uint32_t stage) const {
    return stage + 1 == environments ? 0 : stage + 1;
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Stay<Corrosion, Real> stay(std::uint32_t stage, const State<Real>& state,
                                                const Draw<Real>* draws) const {
    const Row here = table[stage];
    const Real length = Real(-here.mean_stay) * draws[0].log_value();
    Flow<Real> flow{max(state.time, state.coating_end), state.margin, here.ramp_loss(draws[1]),
                    Real(here.lag), Real(0)};
    const Real lags = max(length - (flow.onset - state.time), Real(0)) * Real(here.inverse_lag);
    Real growth = ramp(lags);
    if (!clock_restarts) {
      const Real clock = clock_waits_for_coating ? flow.onset - state.coating_end : flow.onset;
      flow.maturity = rise(clock * Real(here.inverse_lag));
      growth = with_maturity(growth, lags, flow.maturity);
    }
    const Real margin = mul_sub_from(flow.ramp_loss, growth, state.margin);
    return {{state.time + length, margin, state.coating_end}, flow, Real(0) < margin};
  }

  /// When the flow, left alone, uses up the margin; infinite if it never does.
  template <Lane Real>
  PATINA_HOST_DEVICE Real exit_time(const Flow<Real>& flow) const {
    const auto never = Real(1e30);
    const Real m = flow.maturity;
    const Real target = max(min(flow.margin / flow.ramp_loss, never), Real(1e-30));

    // With ramp(x) ~ x^2 / (2 + x) the equation is a quadratic, whose root is within 20%.
    const Real y = min(target, Real(1e6));
    const Real b = y - m - m;
    const Real sum = sqrt(mul_add(b, b, Real(8) * y)) + max(b, -b);
    Real lags = select(b < Real(0), Real(4) * y / sum, Real(0.5) * sum) + (target - y);

    // Halley's method cubes the error each time.
    for (int i = 0; i < (is_single<Real> ? 2 : 3); ++i) {
      const Real from_rest = ramp(lags);
      const Real excess = with_maturity(from_rest, lags, m) - target;
      const Real slope =
          with_maturity(select(lags < Real(40), lags - from_rest, Real(1)), Real(1), m);
      lags = lags - excess * slope / mul_add(Real(0.5) * excess, slope - Real(1), slope * slope);
    }
    return select(target < never, mul_add(flow.lag, lags, flow.onset), Real(infinity));
  }

  /// The thickness lost by `time`, which lies within the flow's stay.
  template <Lane Real>
  PATINA_HOST_DEVICE Real damage(const Flow<Real>& flow, Real time) const {
    const Real lags = max(time - flow.onset, Real(0)) / flow.lag;
    const Real growth = with_maturity(ramp(lags), lags, flow.maturity);
    return mul_add(flow.ramp_loss, growth, Real(threshold) - flow.margin);
  }

  /// When the flow, left alone, reaches a loss that lies ahead of it.
  template <Lane Real>
  PATINA_HOST_DEVICE Real time_of_damage(Flow<Real> flow, Real loss) const {
    flow.margin = flow.margin - (Real(threshold) - loss);
    return exit_time(flow);
  }

  /// The environment, the loss, the rate, the coating left, and the clock.
  static constexpr int observed_count = 5;

  template <Lane Real>
  PATINA_HOST_DEVICE Observation<Real, observed_count> observe(std::uint32_t stage,
                                                               const State<Real>& state,
                                                               const Flow<Real>& flow) const {
    return {{Real(stage), Real(threshold) - state.margin, flow.ramp_loss / flow.lag,
             flow.onset - state.time, clock_of(state)}};
  }

  /// The flow from a state that is observed at time 0.
  Flow<Scalar> flow_from(const Observation<Scalar, observed_count>& seen) const {
    const auto [environment, loss, rate, coating_left, clock] = seen.value;
    const Row& here = table[static_cast<std::uint32_t>(environment)];
    const Scalar at_onset = clock_waits_for_coating ? clock : clock + coating_left;
    return {coating_left, threshold - loss, rate * here.lag, here.lag,
            rise(at_onset * here.inverse_lag)};
  }

  std::uint32_t mode_during(std::uint32_t stage, const Flow<Scalar>& /*flow*/) const {
    return stage;
  }

  template <Lane Real>
  std::uint32_t mode(std::uint32_t stage, const State<Real>& /*state*/) const {
    return stage;
  }

  /// With the mode, these make the jump chain Markov: loss, coating left, and the clock.
  static constexpr std::size_t coordinate_count = 3;

  template <Lane Real>
  std::array<Real, coordinate_count> coordinates(const State<Real>& state) const {
    return {Real(threshold) - state.margin, max(state.coating_end - state.time, Real(0)),
            clock_of(state)};
  }

 private:
  template <Lane Real>
  PATINA_HOST_DEVICE Real clock_of(const State<Real>& state) const {
    if (clock_restarts) return Real(0);
    return clock_waits_for_coating ? max(state.time - state.coating_end, Real(0)) : state.time;
  }

  /// A flow is a blend of one that starts from rest and one at its full rate.
  template <Lane Real>
  static PATINA_HOST_DEVICE Real with_maturity(Real from_rest, Real at_full_rate, Real maturity) {
    return mul_add(maturity, at_full_rate - from_rest, from_rest);
  }
};

}  // namespace patina::detail
