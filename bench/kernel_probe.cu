// For scripts/kernels, which only compiles it: each tallying kernel, and one step of it alone.
#include "kernels/cuda/launches.cuh"

namespace patina::detail {
namespace {

template <class Model>
__global__ void probe_step(const Batch<Model> batch, RunningPath<Model>* path,
                           Advance<Model, typename Model::Scalar>* taken) {
  *taken = step_path(batch, *path);
}

template <class... Models>
std::vector<const void*> kernels_of(ModelList<Models...> /*models*/) {
  return {reinterpret_cast<const void*>(probe_step<Models>)...,
          reinterpret_cast<const void*>(simulate_paths<Models, HistogramSink>)...,
          reinterpret_cast<const void*>(probe_step<Maintained<Models>>)...,
          reinterpret_cast<const void*>(simulate_paths<Maintained<Models>, HistogramSink>)...};
}

}  // namespace

extern const std::vector<const void*> probed_kernels = kernels_of(AllModels{});

}  // namespace patina::detail
