// The nearest grid point to each sample, by trying them all. Every thread reads the same grid value
// at once, so a tile of the grid is broadcast from shared memory.
#include "kernels/cuda/launches.cuh"

namespace patina::detail {
namespace {

constexpr std::uint32_t tile_values = 2048;

struct NearestSearch {
  const double* samples;
  const double* grid;
  std::uint32_t* cells;
  std::uint32_t sample_count, grid_size, dimension;
};

__global__ void __launch_bounds__(threads_per_block) find_nearest(const NearestSearch search) {
  const auto [samples, grid, cells, sample_count, grid_size, dimension] = search;
  auto* const tile = reinterpret_cast<double*>(shared_memory);
  const std::uint32_t index = blockIdx.x * blockDim.x + threadIdx.x,
                      tile_size = tile_values / dimension;
  const double* const own = samples + std::size_t{index < sample_count ? index : 0} * dimension;
  double least = infinity;
  std::uint32_t nearest = 0;
  for (std::uint32_t first = 0; first < grid_size; first += tile_size) {
    const std::uint32_t count = grid_size - first < tile_size ? grid_size - first : tile_size;
    __syncthreads();  // all have finished with the last tile
    for (std::uint32_t i = threadIdx.x; i < count * dimension; i += blockDim.x)
      tile[i] = grid[first * dimension + i];
    __syncthreads();
    for (std::uint32_t point = 0; point < count; ++point) {
      double squared = 0;
      for (std::uint32_t axis = 0; axis < dimension; ++axis) {
        const double gap = own[axis] - tile[point * dimension + axis];
        squared += gap * gap;
      }
      if (squared < least) least = squared, nearest = first + point;
    }
  }
  if (index < sample_count) cells[index] = nearest;
}

}  // namespace

void find_nearest_on_device(const Device& device, std::span<const double> samples,
                            std::span<const double> grid, std::size_t dimension,
                            std::span<std::uint32_t> cells) {
  if (dimension > tile_values) throw ComputationError("too many coordinates for the GPU's search");
  const std::size_t grid_size = grid.size() / dimension;
  // So many products of a sample and the grid keep a launch short.
  const std::size_t batch =
      std::max<std::size_t>((std::size_t{1} << 31) / grid.size(), threads_per_block);
  on_device(device.index, [&] {
    const Stream stream;
    DeviceBuffer<double> on_grid, on_samples;
    DeviceBuffer<std::uint32_t> on_cells;
    on_grid.upload(grid, stream);
    for (std::size_t first = 0; first < cells.size(); first += batch) {
      const auto count = static_cast<std::uint32_t>(std::min(batch, cells.size() - first));
      on_samples.upload(samples.subspan(first * dimension, count * dimension), stream);
      on_cells.resize(count);
      cudaLaunchConfig_t config{};
      config.gridDim = dim3((count - 1) / threads_per_block + 1),
      config.blockDim = dim3(threads_per_block);
      config.dynamicSmemBytes = tile_values * sizeof(double), config.stream = stream.get();
      const NearestSearch search{on_samples.data(),
                                 on_grid.data(),
                                 on_cells.data(),
                                 count,
                                 static_cast<std::uint32_t>(grid_size),
                                 static_cast<std::uint32_t>(dimension)};
      PATINA_CHECK_CUDA(cudaLaunchKernelEx(&config, find_nearest, search));
      on_cells.download(cells.data() + first, stream);
    }
  });
}

}  // namespace patina::detail
