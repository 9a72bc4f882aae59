// All that the source generated from a program includes.
#pragma once

#include "kernels/cuda/path_kernel.cuh"

namespace patina::detail {

template <class Model, class Real>
__device__ void draw_into(const Batch<Model>& batch, std::uint32_t offset, Real turn,
                          std::uint32_t page, Real& first, Real& second, Real& third,
                          Real& fourth) {
  const DrawBlock<Real> block = batch.draws(offset, static_cast<std::uint32_t>(turn), page);
  first = block.draw[0].offset, second = block.draw[1].offset;
  third = block.draw[2].offset, fourth = block.draw[3].offset;
}

template <class Real>
__device__ void tally_state(const PhasedModel<Real>& model, Real which, Real value) {
  if (model.state_bins == nullptr) return;
  const auto slot = static_cast<std::uint32_t>(which);
  StateBin single;
  StateBin& bin =
      model.state_bins[slot * StateScale::bins + model.state_scales[slot].place(value, single)];
  atomicAdd(&bin.count, single.count);
  atomicAdd(&bin.fractions, single.fractions);
  atomicMax(&bin.highest, single.highest);
  atomicMax(&bin.lowest_flipped, single.lowest_flipped);
}

}  // namespace patina::detail
