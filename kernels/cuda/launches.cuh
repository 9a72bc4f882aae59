// The CUDA back end for any model. Its launches take turns on two streams, so that one can be
// queued while the other runs.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "kernels/cuda/algorithms.hpp"
#include "kernels/cuda/check.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "kernels/cuda/device_population.cuh"
#include "kernels/cuda/flight.hpp"
#include "kernels/cuda/path_kernel.cuh"
#include "kernels/cuda/pool_layout.hpp"

namespace patina::detail {

enum class KernelKind { tally, exit_times, pieces, leg };

/// What a model's warps need.
struct WarpNeeds {
  unsigned warps_per_block;
  unsigned paths;  ///< that one follows at once
  std::size_t shared_bytes, global_bytes;
};

/// `Kernels` holds a model in the device's memory, and its kernel of each kind.
template <class Kernels>
class CudaSimulator final : public Simulator {
 public:
  template <class Source>
  CudaSimulator(const Source& model, Device device)
      : device_(std::move(device)), kernels_(model, device_), needs_(kernels_.needs()) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    return start_tally(experiment, paths, bins)();
  }

  PendingTally start_tally(const Experiment& experiment, PathRange paths,
                           const Bins& bins) override {
    return on_device(device_.index, [&]() -> PendingTally {
      const auto room = static_cast<std::uint32_t>((max_shared_bytes - rooms()) / sizeof(unsigned));
      const std::uint32_t all = bins.grid.bin_count(), shared = std::min(room, all);
      const LaunchGrid grid =
          grid_for(KernelKind::tally, shared * sizeof(unsigned), warps_for(paths));
      Flight& flight = next_flight(grid);
      auto [piece, sums] = flight.prepare(twin(), [&] {
        // Room for the sums of a full grid, which a later batch may have.
        return std::pair(placed({experiment, paths, &bins}, flight),
                         flight.output<Sums>(grid.most_warps));
      });
      piece.sink.first_shared_bin = all - shared;
      launch_batch(grid, flight, piece.batch, piece.sink, sums);
      const Outputs outputs{&bins, paths.count, piece.sink.counts, states_of(piece),
                            sums,  grid.warps};
      return [this, &flight, outputs] { return std::move(landed(flight, {outputs}).front()); };
    });
  }

  PendingTallies start_tallies(std::vector<Piece> pieces) override {
    return on_device(device_.index, [&]() -> PendingTallies {
      std::uint64_t paths = 0;
      for (const Piece& piece : pieces) paths += piece.paths.count;
      const LaunchGrid grid = grid_for(
          KernelKind::pieces, 0, std::max<std::uint64_t>(warps_for({0, paths}), pieces.size()));
      // A warp gets several, so that all end together; and each repays the lanes that its end
      // idles.
      const std::uint64_t most =
          std::max<std::uint64_t>(paths / (4 * grid.warps), 32 * needs_.paths);
      Flight& flight = next_flight(grid);
      auto launched = flight.prepare(twin(), [&] { return arranged(pieces, most, flight); });
      launch(grid, flight,
             {static_cast<void*>(&launched.parts), &launched.count,
              static_cast<void*>(&launched.taken), static_cast<void*>(&launched.sums)});
      return [this, &flight, outputs = std::move(launched.outputs)] {
        return landed(flight, outputs);
      };
    });
  }

