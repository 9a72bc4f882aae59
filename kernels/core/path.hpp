// What the engine asks of a model, and the step of a path that all back ends share.
#pragma once

#include <concepts>
#include <cstdint>

#include "kernels/core/given_draws.hpp"

namespace patina::detail {

/// The outcome of one stay, from a jump to the next.
template <class Model, Lane Real>
struct Stay {
  typename Model::template State<Real> next;  ///< just after the jump that ends the stay
  typename Model::template Flow<Real> flow;   ///< the deterministic motion during the stay
  MaskOf<Real> survives;                      ///< whether the flow keeps to the safe set until then
};

/// A model is a small, trivially copyable struct; docs/development/extending.md describes each
/// member. `State` and `Flow` hold nothing but lanes, and list them in `for_each_field`.
template <class M, class Real = typename M::Scalar>
concept PathModel = requires(const M model, typename M::template State<Real> state,
                             typename M::template Flow<Real> flow, DrawBlock<Real> block,
                             std::uint32_t stage) {
  { model.table } -> std::convertible_to<const typename M::Row*>;
  { model.start(block) } -> std::same_as<decltype(state)>;
  { model.stay(stage, state, block.draw) } -> std::same_as<Stay<M, Real>>;
  { model.next_stage(stage) } -> std::same_as<std::uint32_t>;
  { model.exit_time(flow) } -> std::same_as<Real>;
  { state.time } -> std::convertible_to<Real>;
  requires draws_per_block % M::draws_per_stay == 0;
};

/// What can be seen of a path as a stay begins: its mode, its damage, and whatever else fixes the
/// flow and the law of the future.
template <class Real, int Count>
struct Observation {
  Real value[Count];
};

inline constexpr int mode_axis = 0;
inline constexpr int damage_axis = 1;

inline constexpr std::uint32_t max_causes = 32;

/// That of a path on which a formula has gone wrong.
inline constexpr std::uint32_t fault_cause = max_causes - 1;

/// Why a path ended, as a whole number below `max_causes`, and what it earned, from -1 to 1.
template <class Real>
struct Outcome {
  Real cause;
  Real payoff;
};

/// The outcomes of such a model are tallied beside its exit times.
template <class M, class Real = typename M::Scalar>
concept HasOutcomes = requires(const M model, typename M::template Flow<Real> flow) {
  { model.outcome(flow) } -> std::same_as<Outcome<Real>>;
};

/// The fields of a state. In a population they are the columns after each `EndValue`.
template <class Model>
inline constexpr std::uint32_t state_width = sizeof(typename Model::template State<float>) / 4;

template <class Model>
inline constexpr std::uint32_t stays_per_block = draws_per_block / Model::draws_per_stay;

/// A path still going after this many stays is counted as unfinished.
inline constexpr std::uint32_t max_stays = 1'000'000;

template <class Model>
inline constexpr std::uint32_t max_blocks = max_stays / stays_per_block<Model>;

/// The exit time of a path that outlives the horizon, and of an unfinished one.
inline constexpr double censored_time = infinity;
inline constexpr double unfinished_time = -1;

/// Neither of those has one.
template <std::floating_point Real>
PATINA_HOST_DEVICE bool has_outcome(Real exit_time, Real horizon) {
  return exit_time >= 0 && exit_time <= horizon;
}

/// Paths `first` to `first + count - 1`.
struct PathRange {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
};

struct AssetModel;

/// What fixes a path's exit time, besides the model and the path's index.
struct Experiment {
  std::uint64_t seed = 0;
  double horizon = 0;
  GivenDraws given{};

  /// One asset's own, on the host: the values of a program's parameters, or a built-in model of the
  /// simulator's type.
  const double* parameters = nullptr;
  const AssetModel* model = nullptr;
};

/// Where one block of draws has taken a path.
template <class Model, Lane Real>
struct Advance {
  typename Model::template Flow<Real> flow;  ///< of the stay in which it failed, or else the last
  MaskOf<Real> goes_on;                      ///< it has neither failed nor passed the horizon
  std::uint32_t stays;                       ///< begun in this block, over all lanes
};

/// Takes the `live` lanes of `state` through the stays of one block.
template <PathModel Model, Lane Real>
PATINA_HOST_DEVICE Advance<Model, Real> advance(const Model& model, std::uint32_t stage,
                                                typename Model::template State<Real>& state,
                                                MaskOf<Real> live, const DrawBlock<Real>& block,
                                                Real horizon) {
  Advance<Model, Real> result;
  result.stays = 0;
  PATINA_UNROLL
  for (std::uint32_t i = 0; i < stays_per_block<Model>; ++i, stage = model.next_stage(stage)) {
    const Stay<Model, Real> stay = model.stay(stage, state, block.draw + i * Model::draws_per_stay);
    Model::template Flow<Real>::for_each_field(
        [&](Real& kept, const Real& latest) {
          kept = i == 0 ? latest : select(live, latest, kept);
        },
        result.flow, stay.flow);
    result.stays += count_true(live);
    // Field by field, since a copy of the whole would pass through memory.
    Model::template State<Real>::for_each_field([](Real& to, const Real& from) { to = from; },
                                                state, stay.next);
    live = live && stay.survives;
  }
  result.goes_on = live && state.time <= horizon;
  return result;
}

template <PathModel Model>
PATINA_HOST_DEVICE std::uint32_t stage_after_block(const Model& model, std::uint32_t stage) {
  for (std::uint32_t i = 0; i < stays_per_block<Model>; ++i) stage = model.next_stage(stage);
  return stage;
}

/// The exit time of a path that ended on `flow`.
template <class Model, Lane Real>
PATINA_HOST_DEVICE Real final_time(const Model& model,
                                   const typename Model::template Flow<Real>& flow, Real horizon) {
  const Real time = model.exit_time(flow);
  return select(time <= horizon, time, Real(censored_time));
}

}  // namespace patina::detail
