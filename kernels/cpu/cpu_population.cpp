// No sort moves a member: it only gives each its rank. So the columns are always read in order.
#include "kernels/cpu/cpu_population.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <variant>
#include <vector>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

template <class T>
class CpuPopulation final : public Population {
 public:
  CpuPopulation(std::unique_ptr<LegMover<T>> mover, const LaneKernels<T>& kernels,
                const std::atomic<bool>* stop)
      : mover_(std::move(mover)), kernels_(kernels), stop_(stop) {}

  void start(std::size_t count) override { size_ = count, is_birth_ = true, is_ranked_ = false; }
  std::size_t size() const override { return size_; }

  void advance(const Leg& leg) override {
    if (stop_ != nullptr && stop_->load(std::memory_order_relaxed)) throw Interrupted();
    std::swap(now_, before_);
    now_.hold(size_, mover_->width());
    if (!is_ranked_ && !leg.axes.empty()) {
      grow(ranks_, size_);
      std::iota(ranks_.data(), ranks_.data() + size_, 0);
    }
    if (!leg.axes.empty()) kernels_.points_of_ranks(leg.experiment.seed, size_, ranks_.data());
    if (reorders_) grow(slots_, size_);
    std::size_t looked_at = SIZE_MAX;
    bool is_run = false;
    const auto fill = [&](std::int32_t source, std::size_t first, std::span<T> values) {
      if (source < 0) return draw(leg, static_cast<std::uint32_t>(-1 - source), first, values);
      const T* const column = before_.column(static_cast<std::size_t>(source));
      const std::uint32_t* const rows = &sources_[first];
      if (std::exchange(looked_at, first) != first) is_run = follow_each_other(rows, values.size());
      if (!is_run) return kernels_.gather(column, rows, values.size(), values.data());
      std::copy_n(column + rows[0], values.size(), values.data());
    };
    mover_->move(leg.experiment,
                 {size_, is_birth_, fill, now_.column(0), now_.spacing, slots_.data()},
                 {nullptr, leg.tally, leg.tally != nullptr ? leg.bins->view() : BinView{}, stop_});
    is_birth_ = is_ranked_ = false;
  }

  /// By counting.
  void sort(const SortKey& key) override {
    const std::size_t rows = std::exchange(size_, 0);
    grow(sources_, rows), grow(ranks_, rows);
    std::uint32_t *const sources = sources_.data(), *const ranks = ranks_.data();
    grow(keys_, reorders_ ? rows : 0);
    std::uint32_t* const keys = reorders_ ? keys_.data() : ranks;
    kernels_.sort_keys(key, now_.column(0), now_.spacing, rows, keys);
    std::uint32_t bits = 0;
    for (const SortAxis& axis : std::span(key.axes, key.axis_count)) bits += axis.bits;
    places_.assign(std::size_t{1} << bits, 0);
    std::uint32_t* const places = places_.data();
    const T* const times = now_.column(end_time);
    std::size_t kept = 0;
    for_each_slot(rows, [&](std::size_t /*row*/, std::uint32_t slot) {
      const std::uint32_t own = keys[slot],
                          goes_on = to_bits(times[slot]) == to_bits(T(paused_time)) ? 1 : 0;
      sources[kept] = slot, ranks[kept] = own;
      places[own] += goes_on, kept += goes_on;
    });
    std::exclusive_scan(places_.begin(), places_.end(), places_.begin(), 0U);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kept; ++i) ranks[i] = places[ranks[i]]++;
    size_ = kept, is_ranked_ = true;
  }

  void resample(std::span<const std::uint32_t> parents) override {
    sources_.assign(parents.begin(), parents.end());
    for (std::uint32_t& source : sources_) source = reorders_ ? slots_[source] : source;
    size_ = parents.size(), is_ranked_ = false;
  }

  void read(std::size_t column, std::span<double> values) override {
    const T* const from = now_.column(column);
    for_each_slot(values.size(),
                  [=](std::size_t row, std::uint32_t slot) { values[row] = from[slot]; });
  }

  void write(std::size_t column, std::span<const double> values) override {
    T* const to = now_.column(column);
    for_each_slot(values.size(), [=](std::size_t row, std::uint32_t slot) {
      to[slot] = static_cast<T>(values[row]);
    });
  }

  void set_table(std::size_t first, std::span<const double> values) override {
    mover_->set_table(first, values);
  }

 private:
  struct MemberColumns {
    std::vector<T> values;
    std::size_t spacing = 0;

    T* column(std::size_t number) { return values.data() + number * spacing; }

    /// The spare room also keeps the columns out of each other's cache sets.
    void hold(std::size_t rows, std::size_t width) {
      constexpr std::size_t spare = 80;
      if (rows + spare <= spacing) return;
      spacing = std::max(rows, spacing * 3 / 2) / 128 * 128 + 128 + spare;
      values.assign(spacing * width, 0);
    }
  };

  template <class Work>
  [[gnu::always_inline]] void for_each_slot(std::size_t rows, Work work) const {
    const auto loop = [&](auto slot_of) {
#pragma GCC unroll 4
      for (std::size_t row = 0; row < rows; ++row) work(row, slot_of(row));
    };
    if (reorders_) return loop([slots = slots_.data()](std::size_t row) { return slots[row]; });
    loop([](std::size_t row) { return static_cast<std::uint32_t>(row); });
  }

  static bool follow_each_other(const std::uint32_t* slots, std::size_t count) {
    if (slots[count - 1] - slots[0] != count - 1) return false;
    std::uint32_t gaps = 0;
#pragma omp simd reduction(| : gaps)
    for (std::size_t i = 1; i < count; ++i) gaps |= slots[i] - slots[i - 1] - 1;
    return gaps == 0;
  }

  static void grow(std::vector<std::uint32_t>& list, std::size_t size) {
    if (list.size() < size) list.resize(size);
  }

  void draw(const Leg& leg, std::uint32_t place, std::size_t first, std::span<T> values) const {
    if (!leg.axes.empty())
      return kernels_.even_draws(leg.axes[place], &ranks_[first], values.size(), values.data());
    for (auto row = static_cast<std::uint32_t>(first); T & value : values)
      value = free_draw<T>(leg.experiment.seed, row++, place);
  }

  std::unique_ptr<LegMover<T>> mover_;
  const LaneKernels<T>& kernels_;
  const std::atomic<bool>* stop_;
  MemberColumns now_, before_;
  const bool reorders_ = mover_->reorders();
  std::vector<std::uint32_t> slots_;    ///< of each row, if it does
  std::vector<std::uint32_t> sources_;  ///< each member's slot, as the last leg left it
  std::vector<std::uint32_t> keys_, ranks_, places_;
  std::size_t size_ = 0;
  bool is_birth_ = true, is_ranked_ = false;
};

