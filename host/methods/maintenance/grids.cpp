#include "host/methods/maintenance/grids.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/methods/quantization/quantization.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t training_stays_per_cell = 32;
constexpr std::size_t fewest_lives = 256;
constexpr std::size_t kept_starts = 1 << 14;
constexpr double stays_in_a_task = 16384;
constexpr std::uint64_t coarse_stream = 0xC0A5'E000'0000'0000;

/// A cell keeps at least 128 stays, spread evenly by length over a larger pool.
struct Quota {
  explicit Quota(std::size_t cells)
      : kept(std::max<std::size_t>(128, (1 << 18) / cells)),
        pooled(std::clamp<std::size_t>(6'000'000 / cells, kept, 8 * kept)) {}

  std::size_t kept, pooled;
};

void append_spread(const StayLog& pool, std::size_t count, StayLog& to) {
  std::vector<std::size_t> order(pool.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return pool.stays[row].length; });
  count = std::min(count, pool.size());
  for (std::size_t i = 0; i < count; ++i)
    to.append(pool, order[(2 * i + 1) * pool.size() / (2 * count)]);
}

class GridTrainer {
 public:
  GridTrainer(const Degradation& model, double typical_stays, std::uint64_t seed,
              const Control& control)
      : model_(model), typical_stays_(typical_stays), seed_(seed), control_(control) {}

  /// The lives that shape the cells are the first of those that fill them.
  Grid train(std::size_t points) {
    StayLog training{model_.dimension()};
    const std::size_t training_lives =
        lives_for(std::max<std::size_t>(points, 256) * most_full_grids * training_stays_per_cell);
    for (std::size_t life = 0; life < training_lives; life += per_task_) {
      throw_if_stopped(control_);
      model_.sample_lives(seed_, life, std::min(per_task_, training_lives - life), training);
    }
    if (training.size() == 0)
      throw InputError("the model fails at once, so there is nothing to maintain");
    Grid grid{partition_states(training, points, model_.uses_time()),
              {model_.dimension()},
              {0},
              {model_.dimension()}};

    const Quota quota(grid.tree.cells());
    pools_.assign(grid.tree.cells(), {model_.dimension()});
    lives = std::max(training_lives, lives_for(quota.pooled * grid.tree.cells()));
    fill_pools(grid.tree, quota.pooled);
    for (StayLog& pool : pools_) {
      append_spread(std::exchange(pool, {}), quota.kept, grid.stays);
      grid.first_row.push_back(static_cast<std::uint32_t>(grid.stays.size()));
    }
    append_spread(starts_, kept_starts, grid.starts);
    return grid;
  }

  std::size_t lives = 0;
  std::size_t longest_life = 0;

 private:
  struct SampledLives {
    StayLog log;
    std::vector<std::size_t> cells;
  };

  std::size_t lives_for(std::size_t stays) const {
    return std::max(static_cast<std::size_t>(static_cast<double>(stays) / typical_stays_),
                    fewest_lives);
  }

  SampledLives sample(const CellTree& tree, std::size_t first, std::size_t end) const {
    SampledLives batch{{model_.dimension()}, {}};
    if (first < end) model_.sample_lives(seed_, first, end - first, batch.log);
    for (std::size_t row = 0; row < batch.log.size(); ++row) {
      batch.cells.push_back(tree.cell_of(batch.log.state(row)));
      if (row > 0 && batch.log.stays[row - 1].next >= 0)
        batch.log.stays[row - 1].next = static_cast<std::int32_t>(batch.cells.back());
    }
    return batch;
  }

  void deal(const SampledLives& batch, std::size_t room) {
    std::size_t stays = 0;  // of this life so far
    for (std::size_t row = 0; row < batch.log.size(); ++row) {
      if (stays == 0 && starts_.size() < 8 * kept_starts) starts_.append(batch.log, row);
      StayLog& pool = pools_[batch.cells[row]];
      if (pool.size() < room) pool.append(batch.log, row);
      longest_life = std::max(longest_life, ++stays);
      if (batch.log.stays[row].next < 0) stays = 0;
    }
  }

  void fill_pools(const CellTree& tree, std::size_t room) {
    std::vector<SampledLives> batches(8 * static_cast<std::size_t>(thread_count(control_)));
    for (std::size_t done = 0; done < lives; done += batches.size() * per_task_) {
      report_progress(control_, "grids", static_cast<double>(done) / static_cast<double>(lives));
      parallel_for(control_, batches.size(), 1, [&](std::size_t i) {
        const std::size_t first = done + i * per_task_;
        batches[i] = sample(tree, first, std::min(first + per_task_, lives));
      });
      for (const SampledLives& batch : batches) deal(batch, room);
    }
  }

  const Degradation& model_;
  double typical_stays_;
  std::size_t per_task_ =
      static_cast<std::size_t>(stays_in_a_task / typical_stays_) + 1;  ///< lives
  std::uint64_t seed_;
  const Control& control_;
  std::vector<StayLog> pools_;
  StayLog starts_{model_.dimension()};
};

}  // namespace

GridsData train_grids(const Degradation& model, double typical_stays, int points,
                      std::uint64_t seed, const Control& control) {
  check(QuantizationOptions{points, seed});
  if (typical_stays > max_typical_stays) {
    throw InputError(fmt::format(
        "a life has about {:.0f} stays, and maintenance is solved for up to {:.0f}. Merge short "
        "stays in the model, or set a shorter output.horizon.",
        typical_stays, max_typical_stays));
  }
  GridsData grids{.seed = seed, .points = static_cast<std::uint64_t>(points)};
  GridTrainer trainer(model, typical_stays, seed, control);
  grids.fine = trainer.train(grids.points);
  grids.lives = trainer.lives;
  grids.longest_life = trainer.longest_life;
  grids.coarse =
      GridTrainer(model, typical_stays, seed ^ coarse_stream, control).train(grids.points / 4);
  return grids;
}

}  // namespace patina::detail
