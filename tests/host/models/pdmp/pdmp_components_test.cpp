// Components: like units, their totals, and the jumps that they make.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "host/models/pdmp/formula_model.hpp"
#include "host/models/pdmp/formula_paths.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

std::string fleet_of(int units) {
  return fmt::format(R"toml(
    parameters = {{ n = {}, down = 'n - sum(pump.up)' }}
    [model.components.pump]
    count = 'n'
    state.up = 1
    jump = [{{ rate = 'up / 500', set.up = 0 }},
            {{ name = 'repair', while = 'not up', after = 'exponential(1 / 50)', set.up = 1 }}])toml",
                     units);
}

TEST(Components, IndependentUnitsAreEachDownForTheirShare) {
  const double down = -std::expm1(-0.022 * 60) / 11;
  const auto three = means_at(
      "60", fleet_of(3),
      "'down >= 2', 'pump[2].up', 'pump.repair', 'pump[0].repair', 'min(pump.up)'", 100'000);
  const double repairs = (60 * 0.002 * 0.02 - 0.02 * down) / 0.022;
  for (std::size_t i = 0; const double wanted : {down * down * (3 - 2 * down), 1 - down,
                                                 3 * repairs, repairs, std::pow(1 - down, 3)})
    EXPECT_TRUE(is_consistent(three[i++], wanted)) << i;
  EXPECT_TRUE(is_consistent(means_at("60", fleet_of(150), "'down'", 500)[0], 150 * down));
}

TEST(Components, AProgramGrowsNoFasterThanItsUnits) {
  const auto length_for = [](int units) {
    const Study study = pdmp(fleet_of(units), "horizon = 1\ntimes = [1]\nstates = ['down']");
    std::size_t length = 0;
    for (const detail::Phase& phase :
         simulation_program(study.data().view<detail::FormulaModel>()->simulated(),
                            study.data().output, Precision::float64)
             .phases)
      length += phase.code.size() + phase.fields.size();
    return length;
  };
  EXPECT_LT(length_for(100), 10 * length_for(10));
  EXPECT_LT(length_for(1000), 10 * length_for(100));
}

TEST(Components, ShareALoadAndDifferByTheirIndex) {
  // The total rate is 1 at each stage, so the life is Erlang's.
  const Study shared = pdmp(R"toml(
    failure = 'max(wire.intact) == 0'
    [model.components.wire]
    count = 4
    state.intact = 1
    parameters.share = 'intact * (1 + index) / max(1, sum(wire.intact * (1 + wire.index)))'
    jump = [{ rate = 'share', set.intact = 0 }])toml",
                            "times = [0.01, 1]\nstates = ['wire[3].intact']");
  const Result result = simulate(shared, {.paths = 100'000});
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 4));
  EXPECT_TRUE(is_consistent(result.states[0].mean, 1 - 0.004, 2e-5));
}

TEST(Components, FlowWithRatesAndBoundsOfTheirOwn) {
  const Study weakest = pdmp(R"toml(
    failure = 'max(weld.a) >= exp(1) or max(weld.snapped)'
    [model.components.weld]
    count = 5
    state = { a = 1, k = 'uniform(0, 1)', snapped = 0 }
    derivative.a = 'k * a'
    jump = [{ rate = '0.1 * t', set.snapped = 1 }])toml",
                             "horizon = 2\ntimes = [1.25]");
  EXPECT_TRUE(is_consistent(simulate(weakest, {.paths = 20'000}).curve[0].failure_probability,
                            1 - std::pow(0.8, 5) * std::exp(-0.25 * 1.25 * 1.25)));
}

TEST(Components, JumpOneAtATimeAndMaySetAnyUnit) {
  const auto means = means_at("10", R"toml(
    state = { cost = 0, k = 1 }
    jump = [{ at = 1, set = { unit.y = 'unit.y + unit.index', 'unit[3].y' = 10 } }, { at = 2, set.'unit[k + 1].y' = 100 }]
    [model.components.unit]
    count = 4
    state = { x = 0, y = 0, on = 0, left = 'if(index == 0, 1, unit[index - 1].left * 2)' }
    derivative.x = 'index'
    jump = [{ at = '1 + index', every = 4, set.cost = 'cost + left' },
            { name = 'both', at = [3, 5] },
            { name = 'lap', when = 'x >= 4', set = { x = 0, 'unit[mod(index + 1, count)].on' = 'index' } },
            { name = 'order', when = 't >= 9', set.y = 'max(y, 5)' },
            { name = 'alarm', upon = 'x >= 3.5' }])toml",
                              "'cost', 'both', 'lap', 'unit[3].lap', 'unit[0].on', "
                              "'sum(max(unit.y, 7))', 'max(unit.y, 7)', 'order', 'alarm'",
                              2);
  for (std::size_t i = 0;
       const double wanted : {3 + 6 + 8 + 16, 8, 2 + 5 + 7, 7, 3, 124, 100, 2, 14})
    EXPECT_NEAR(means[i++].value, wanted, 1e-4) << i;
}

TEST(Components, MistakesGetACaret) {
  const auto with = [](const std::string& model, const std::string& own = "") {
    return pdmp(model + "\n[model.components.pump]\ncount = 3\nstate.up = 1\n" + own,
                "horizon = 9\ntimes = [9]");
  };
  for (const auto& [formula, message] : std::vector<std::pair<std::string, const char*>>{
           {"pump[3].up",
            "pump has no unit 3. Its units are numbered from 0 to 2.\n    pump[3].up\n         ^"},
           {"pump[0.5].up", "no unit 0.5"},
           {"pump.up", "take sum, min or max of pump.up"},
           {"up", "Write pump[0].up for one"},
           {"sum(pump.upp)", "Did you mean \"up\""},
           {"sum(pumps.up)", "Did you mean \"pump\""},
           {"pump", "pump is a component"},
           {"pump[0", "never closed"},
           {"pump[0].down", "pump has no"},
           {"2 * [1 + 2]", "Did you mean ("}})
    EXPECT_THAT(refusal([&, &own = formula] { with("failure = '" + own + "'"); }),
                HasSubstr(message));
  EXPECT_THAT(refusal([&] { with("", "jump = [{ rate = 1, set.up = 'pump[index + 1].up' }]"); }),
              HasSubstr("no unit 3"));
  EXPECT_THAT(refusal([&] { with("jump = [{ at = 1, set.'pump[7].up' = 0 }]"); }),
              HasSubstr("no unit 7"));
  EXPECT_THAT(refusal([&] { with("jump = [{ at = 1, set.up = 0 }]"); }), HasSubstr("pump.up"));
  EXPECT_THAT(
      fault_of(
          with("state.k = 0\nfailure = 'not pump[k].up'\njump = [{ rate = 1, set.k = 'k + 1' }]")),
      HasSubstr("asks for a unit of pump that is not among 0 to 2, at 3,"));
  EXPECT_THAT(fault_of(with("", "jump = [{ rate = 'up + index', set.up = -0.5 }]")),
              HasSubstr("is a negative rate, -0.5"));
  for (const char* count : {"0", "2.5", "2001", "'t'"}) {
    EXPECT_THAT(refusal([&] {
                  pdmp(fmt::format("components.c = {{ count = {}, state.x = 0 }}", count),
                       "horizon = 1");
                }),
                HasSubstr("Give a whole number from 1 to 2000"));
  }
}

}  // namespace

}  // namespace patina::test
