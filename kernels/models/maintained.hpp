// Any model, run under a maintenance rule. A path ends at its intervention, or else at failure.
//
// The rule is consulted as each stay begins. A tree of splits finds the cell of the observed state,
// and the cell's answer is a level of damage and a delay, of which the first to come is taken.
#pragma once

#include <cstdint>

#include "kernels/core/lookup.hpp"
#include "kernels/core/path.hpp"

namespace patina::detail {

/// Why a maintained path ended.
enum class Ending : std::uint32_t { by_rule, at_jump_limit, at_last_date, by_failure };

template <PathModel Base>
struct Maintained : Base {
  using Scalar = typename Base::Scalar;
  static constexpr bool looks_rows_up = true;

  /// The rule's table begins with the tree's splits: an axis, a threshold, and the nodes below and
  /// above it. Node -1 - i is cell i. The other sections are given by their first rows.
  struct RuleSections {
    std::uint32_t answers;   ///< a level and a delay; tables of one row for each cell
    std::uint32_t schedule;  ///< for 1, 2, ... jumps left, where the table to use begins
    std::uint32_t reward;    ///< each knot's damage, reward and slope, and its segment's width
  };

  const Quad<Scalar>* rule;
  RuleSections sections;
  std::uint32_t schedule_size;
  std::uint32_t knots;
  Scalar root;
  Scalar jump_limit;  ///< these two may be infinite
  Scalar last_date;
  Scalar discount_rate;

  template <class Real>
  struct State {
    typename Base::template State<Real> base;
    Real time;
    Real jumps_left;

    template <class Visit, class... States>
    static PATINA_HOST_DEVICE void for_each_field(Visit visit, States&... states) {
      Base::template State<Real>::for_each_field(visit, states.base...);
      visit(states.time...), visit(states.jumps_left...);
    }
  };

  template <class Real>
  struct Flow {
    typename Base::template Flow<Real> base;
    Real date;    ///< of the intervention or the failure, if the stay holds one
    Real damage;  ///< at that date if a level set it, and so free of rounding; else infinite
    Real ending;

    template <class Visit, class... Flows>
    static PATINA_HOST_DEVICE void for_each_field(Visit visit, Flows&... flows) {
      Base::template Flow<Real>::for_each_field(visit, flows.base...);
      visit(flows.date...), visit(flows.damage...), visit(flows.ending...);
    }
  };

  template <Lane Real>
  PATINA_HOST_DEVICE State<Real> start(const DrawBlock<Real>& block) const {
    return {Base::start(block), Real(0), Real(jump_limit)};
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Stay<Maintained, Real> stay(std::uint32_t stage, const State<Real>& state,
                                                 const Draw<Real>* draws) const {
    const Stay<Base, Real> alone = Base::stay(stage, state.base, draws);
    const auto seen = Base::observe(stage, state.base, alone.flow);
    const Real damage = seen.value[damage_axis];
    const Quad<Real> answer = answer_for(cell_of(seen, state.time), state.jumps_left);
    const Real at_level = select(answer.first <= damage, state.time,
                                 max(Base::time_of_damage(alone.flow, answer.first), state.time));
    const Real by_rule = min(at_level, state.time + answer.second);

    const MaskOf<Real> is_cut = state.jumps_left <= Real(0);
    const Real date = select(is_cut, state.time, min(by_rule, Real(last_date)));
    Real end = alone.next.time;
    if (count_true(!alone.survives) > 0)
      end = select(alone.survives, end, Base::exit_time(alone.flow));
    const MaskOf<Real> intervenes = date < end || is_cut;
    const Real reason = select(
        is_cut, code<Real>(Ending::at_jump_limit),
        select(by_rule <= date, code<Real>(Ending::by_rule), code<Real>(Ending::at_last_date)));
    return {{alone.next, alone.next.time, state.jumps_left - Real(1)},
            {alone.flow, min(date, end),
             select(at_level <= date, max(answer.first, damage), Real(infinity)),
             select(intervenes, reason, code<Real>(Ending::by_failure))},
            alone.survives && !intervenes};
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Real exit_time(const Flow<Real>& flow) const {
    return flow.date;
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Outcome<Real> outcome(const Flow<Real>& flow) const {
    const Real damage =
        select(flow.damage < Real(infinity), flow.damage, Base::damage(flow.base, flow.date));
    const Real earned = reward_at(damage) * exp(Real(-discount_rate) * flow.date);
    return {flow.ending, select(flow.ending < code<Real>(Ending::by_failure), earned, Real(0))};
  }

 private:
  template <Lane Real>
  static PATINA_HOST_DEVICE Real code(Ending ending) {
    return Real(static_cast<std::uint32_t>(ending));
  }

  /// The axis after those of the observation is the age.
  template <Lane Real, int Count>
  PATINA_HOST_DEVICE Real cell_of(const Observation<Real, Count>& seen, Real age) const {
    Real node(root);
    while (count_true(Real(0) <= node) > 0) {
      auto [axis, border, below, above] = lookup(rule, max(node, Real(0)));
      Real value = age;
      PATINA_UNROLL
      for (int i = Count - 1; i >= 0; --i) value = select(axis <= Real(i), seen.value[i], value);
      node = select(node < Real(0), node, select(value < border, below, above));
    }
    return Real(-1) - node;
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Quad<Real> answer_for(Real cell, Real jumps_left) const {
    const Real step = max(min(jumps_left, Real(schedule_size)) - Real(1), Real(0));
    return lookup(rule + sections.answers, lookup(rule + sections.schedule, step).first + cell);
  }

  template <Lane Real>
  PATINA_HOST_DEVICE Real reward_at(Real damage) const {
    const Quad<Scalar>* const knot = rule + sections.reward;
    const Real segment = partition_point<Real>(
        knots - 1, [&](Real i) { return lookup(knot + 1, i).first <= damage; });
    auto [from, reward, slope, width] = lookup(knot, segment);
    const Real value = mul_add(min(max(damage - from, Real(0)), width), slope, reward);
    return min(max(value, Real(-1)), Real(1));
  }
};

template <class Model>
inline constexpr bool is_maintained = false;

template <class Base>
inline constexpr bool is_maintained<Maintained<Base>> = true;

}  // namespace patina::detail
