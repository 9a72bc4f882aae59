// A sample of the states that any rule may lead to.
#pragma once

#include "host/decisions/actions/rough_rule.hpp"
#include "patina/options.hpp"

namespace patina::detail {

struct ExploredStates {
  WholeStates states;    ///< each just after a jump or an action
  double life = 0;       ///< a typical time from one renewal to the next
  double stays = 1;      ///< in that time
  double most_cost = 0;  ///< of running, in one stay: more cannot be worth waiting for
  double dearest = 0;    ///< of the actions, on a new structure
  double direction = 1;  ///< in which the progress moves
};

/// Walkers act at random, each with a zeal of its own, and start anew at a share of the rate of
/// discount.
ExploredStates explore(const ActedModel& model, const StayRunner& runner, std::size_t count,
                       std::uint64_t seed, const Control& control);

/// Replaces half of the states by those of walkers that follow the rule, somewhat early or late.
void explore_along(const RoughRule& rule, const ActedModel& model, const StayRunner& runner,
                   std::uint64_t seed, const Control& control, ExploredStates& explored);

}  // namespace patina::detail
