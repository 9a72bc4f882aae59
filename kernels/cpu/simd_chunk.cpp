// Simulates a chunk in lockstep, with SIMD across its paths.
//
// All live paths take one block of draws at a time, so they share their stage and most of their
// Philox counter. Survivors are compacted after each block, which keeps the lanes full, and the
// root solves of the paths that end are put off to one dense pass.
#include <cstddef>
#include <cstdint>
#include <variant>

#include "kernels/cpu/chunk.hpp"
#include "kernels/cpu/pack.hpp"
#include "kernels/cpu/pack_lookup.hpp"
#include "kernels/cpu/pack_philox.hpp"
#include "kernels/cpu/path_table.hpp"
#include "kernels/cpu/vector_tally.hpp"

namespace patina::detail::PATINA_TARGET {
namespace {

template <PathModel Model>
class Lockstep {
 public:
  Lockstep(const Model& model, const Experiment& experiment, PathRange paths)
      : model_(model), experiment_(experiment), paths_(paths) {}

  std::uint64_t run(const Destination& destination) {
    std::uint32_t block = 1, stage = 0;
    if constexpr (is_tabulated) {
      step<true>(block++, stage);
      stage = stage_after_block(model_, stage);
    } else {
      start();
    }
    for (; block <= max_blocks<Model> && live_count_ > 0; ++block) {
      step<false>(block, stage);
      stage = stage_after_block(model_, stage);
    }
    solve_exits();
    if (destination.tally != nullptr) {
      tally(destination.bins, *destination.tally);
      if constexpr (HasOutcomes<Model>) tally_outcomes(destination.bins, *destination.tally);
    } else {
      write_in_order(destination.exit_times);
    }
    return stays_;
  }

  void take_leg(const LegTile& tile, const Destination& destination) {
    auto* const after = static_cast<Scalar*>(tile.after);
    tile.is_birth ? leg<true>(tile, after) : leg<false>(tile, after);
    solve_exits();
    for (std::size_t row = 0; row < ended_count_; ++row)
      after[ended_.path(row)] = times_.value[row];
    live_count_ = 0, paths_.count = ended_count_;
    if (destination.tally != nullptr) tally(destination.bins, *destination.tally);
  }

 private:
  using Scalar = typename Model::Scalar;

  /// Such a model has short paths, so their start is part of the first step. Its lookups take so
  /// many registers that a third vector would only spill. Under a rule one vector is nearly as
  /// quick as several, and compiles in half the time.
  static constexpr bool is_tabulated = Model::looks_rows_up;

  using Real = Pack<Scalar, is_maintained<Model> ? 1 : is_tabulated ? 2 : 3>;
  using Index = BitsOf<Real>;
  static constexpr std::size_t width = Real::width;

  PackPhilox generator() const {
    return {experiment_.seed, static_cast<std::uint32_t>(paths_.first >> 32)};
  }

  DrawBlock<Real> draw(const PackPhilox& philox, Index paths, std::uint32_t block) const {
    DrawBlock<Real> draws = philox.draw<Real>(paths, Index(block));
    if constexpr (!is_single<Scalar>) {
      if (experiment_.given.values == nullptr) return draws;
      BitsOf<Scalar> indices[width];
      paths.store(indices);
      PATINA_UNROLL
      for (std::uint32_t i = 0; i < draws_per_block; ++i) {
        Scalar lanes[width];
        draws.draw[i].offset.store(lanes);
        replace_given(lanes, indices, block, i);
        draws.draw[i].offset = Real::load(lanes);
      }
    }
    return draws;
  }

  [[gnu::noinline, gnu::flatten]] void replace_given(double* lanes, const std::int64_t* paths,
                                                     std::uint32_t block,
                                                     std::uint32_t place) const {
    const GivenDraws given = experiment_.given;
    for (std::size_t lane = 0; lane < width; ++lane)
      given.replace(lanes[lane], static_cast<std::uint64_t>(paths[lane]), block, place);
  }

  Index first_paths(std::size_t row) const {
    return lane_numbers<Index>() + Index(paths_.first + row);
  }

  [[gnu::noinline, gnu::flatten]] void start() {
    const Model model = model_;
    const PackPhilox philox = generator();
    for (std::size_t row = 0; row < paths_.count; row += width) {
      const Index paths = first_paths(row);
      live_.store(row, paths, model.start(draw(philox, paths, 0)));
    }
  }

  template <bool Starts>
  [[gnu::noinline, gnu::flatten]] void step(std::uint32_t block, std::uint32_t stage) {
    // Local copies cannot alias the tables, so they stay in registers.
    const Model model = model_;
    const PackPhilox philox = generator();
    const Real horizon(experiment_.horizon);
    const std::size_t rows = live_count_;
    std::size_t survivors = 0;
    std::size_t ended = ended_count_;
    std::uint64_t stays = 0;
    const Real lanes = lane_numbers<Real>();

    for (std::size_t row = 0; row < rows; row += width) {
      const Index paths = Starts ? first_paths(row) : live_.template paths<Real>(row);
      const auto draws = draw(philox, paths, block);
      auto state = Starts ? model.start(draw(philox, paths, 0)) : live_.template load<Real>(row);
      const auto occupied = lanes < Real(static_cast<int>(rows - row));
      const auto taken = advance(model, Starts ? 0 : stage, state, occupied, draws, horizon);
      stays += taken.stays;
      ended = ended_.append(ended, paths, taken.flow, occupied != taken.goes_on);
      if (count_true(taken.goes_on) > 0)
        survivors = live_.append(survivors, paths, state, taken.goes_on);
    }
    // The spare lanes of the last pack look rows up too, so they need a valid state.
    if constexpr (is_tabulated) live_.store(survivors, Index(0), model.start(DrawBlock<Real>{}));
    live_count_ = survivors;
    ended_count_ = ended;
    stays_ += stays;
  }

