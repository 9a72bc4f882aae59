// A built-in PDMP and its form as formulas are one model.
#include <gtest/gtest.h>

#include "host/models/pdmp/pdmp_model.hpp"
#include "patina/patina.hpp"
#include "tests/support/cracks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/models.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

void expect_one_law(const detail::StudyData& built_in) {
  detail::StudyData as_formulas = built_in;
  as_formulas.model =
      std::make_shared<detail::PdmpModel>(built_in.view<detail::FormulaView>()->formulas());
  const Result fast = simulate(Study(built_in), {.paths = 400'000, .seed = 1});
  const Result general = simulate(Study(as_formulas), {.paths = 100'000, .seed = 2});
  const auto gap = [](const Estimate& a, const Estimate& b) {
    return Estimate{a.value - b.value, std::hypot(a.error, b.error)};
  };
  EXPECT_TRUE(is_consistent(gap(*fast.mean_exit_time, *general.mean_exit_time), 0));
  EXPECT_TRUE(is_consistent(gap(*fast.sd_exit_time, *general.sd_exit_time), 0));
  for (std::size_t i = 0; i < fast.curve.size(); ++i)
    EXPECT_TRUE(is_consistent(
        gap(fast.curve[i].failure_probability, general.curve[i].failure_probability), 0));
}

TEST(FormulaForm, OfCorrosionHasItsLawUnderEveryClockAndLawOfTheRate) {
  for (const Clock clock : all_clocks) {
    SCOPED_TRACE(static_cast<int>(clock));
    expect_one_law(study_of(three_environments(clock), {1e5, 3e5, 6e5}));
    expect_one_law(study_of(every_law(clock), {12, 16, 22}));
  }
}

TEST(FormulaForm, OfCorrosionMeetsAClosedForm) {
  detail::StudyData study = study_of(WetAndDry::spec(), {9});
  study.model = std::make_shared<detail::PdmpModel>(study.view<detail::FormulaView>()->formulas());
  const Result result = simulate(Study(study), {.paths = 200'000});
  EXPECT_TRUE(is_consistent(result.mean_exit_time, WetAndDry::mean));
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, WetAndDry::failed_by(9)));
}

TEST(FormulaForm, OfACrackHasItsLaw) {
  expect_one_law(study_of(tangled_crack(), {1.5e5, 2.5e5}));
  expect_one_law(study_of(growing_and_resting(), {5, 12}));
  expect_one_law(Study::read(examples / "crack.toml").data());
}

/// The life is the coating's and 5 more.
TEST(FormulaForm, GivesCorrosionEveryLaw) {
  for (const auto& [law, mean] : std::vector<std::pair<std::string, double>>{
           {"law = 'gamma', mean = 8, cov = 0.5", 8},
           {"law = 'weibull', shape = 1, scale = 2, location = 3", 5},
           {"law = 'triangular', lower = 0, mode = 3, upper = 9", 4},
           {"law = 'exponential', rate = 1, lower = 2", 3},
           {"law = 'table', x = [0, 2, 10], cdf = [0, 0.5, 1]", 3.5},
           {"law = 'poisson', mean = 6", 6}}) {
    const Study study = Study::parse(
        "format = 1\n[model]\nkind = 'corrosion'\nthreshold = 5\nprotection = { " + law +
        " }\nenvironment = [{ mean_stay = 4, transition_time = 0, rate = 1 }]\n[output]\ntimes = "
        "[40]");
    EXPECT_TRUE(is_consistent(simulate(study, {.paths = 50'000}).mean_exit_time, mean + 5)) << law;
    EXPECT_TRUE(covers(solve_pde(study, {1e-3}).mean_exit_time, mean + 5)) << law;
  }
}

}  // namespace

}  // namespace patina::test
