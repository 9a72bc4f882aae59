// A fatigue crack whose Paris law changes at random.
//
// The way to the critical length is cut into cells, in each of which a mode has one jump rate and
// one law for its successor. Cycles against length are tabulated, so a stay takes no time step.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "kernels/core/lookup.hpp"
#include "kernels/core/path.hpp"

namespace patina::detail {

/// A cubic from (0, 0) to (1, 1), between the shares of a cell's length and of its cycles.
template <Lane Real>
PATINA_HOST_DEVICE Real bend(Real share, Real constant, Real slope) {
  return mul_add(mul_sub_from(share, share, share), mul_add(slope, share, constant), share);
}

template <std::floating_point ScalarType>
struct Crack {
  using Scalar = ScalarType;
  using Row = Quad<Scalar>;
  static constexpr std::uint32_t draws_at_start = 0, draws_per_stay = 2;
  static constexpr bool looks_rows_up = true;

  /// The search for a hazard goes down a tree with a row of four keys at each node.
  static constexpr std::uint32_t branches = 5;

  /// No draw is larger. Running sums count at most this of a cell's hazard, to keep their digits.
  static constexpr double impassable_hazard = 48;

  static constexpr double almost_one = is_single<Scalar> ? 1 - 0x1p-24 : 1 - 0x1p-53;

  /// The table begins with two rows for each outcome of the first stay, which `first_stay` names.
  /// An outcome is mode * (cells + 1) + the cell of the jump, or + cells if there is none.
  /// Of the other sections, given by their first rows, three have a row at mode * cells + cell.
  struct CrackSections {
    std::uint32_t cycles;   ///< cycles after the cell, cycles in it, `bend` from length to cycles
    std::uint32_t lengths;  ///< the same two, and `bend` from cycles to length
    std::uint32_t hazards;  ///< hazard before the cell, hazard in it, successor's law, its size
    std::uint32_t search;   ///< level by level, and within a level mode by mode
    std::uint32_t laws;     ///< Walker's aliases: a threshold, the modes below and above, the owner
    std::uint32_t edges;    ///< for each cell, its first length and its width
    std::uint32_t starts;   ///< aliases for the first stay's outcome
  };

  const Row* table;
  CrackSections rows;
  std::uint32_t modes;
  std::uint32_t cells;
  std::uint32_t search_levels;
  std::uint32_t start_count;  ///< a power of two, so that a draw's leading bits choose evenly
  std::uint32_t most_jumps;   ///< that a path can make; the stage counts them

  /// A stay begins by drawing its mode from `law`. The first reads nothing of its state.
  template <class Real>
  struct State {
    Real time;
    Real cell;
    Real share;  ///< of the cell's length
    Real law;
    Real law_size;

    template <class Visit, class... States>
    static PATINA_HOST_DEVICE void for_each_field(Visit visit, States&... states) {
      visit(states.time...), visit(states.cell...), visit(states.share...);
      visit(states.law...), visit(states.law_size...);
    }
  };

  template <class Real>
  struct Flow {
    Real end;  ///< when it reaches the critical length; infinite if it is a first stay that jumps
    Real mode;

    template <class Visit, class... Flows>
    static PATINA_HOST_DEVICE void for_each_field(Visit visit, Flows&... flows) {
      visit(flows.end...), visit(flows.mode...);
    }
  };

  template <Lane Real>
  PATINA_HOST_DEVICE State<Real> start(const DrawBlock<Real>& /*block*/) const {
    return {Real(0), Real(0), Real(0), Real(0), Real(1)};
  }

  PATINA_HOST_DEVICE std::uint32_t next_stage(std::uint32_t stage) const { return stage + 1; }

