// The fallback for CPUs without a supported vector unit: one path at a time.
#include <cassert>
#include <variant>

#include "kernels/core/built_in_leg.hpp"
#include "kernels/cpu/chunk.hpp"

namespace patina::detail::scalar {
namespace {

template <PathModel Model>
double simulate_path(const Model& model, const Experiment& experiment, std::uint64_t path,
                     const Destination& destination, std::uint64_t& stays) {
  using Real = typename Model::Scalar;
  const auto horizon = static_cast<Real>(experiment.horizon);
  const auto draws = [&](std::uint32_t block) {
    return experiment.given.over(draw_block<Real>(experiment.seed, path, block), path, block);
  };
  auto state = model.start(draws(0));
  std::uint32_t stage = 0;
  for (std::uint32_t block = 1; block <= max_blocks<Model>; ++block) {
    const auto step = advance(model, stage, state, true, draws(block), horizon);
    stays += step.stays;
    if (!step.goes_on) {
      const Real time = final_time(model, step.flow, horizon);
      if constexpr (HasOutcomes<Model>) {
        if (destination.tally != nullptr && time <= horizon)
          destination.tally->add(destination.bins, model.outcome(step.flow));
      }
      return time;
    }
    stage = stage_after_block(model, stage);
  }
  return unfinished_time;
}

template <PathModel Model>
void take_stays(const Model& model, double horizon, const LegTile& tile,
                const Destination& destination) {
  using Real = typename Model::Scalar;
  for (std::size_t row = 0; row < tile.count; ++row) {
    const auto before = [&](int source) {
      const int column =
          source < 0 ? int{state_width<Model>} - 1 - source : source - int{end_value_count};
      return static_cast<const Real*>(
          tile.before)[static_cast<std::size_t>(column) * LegTile::rows + row];
    };
    const double time = take_stay(model, tile.stage, tile.is_birth, static_cast<Real>(horizon),
                                  before, static_cast<Real*>(tile.after) + row, tile.spacing);
    if (time != paused_time && destination.tally != nullptr)
      destination.tally->add(destination.bins, &time, 1);
  }
}

}  // namespace

void take_leg(const AnyModel& model, const Experiment& experiment, const LegTile& tile,
              const Destination& destination) {
  std::visit(
      [&]<class Model>(const Tabled<Model>& tabled) {
        if constexpr (!is_maintained<Model>)
          take_stays(tabled.on_host(), experiment.horizon, tile, destination);
      },
      model);
}

std::uint64_t simulate_chunk(const AnyModel& model, const Experiment& experiment, PathRange paths,
                             const Destination& destination) {
  assert(paths.count <= max_chunk);
  assert((destination.tally == nullptr) != (destination.exit_times == nullptr));
  std::uint64_t stays = 0;
  std::visit(
      [&](const auto& tabled) {
        for (std::uint64_t i = 0; i < paths.count; ++i) {
          const double time =
              simulate_path(tabled.on_host(), experiment, paths.first + i, destination, stays);
          if (destination.tally != nullptr) {
            destination.tally->add(destination.bins, &time, 1);
          } else {
            destination.exit_times[i] = time;
          }
        }
      },
      model);
  return stays;
}

}  // namespace patina::detail::scalar
