// Follows one path stay by stay on the host, with the draws that the kernels give it.
#pragma once

#include <cstdint>

#include "kernels/core/path.hpp"

namespace patina::detail {

template <PathModel Model>
class Walker {
 public:
  using Real = typename Model::Scalar;

  Walker() = default;
  Walker(const Model& model, std::uint64_t seed, std::uint64_t path)
      : state_(model.start(draw_block<Real>(seed, path, 0))), seed_(seed), path_(path) {}

  const auto& state() const { return state_; }
  std::uint32_t stage() const { return stage_; }
  std::uint32_t stays() const { return stays_; }

  /// Takes the next stay, and returns it.
  Stay<Model, Real> step(const Model& model) {
    const std::uint32_t place = stays_ % stays_per_block<Model>;
    if (place == 0) draws_ = draw_block<Real>(seed_, path_, 1 + stays_ / stays_per_block<Model>);
    const auto stay = model.stay(stage_, state_, draws_.draw + place * Model::draws_per_stay);
    state_ = stay.next;
    stage_ = model.next_stage(stage_);
    ++stays_;
    return stay;
  }

 private:
  typename Model::template State<Real> state_{};
  DrawBlock<Real> draws_{};
  std::uint64_t seed_ = 0;
  std::uint64_t path_ = 0;
  std::uint32_t stage_ = 0;
  std::uint32_t stays_ = 0;
};

}  // namespace patina::detail
