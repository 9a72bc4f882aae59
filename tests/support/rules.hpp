// Models under made-up rules, which between them end paths in every way.
#pragma once

#include <cmath>
#include <vector>

#include "host/engine/pilot.hpp"
#include "tests/support/simulators.hpp"

namespace patina::test {

struct MaintainedCase {
  detail::AnyModel model;
  detail::Bins bins;
};

inline std::vector<MaintainedCase> maintained_cases() {
  std::vector<MaintainedCase> cases;
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    for (const auto& [spec, life] :
         {std::pair<ModelSpec, float>{three_environments(Clock::since_protection_loss), 2.5e5},
          {tangled_crack(), 2.4e5}}) {
      const Interval damages = damages_of(spec);
      const auto at = [&](double share) {
        return static_cast<float>(std::lerp(damages.lower, damages.upper, share));
      };
      const auto age = static_cast<std::int32_t>(spec.index() == 0 ? 5 : 2);
      const detail::RuleData rule{
          .terms = {{{at(0.1), -1}, {at(0.6), 3}, {at(0.9), 2}}, 1 / life, 5},
          .tree = {{{0, 0.5F, 1, 2}, {1, at(0.2), -1, -2}, {age, life / 2, -3, -4}}},
          .answers = {{},
                      {.level = -HUGE_VALF},
                      {},
                      {},  // with one or two jumps left
                      {.level = at(0.7)},
                      {},
                      {.delay = life / 2},
                      {at(0.99), life / 3}},
          .jumps_left = {1, 3}};
      cases.push_back({with_rule(tabled(spec, precision), rule, life),
                       detail::make_bins({1000, 1, life / 100, life, {}}, {})});
    }
  }
  return cases;
}

}  // namespace patina::test