  // The rows are not const, or GCC would keep them in memory.
  template <Lane Real>
  PATINA_HOST_DEVICE Stay<Crack, Real> stay(std::uint32_t stage, const State<Real>& state,
                                            const Draw<Real>* draws) const {
    if (stage == 0) return first_stay(draws);
    const Real mode = draw_mode(state, draws[0]);
    const Real first_row = mode * Real(cells);
    auto [later, within, constant, slope] = lookup(table + rows.cycles, first_row + state.cell);
    const Real ahead = Real(1) - bend(state.share, constant, slope);  // of the cell's cycles
    const Flow<Real> flow{state.time + mul_add(ahead, within, later), mode};
    if (stage >= most_jumps) return {state, flow, Real(0) < Real(0)};

    // The jump comes when the hazard along the flow has used up an exponential draw.
    const Real budget = -draws[1].log_value();
    const Quad<Real> here = lookup(table + rows.hazards, first_row + state.cell);
    const Real left_over = mul_sub_from(ahead, here.second, budget);
    const MaskOf<Real> is_near = left_over < Real(0);
    const Real target = here.first + min(here.second, Real(impassable_hazard)) + left_over;
    const Real found = select(is_near, state.cell, cell_of_hazard(mode, target));
    const MaskOf<Real> jumps = found < Real(cells);
    const Real cell = select(jumps, found, state.cell);

    // A jump within the cell takes no difference of running sums, which a slow mode would drown.
    auto [hazard_before, hazard, law, law_size] = lookup(table + rows.hazards, first_row + cell);
    const Quad<Real> there = lookup(table + rows.lengths, first_row + cell);
    const Real spent = min(select(is_near, budget, target - hazard_before), hazard);
    const Real step = spent / max(hazard, Real(1e-30));
    const Real reached = min(select(is_near, Real(1) - ahead, Real(0)) + step, Real(1));
    const Real to_cell = mul_add(ahead, within, (later - there.first) - there.second);
    const Real length = mul_add(step, there.second, select(is_near, Real(0), to_cell));
    const Real time = min(state.time + max(length, Real(0)), flow.end);
    return {{time, cell, bend(reached, there.third, there.fourth), law, law_size}, flow, jumps};
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Real exit_time(const Flow<Real>& flow) const {
    return flow.end;
  }

  /// The length at `time`, which lies within the flow's stay.
  template <Lane Real>
  PATINA_HOST_DEVICE Real damage(const Flow<Real>& flow, Real time) const {
    const Real first_row = flow.mode * Real(cells);
    const Real remaining = end_of(flow) - time;
    const Real cell = partition_point<Real>(cells - 1, [&](Real i) {
      return remaining < lookup(table + rows.lengths, first_row + i).first;
    });
    auto [later, within, constant, slope] = lookup(table + rows.lengths, first_row + cell);
    const Real share = min(max(Real(1) - (remaining - later) / within, Real(0)), Real(1));
    return length_at(cell, bend(share, constant, slope));
  }

  /// When the flow, left alone, reaches a length that lies ahead of it.
  template <Lane Real>
  PATINA_HOST_DEVICE Real time_of_damage(const Flow<Real>& flow, Real length) const {
    const Real critical = length_at(Real(cells - 1), Real(1));
    const Real time = end_of(flow) - cycles_from(flow.mode, min(length, critical));
    return select(length < critical, time, Real(infinity));
  }

  /// The mode and the length.
  static constexpr int observed_count = 2;

  template <Lane Real>
  PATINA_HOST_DEVICE Observation<Real, observed_count> observe(std::uint32_t /*stage*/,
                                                               const State<Real>& state,
                                                               const Flow<Real>& flow) const {
    return {{flow.mode, length_at(state.cell, state.share)}};
  }

  /// The flow from a state that is observed at time 0.
  Flow<Scalar> flow_from(const Observation<Scalar, observed_count>& seen) const {
    return {cycles_from(seen.value[mode_axis], seen.value[damage_axis]), seen.value[mode_axis]};
  }

  std::uint32_t mode_during(std::uint32_t /*stage*/, const Flow<Scalar>& flow) const {
    return static_cast<std::uint32_t>(flow.mode);
  }

  /// The mode that has just ended. With the length, it makes the jump chain Markov.
  std::uint32_t mode(std::uint32_t /*stage*/, const State<Scalar>& state) const {
    return static_cast<std::uint32_t>(lookup(table + rows.laws, state.law).fourth);
  }

  static constexpr std::size_t coordinate_count = 1;

  std::array<Scalar, coordinate_count> coordinates(const State<Scalar>& state) const {
    return {log(length_at(state.cell, state.share))};
  }

 private:
  /// All paths start alike, so the first mode and the cell of its jump have one joint law, and a
  /// draw from it replaces the search. What the draw leaves over places the jump within the cell.
  template <Lane Real>
  PATINA_HOST_DEVICE Stay<Crack, Real> first_stay(const Draw<Real>* draws) const {
    const Real slot = floor(mul_add(draws[0].offset, Real(start_count), Real(start_count >> 1)));
    const Quad<Real> alias = lookup(table + rows.starts, min(slot, Real(start_count - 1)));
    const MaskOf<Real> is_below = draws[1].value() < alias.first;
    const Real outcome = select(is_below, alias.second, alias.third);
    const Real u = select(is_below, draws[1].value(), draws[1].complement().value()) /
                   select(is_below, alias.first, alias.fourth);

    auto [chance, per_hazard, before, within] = lookup(table, outcome + outcome);
    auto [constant, slope, law, law_size] = lookup(table + 1, outcome + outcome);
    const Real mode = floor((outcome + Real(0.5)) * Real(Scalar(1) / Scalar(cells + 1)));
    const Real cell = min(mul_sub_from(mode, Real(cells + 1), outcome), Real(cells - 1));
    const Draw<Real> survival{-min(max(u * chance, Real(1e-35)), Real(almost_one))};
    const Real reached = min(-survival.log_value() * per_hazard, Real(1));
    const MaskOf<Real> jumps = Real(0) < chance;
    return {{mul_add(reached, within, before), cell, bend(reached, constant, slope), law, law_size},
            {select(jumps, Real(infinity), before), mode},
            jumps};
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Real draw_mode(const State<Real>& state, Draw<Real> u) const {
    const Real place = u.value() * state.law_size;
    const Real slot = min(floor(place), state.law_size - Real(1));
    const Quad<Real> alias = lookup(table + rows.laws, state.law + slot);
    return select(place - slot < alias.first, alias.second, alias.third);
  }

  /// The number of cells by whose end the mode's hazard is at most `target`.
  template <Lane Real>
  PATINA_HOST_DEVICE Real cell_of_hazard(Real mode, Real target) const {
    Real node = mode;
    std::uint32_t level_start = rows.search;
    std::uint32_t nodes = 1;  // of each mode, at this level
    for (std::uint32_t level = 0; level < search_levels; ++level) {
      const Quad<Real> keys = lookup(table + level_start, node);
      const Real low = select(keys.first <= target, Real(1), Real(0));
      const Real middle = select(keys.third <= target, Real(3), Real(2));
      const Real branch =
          select(keys.fourth <= target, Real(4), select(keys.second <= target, middle, low));
      node = mul_add(node, Real(branches), branch);
      level_start += modes * nodes;
      nodes *= branches;
    }
    return mul_sub_from(mode, Real(nodes), node);
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Real length_at(Real cell, Real share) const {
    const Quad<Real> edge = lookup(table + rows.edges, cell);
    return mul_add(share, edge.second, edge.first);
  }

  /// When the flow would reach the critical length if it did not jump.
  template <Lane Real>
  PATINA_HOST_DEVICE Real end_of(const Flow<Real>& flow) const {
    const Quad<Real> whole = lookup(table + rows.cycles, flow.mode * Real(cells));
    return select(flow.end < Real(infinity), flow.end, whole.first + whole.second);
  }

  /// To the critical length.
  template <Lane Real>
  PATINA_HOST_DEVICE Real cycles_from(Real mode, Real length) const {
    const Real cell = partition_point<Real>(
        cells - 1, [&](Real i) { return lookup(table + rows.edges + 1, i).first <= length; });
    const Quad<Real> edge = lookup(table + rows.edges, cell);
    const Real share = max((length - edge.first) / edge.second, Real(0));
    auto [later, within, constant, slope] =
        lookup(table + rows.cycles, mul_add(mode, Real(cells), cell));
    return mul_add(Real(1) - bend(share, constant, slope), within, later);
  }
};

}  // namespace patina::detail
