// One member of a population of a built-in model, through one leg.
#pragma once

#include <cstddef>

#include "kernels/core/formula/operations.hpp"
#include "kernels/core/leg.hpp"
#include "kernels/core/path.hpp"

namespace patina::detail {

/// `before(source)` is as `LegLayout::source_of_field` has it. Fills the member's columns, which
/// stand `spacing` apart, and returns its time.
template <PathModel Model, class Source, class Real = typename Model::Scalar>
PATINA_HOST_DEVICE Real take_stay(const Model& model, std::uint32_t stage, bool is_birth,
                                  Real horizon, Source before, Real* after, std::size_t spacing) {
  using State = typename Model::template State<Real>;
  DrawBlock<Real> block{};
  PATINA_UNROLL
  for (int i = 0; i < draws_per_block; ++i) {
    if (i < static_cast<int>(is_birth ? Model::draws_at_start : Model::draws_per_stay))
      block.draw[i].offset = before(-1 - i);
  }
  State state;
  Real time = paused_time;
  if (is_birth) {
    state = model.start(block);
  } else {
    int column = end_value_count;
    State::for_each_field([&](Real& field) { field = before(column++); }, state);
    const Stay<Model, Real> stay = model.stay(stage, state, block.draw);
    state = stay.next;
    if (!(stay.survives && state.time <= horizon)) time = final_time(model, stay.flow, horizon);
  }
  Real* to = after + end_value_count * spacing;
  State::for_each_field([&](Real field) { *to = field, to += spacing; }, state);
  return after[end_time] = time;
}

}  // namespace patina::detail
