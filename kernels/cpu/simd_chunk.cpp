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
#include "kernels/cpu/pack_philox.hpp"
#include "kernels/cpu/path_table.hpp"

namespace patina::detail::PATINA_TARGET {
namespace {

constexpr std::size_t interleaved_vectors = 2;

template <PathModel Model>
class Lockstep {
 public:
  Lockstep(const Model& model, const Experiment& experiment, PathRange paths, double* exit_times)
      : model_(model), experiment_(experiment), paths_(paths), exit_times_(exit_times) {}

  std::uint64_t run() {
    start();
    std::uint32_t stage = 0;
    for (std::uint32_t block = 1; block <= max_blocks<Model> && live_count_ > 0; ++block) {
      step(block, stage);
      stage = stage_after_block(model_, stage);
    }
    for (std::size_t row = 0; row < live_count_; ++row) output(live_.path(row)) = unfinished_time;
    solve_exits();
    return stays_;
  }

 private:
  using Scalar = typename Model::Scalar;
  using Real = Pack<Scalar, interleaved_vectors>;
  using Index = BitsOf<Real>;
  static constexpr std::size_t width = Real::width;

  PackPhilox generator(std::uint32_t block) const {
    return {experiment_.seed, static_cast<std::uint32_t>(paths_.first >> 32), block};
  }

  double& output(std::uint32_t path) const {
    return exit_times_[path - static_cast<std::uint32_t>(paths_.first)];
  }

  [[gnu::noinline, gnu::flatten]] void start() {
    const Model model = model_;
    const PackPhilox philox = generator(0);
    for (std::size_t row = 0; row < paths_.count; row += width) {
      const Index paths = lane_numbers<Index>() + Index(paths_.first + row);
      live_.store(row, paths, model.start(philox.draw<Real>(paths)));
    }
    live_count_ = paths_.count;
  }

  [[gnu::noinline, gnu::flatten]] void step(std::uint32_t block, std::uint32_t stage) {
    // Local copies cannot alias the tables, so they stay in registers.
    const Model model = model_;
    const PackPhilox philox = generator(block);
    const Real horizon(experiment_.horizon);
    const std::size_t rows = live_count_;
    std::size_t survivors = 0;
    std::size_t ended = ended_count_;
    std::uint64_t stays = 0;

    for (std::size_t row = 0; row < rows; row += width) {
      const Index paths = live_.template paths<Real>(row);
      const auto draws = philox.draw<Real>(paths);
      auto state = live_.template load<Real>(row);
      const auto occupied = lane_numbers<Real>() < Real(static_cast<int>(rows - row));
      const auto taken = advance(model, stage, state, occupied, draws, horizon);
      stays += taken.stays;
      ended = ended_.append(ended, paths, taken.flow, occupied != taken.goes_on);
      survivors = live_.append(survivors, paths, state, taken.goes_on);
    }
    live_count_ = survivors;
    ended_count_ = ended;
    stays_ += stays;
  }

  [[gnu::noinline, gnu::flatten]] void solve_exits() {
    const Model model = model_;
    const Real horizon(experiment_.horizon);
    Column<Scalar> times;
    for (std::size_t row = 0; row < ended_count_; row += width) {
      final_time(model, ended_.template load<Real>(row), horizon).store(times.value + row);
    }
    for (std::size_t row = 0; row < ended_count_; ++row)
      output(ended_.path(row)) = times.value[row];
  }

  Model model_;
  Experiment experiment_;
  PathRange paths_;
  double* exit_times_;
  std::uint64_t stays_ = 0;
  std::size_t live_count_ = 0;
  std::size_t ended_count_ = 0;
  PathTable<Model::template State, Scalar> live_;
  PathTable<Model::template Flow, Scalar> ended_;
};

}  // namespace

// Flattened, so that no inline function is emitted with this instruction set, for the linker to
// hand to code that must run on any CPU.
__attribute__((flatten)) std::uint64_t simulate_chunk(const AnyModel& model,
                                                      const Experiment& experiment, PathRange paths,
                                                      double* exit_times) {
  return std::visit(
      [&](const auto& tabled) {
        return Lockstep(tabled.on_host(), experiment, paths, exit_times).run();
      },
      model);
}

}  // namespace patina::detail::PATINA_TARGET