  template <bool Starts>
  [[gnu::noinline, gnu::flatten]] void leg(const LegTile tile, Scalar* after) {
    using State = typename Model::template State<Real>;
    const Model model = model_;
    const Real horizon(experiment_.horizon), lanes = lane_numbers<Real>();
    std::size_t ended = 0;  // NOLINT(misc-const-correctness): it changes unless `Starts`
    for (std::size_t row = 0; row < tile.count; row += width) {
      const Scalar* from = static_cast<const Scalar*>(tile.before) + row;
      State state;
      State::for_each_field([&](Real& field) { field = Real::load(from), from += LegTile::rows; },
                            state);
      DrawBlock<Real> block;
      PATINA_UNROLL
      for (Draw<Real>& one : block.draw) one.offset = Real::load(from), from += LegTile::rows;
      Scalar* to = after + row + end_value_count * tile.spacing;
      const auto store = [&](const Real& field) { field.store(to), to += tile.spacing; };
      Real(paused_time).store(after + row);
      if constexpr (Starts) {
        state = model.start(block);
        State::for_each_field(store, state);
      } else {
        auto stay = model.stay(tile.stage, state, block.draw);
        State::for_each_field(store, stay.next);
        const auto ends = lanes < Real(static_cast<int>(tile.count - row)) &&
                          !(stay.survives && stay.next.time <= horizon);
        ended = ended_.append(ended, first_paths(row), stay.flow, ends);
      }
    }
    ended_count_ = ended;
  }

  [[gnu::noinline, gnu::flatten]] void solve_exits() {
    const Model model = model_;
    const Real horizon(experiment_.horizon);
    for (std::size_t row = 0; row < ended_count_; row += width) {
      final_time(model, ended_.template load<Real>(row), horizon).store(times_.value + row);
    }
  }

  [[gnu::noinline, gnu::flatten]] void tally(const BinView& bins, Tally& total) const {
    tally_times(times_.value, ended_count_, bins, total);
    total.counts[bins.unfinished_bin()] += live_count_;
    total.paths += paths_.count;
  }

  [[gnu::noinline, gnu::flatten]] void tally_outcomes(const BinView& bins, Tally& total) {
    using Flow = typename Model::template Flow<Real>;
    ended_.store(ended_count_, Index(0), Flow{});  // for the spare lanes' lookups
    for (std::size_t row = 0; row < ended_count_; row += width) {
      const Outcome<Real> outcome = model_.outcome(ended_.template load<Real>(row));
      Scalar causes[width], payoffs[width];
      outcome.cause.store(causes);
      outcome.payoff.store(payoffs);
      for (std::size_t i = 0; i < width && row + i < ended_count_; ++i) {
        if (times_.value[row + i] < Scalar(censored_time))
          total.add(bins, Outcome<Scalar>{causes[i], payoffs[i]});
      }
    }
  }

  void write_in_order(double* exit_times) const {
    const auto first = static_cast<std::uint32_t>(paths_.first);
    for (std::size_t row = 0; row < ended_count_; ++row) {
      exit_times[ended_.path(row) - first] = times_.value[row];
    }
    for (std::size_t row = 0; row < live_count_; ++row) {
      exit_times[live_.path(row) - first] = unfinished_time;
    }
  }

  Model model_;
  Experiment experiment_;
  PathRange paths_;
  std::uint64_t stays_ = 0;
  std::size_t live_count_ = paths_.count;
  std::size_t ended_count_ = 0;
  PathTable<Model::template State, Scalar> live_;
  PathTable<Model::template Flow, Scalar> ended_;
  Column<Scalar> times_;  ///< of the ended paths
};

}  // namespace

// Flattened, so that no inline function is emitted with this instruction set, for the linker to
// hand to code that must run on any CPU.
__attribute__((flatten)) std::uint64_t simulate_chunk(const AnyModel& model,
                                                      const Experiment& experiment, PathRange paths,
                                                      const Destination& destination) {
  return std::visit(
      [&](const auto& tabled) {
        return Lockstep(tabled.on_host(), experiment, paths).run(destination);
      },
      model);
}

__attribute__((flatten)) void take_leg(const AnyModel& model, const Experiment& experiment,
                                       const LegTile& tile, const Destination& destination) {
  std::visit(
      [&]<class Model>(const Tabled<Model>& tabled) {
        if constexpr (!is_maintained<Model>)
          Lockstep(tabled.on_host(), experiment, {0, tile.count}).take_leg(tile, destination);
      },
      model);
}

}  // namespace patina::detail::PATINA_TARGET