/// A leg is one stay, or the start of a path.
template <PathModel Model>
class BuiltInMover final : public LegMover<typename Model::Scalar> {
  using T = typename Model::Scalar;

 public:
  BuiltInMover(const AnyModel& any, const Model& model, LegKernel* kernel)
      : any_(any), model_(model), kernel_(kernel) {}

  std::size_t width() const override { return end_value_count + state_width<Model>; }

  void move(const Experiment& experiment, const LegRows<T>& rows,
            const Destination& destination) override {
    constexpr auto fields = static_cast<std::int32_t>(state_width<Model>);
    const std::int32_t draws = rows.is_birth ? Model::draws_at_start : Model::draws_per_stay;
    for (std::size_t first = 0; first < rows.count; first += LegTile::rows) {
      const std::size_t count = std::min(LegTile::rows, rows.count - first);
      for (std::int32_t i = rows.is_birth ? fields : 0; i < fields + draws; ++i) {
        T* const column = &tile_[static_cast<std::size_t>(i) * LegTile::rows];
        rows.fill(i < fields ? std::int32_t{end_value_count} + i : fields - 1 - i, first,
                  {column, count});
        // The spare lanes look rows up too, so they need a valid state.
        std::fill(column + count, column + std::min(count + LegTile::widest_pack, LegTile::rows),
                  column[0]);
      }
      kernel_(any_, experiment,
              {tile_.data(), rows.columns + first, rows.spacing, count, stage_, rows.is_birth},
              destination);
    }
    stage_ = rows.is_birth ? 0 : model_.next_stage(stage_);
    if (destination.tally != nullptr && !rows.is_birth) destination.tally->sums.stays += rows.count;
  }

 private:
  const AnyModel& any_;
  Model model_;
  LegKernel* kernel_;
  std::uint32_t stage_ = 0;
  std::vector<T> tile_ = std::vector<T>((state_width<Model> + draws_per_block) * LegTile::rows);
};

}  // namespace

template <class T>
std::unique_ptr<Population> make_cpu_population(std::unique_ptr<LegMover<T>> mover,
                                                const LaneKernels<T>& kernels,
                                                const std::atomic<bool>* stop) {
  return std::make_unique<CpuPopulation<T>>(std::move(mover), kernels, stop);
}

template std::unique_ptr<Population> make_cpu_population(std::unique_ptr<LegMover<float>>,
                                                         const LaneKernels<float>&,
                                                         const std::atomic<bool>*);
template std::unique_ptr<Population> make_cpu_population(std::unique_ptr<LegMover<double>>,
                                                         const LaneKernels<double>&,
                                                         const std::atomic<bool>*);

std::unique_ptr<Population> built_in_population(const AnyModel& model, LegKernel* kernel,
                                                const FormulaKernels& kernels,
                                                const std::atomic<bool>* stop) {
  return std::visit(
      [&]<class Model>(const Tabled<Model>& tabled) -> std::unique_ptr<Population> {
        using T = typename Model::Scalar;
        if constexpr (is_maintained<Model>) {
          return nullptr;
        } else {
          return make_cpu_population<T>(
              std::make_unique<BuiltInMover<Model>>(model, tabled.on_host(), kernel),
              kernels.in<T>(), stop);
        }
      },
      model);
}

}  // namespace patina::detail