  std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                           std::span<double> times) override {
    if (times.empty()) return 0;
    return on_device(device_.index, [&] {
      const std::uint64_t stays = keep_times(experiment, {first, times.size()});
      times_.download(times.data(), flights_[turn_].stream);
      return stays;
    });
  }

  OrderStatistics order_statistics(const Experiment& experiment, PathRange paths,
                                   const std::vector<std::uint32_t>& ranks) override {
    return on_device(device_.index, [&] {
      const std::uint64_t stays = keep_times(experiment, paths);
      return OrderStatistics{select_ranks_on_device(times_.span(), ranks), stays};
    });
  }

  std::unique_ptr<Population> populate() override {
    if (kernels_.member_width() == 0) return nullptr;
    return on_device(device_.index, [&]() -> std::unique_ptr<Population> {
      return std::make_unique<DevicePopulation<Real>>(LegLauncher<Real>{
          device_.index, kernels_.member_width(),
          [this](const Leg& leg, std::size_t members, DeviceLeg<Real> rows) {
            return take_leg(leg, {0, members}, rows);
          },
          [this](std::uint32_t stage) { return kernels_.next_stage(stage); },
          [this](std::size_t first, auto values) { kernels_.set_table(first, values); }});
    });
  }

  bool works_alone() const override { return true; }

  /// For the usual 1,024 threads on a multiprocessor.
  std::uint64_t concurrent_paths() const override {
    return std::uint64_t{1024} * static_cast<std::uint64_t>(device_.multiprocessors);
  }

 private:
  using Model = typename Kernels::Model;
  using Real = typename Model::Scalar;

  struct LaunchGrid {
    KernelKind kind;
    cudaLaunchConfig_t config;
    std::size_t warps, most_warps;
  };

  /// Where the device writes the parts of one tally.
  struct Outputs {
    const Bins* bins;
    std::uint64_t paths;
    const HistogramSink::Count* counts;
    const StateBin* states;
    const Sums* sums;
    std::size_t sum_count;
  };

  struct ArrangedPieces {
    const DevicePiece<Model>* parts = nullptr;
    std::uint32_t count = 0;
    unsigned* taken = nullptr;
    Sums* sums = nullptr;
    std::vector<Outputs> outputs{};
  };

  std::size_t rooms() const { return needs_.shared_bytes * needs_.warps_per_block; }

  std::uint64_t warps_for(PathRange paths) const {
    if (paths.count > max_batch) throw ComputationError("too many paths for one launch");
    return (paths.count + warp::size - 1) / warp::size;
  }

  /// It is as large as the device holds at once, if there is work for so many warps. Pools in
  /// global memory get a sixteenth of that.
  LaunchGrid grid_for(KernelKind kind, std::size_t sink_bytes, std::uint64_t warps) {
    const unsigned width = needs_.warps_per_block;
    cudaLaunchConfig_t config{};
    config.blockDim = dim3(width * warp::size);
    config.dynamicSmemBytes = kind == KernelKind::leg ? 0 : rooms() + sink_bytes;
    auto most = static_cast<std::uint64_t>(kernels_.resident(kind, config)) *
                static_cast<std::uint64_t>(device_.multiprocessors);
    if (needs_.global_bytes > 0 && kind != KernelKind::leg)
      most = std::min(most, device_.memory_bytes / 16 / (needs_.global_bytes * width));
    most = std::max<std::uint64_t>(most, 1);
    const std::uint64_t blocks = std::clamp<std::uint64_t>((warps + width - 1) / width, 1, most);
    config.gridDim = dim3(static_cast<unsigned>(blocks));
    return {kind, config, blocks * width, most * width};
  }

  Flight& twin() { return flights_[1 - turn_]; }

  Flight& next_flight(const LaunchGrid& grid) {
    turn_ = 1 - turn_;
    if (grid.kind == KernelKind::leg) return flights_[turn_];
    const std::size_t words = needs_.global_bytes * grid.most_warps / sizeof(std::uint64_t);
    if (twin().pools.capacity() == 0) twin().pools.resize(words);
    flights_[turn_].pools.resize(words);
    return flights_[turn_];
  }

  void launch(LaunchGrid grid, const Flight& flight, std::array<void*, 6> arguments) {
    grid.config.stream = flight.stream.get();
    kernels_.launch(grid.kind, grid.config, arguments.data());
  }

  template <class Sink>
  void launch_batch(const LaunchGrid& grid, const Flight& flight, Batch<Model> batch, Sink sink,
                    Sums* sums, DeviceLeg<Real>* leg = nullptr) {
    launch(grid, flight,
           {static_cast<BatchPaths<Real>*>(&batch), &batch.model, &batch.generator, &sink,
            static_cast<void*>(&sums), leg});
  }

  Batch<Model> batch_of(const Experiment& experiment, PathRange paths, Flight& flight) const {
    GivenDraws given = experiment.given;
    if (given.values != nullptr)
      given.values =
          flight.input(std::span(given.values, std::size_t{given.paths} * given.dimension));
    return {{paths.first, static_cast<std::uint32_t>(paths.count),
             static_cast<Real>(experiment.horizon), given},
            kernels_.model_for(experiment, flight),
            CurandPhilox(experiment.seed)};
  }

  /// With all its bins in global memory.
  DevicePiece<Model> placed(const Piece& piece, Flight& flight) const {
    const Bins& bins = *piece.bins;
    DevicePiece<Model> made{batch_of(piece.experiment, piece.paths, flight),
                            {{bins.grid, flight.input(std::span(bins.first_bin_of_cell)),
                              flight.input(std::span(bins.last_key_of_bin))},
                             flight.output<HistogramSink::Count>(bins.grid.bin_count()),
                             bins.grid.bin_count()}};
    if constexpr (IsPhased<Model>) {
      if (bins.state_scales.empty()) return made;
      Model& model = made.batch.model;
      model.state_scales = flight.input(std::span(bins.state_scales));
      model.state_bins = flight.output<StateBin>(bins.state_scales.size() * StateScale::bins);
    }
    return made;
  }

  static const StateBin* states_of([[maybe_unused]] const DevicePiece<Model>& piece) {
    if constexpr (IsPhased<Model>) return piece.batch.model.state_bins;
    return nullptr;
  }

  /// In parts of at most `most` paths.
  ArrangedPieces arranged(const std::vector<Piece>& pieces, std::uint64_t most,
                          Flight& flight) const {
    const auto parts_of = [most](const Piece& piece) {
      return (piece.paths.count + most - 1) / most;
    };
    ArrangedPieces all{.taken = flight.output<unsigned>(1)};
    for (const Piece& piece : pieces) all.count += static_cast<std::uint32_t>(parts_of(piece));
    all.sums = flight.output<Sums>(all.count);
    std::vector<DevicePiece<Model>> parts;
    for (const Piece& piece : pieces) {
      if (piece.paths.count == 0) {
        all.outputs.push_back({piece.bins, 0, nullptr, nullptr, nullptr, 0});
        continue;
      }
      DevicePiece<Model> part = placed(piece, flight);
      all.outputs.push_back({piece.bins, piece.paths.count, part.sink.counts, states_of(part),
                             all.sums == nullptr ? nullptr : all.sums + parts.size(),
                             parts_of(piece)});
      for (std::uint64_t i = 0; i < parts_of(piece); ++i) {
        const PathRange own = share_of_paths(piece.paths, i, 1, parts_of(piece));
        part.batch.first_path = own.first, part.batch.paths = static_cast<std::uint32_t>(own.count);
        parts.push_back(part);
      }
    }
    all.parts = flight.input(std::span<const DevicePiece<Model>>(parts));
    return all;
  }

  static Sums total_of(const Flight& flight, const Sums* sums, std::size_t count) {
    std::vector<Sums> each(count);
    flight.read(sums, std::span(each));
    return std::accumulate(each.begin(), each.end(), Sums{});
  }

  std::vector<Tally> landed(Flight& flight, const std::vector<Outputs>& all) const {
    on_device(device_.index, [&] { flight.land(); });
    std::vector<Tally> tallies;
    tallies.reserve(all.size());
    for (const Outputs& outputs : all) {
      Tally& tally = tallies.emplace_back(*outputs.bins);
      if (outputs.paths == 0) continue;
      tally.paths = outputs.paths;
      tally.sums = total_of(flight, outputs.sums, outputs.sum_count);
      // nvcc 12.0 cannot deduce these spans from their vectors.
      flight.read(outputs.counts, std::span(tally.counts.data(), tally.counts.size()));
      flight.read(outputs.states, std::span(tally.states.data(), tally.states.size()));
    }
    return tallies;
  }

  /// Returns the members that have paused.
  std::size_t take_leg(const Leg& leg, PathRange members, DeviceLeg<Real> rows) {
    const LaunchGrid grid = grid_for(KernelKind::leg, 0, warps_for(members));
    Flight& flight = next_flight(grid);
    const auto [piece, sums] = flight.prepare(twin(), [&] {
      rows.axes = leg.axes.empty() ? nullptr : flight.input(leg.axes);
      rows.paused = flight.output<unsigned>(1);
      return std::pair(leg.tally != nullptr
                           ? placed({leg.experiment, members, leg.bins}, flight)
                           : DevicePiece<Model>{batch_of(leg.experiment, members, flight), {}},
                       flight.output<Sums>(grid.warps));
    });
    launch_batch(grid, flight, piece.batch, piece.sink, sums, &rows);
    std::vector<Outputs> outputs;
    if (leg.tally != nullptr)
      outputs.push_back(
          {leg.bins, members.count, piece.sink.counts, states_of(piece), sums, grid.warps});
    std::vector<Tally> ended = landed(flight, outputs);
    unsigned paused = 0;
    flight.read(rows.paused, std::span(&paused, 1));
    for (Tally& tally : ended) tally.paths -= paused, *leg.tally += tally;
    return paused;
  }

  /// Fills `times_`, and returns the total of stays. Thrust may then read them on its own stream.
  std::uint64_t keep_times(const Experiment& experiment, PathRange paths) {
    const LaunchGrid grid = grid_for(KernelKind::exit_times, 0, warps_for(paths));
    Flight& flight = next_flight(grid);
    times_.resize(paths.count);
    times_.fill_bytes(0xFF,
                      flight.stream);  // NaN, so that a path left out cannot pass for a result
    const auto [batch, sums] = flight.prepare(twin(), [&] {
      return std::pair(batch_of(experiment, paths, flight), flight.output<Sums>(grid.warps));
    });
    launch_batch(grid, flight, batch, ExitTimeSink{times_.data()}, sums);
    flight.land();
    return total_of(flight, sums, grid.warps).stays;
  }

  Device device_;
  Kernels kernels_;
  WarpNeeds needs_;
  DeviceBuffer<double> times_;
  std::array<Flight, 2> flights_;
  std::size_t turn_ = 0;
};

}  // namespace patina::detail
