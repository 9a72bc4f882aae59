// The crack model, as a study and in all three methods.
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "host/study/trajectory.hpp"
#include "patina/patina.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulators.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

TEST(CrackFlow, TakesTheKnownCycles) {
  for (const auto& [law, known] :
       {std::pair{ParisLaw{3, -27}, 272'583.60}, {{3.5, -29.8}, 233'648.36}}) {
    EXPECT_NEAR(
        run_paths(*on_cpu(one_law(law), Precision::float64), {1, no_horizon}, {0, 1}).times[0],
        known, 0.01);
    EXPECT_TRUE(covers(solve_pde(Study(study_of(one_law(law), {1}))).mean_exit_time, known, 0.01));
  }
}

TEST(CrackFlow, HoldsToAMillionthAcrossJumps) {
  CrackSpec steep = tangled_crack();
  steep.critical_length = 75;
  steep.modes[1].law = {7, -50};
  for (const CrackSpec& spec : {tangled_crack(), steep}) {
    const detail::PlainModel model = tabled(spec, Precision::float64);
    for (std::uint64_t path = 0; path < 20; ++path) {
      const auto points = trace_path(model, {3, no_horizon}, path);
      double cycles = 0;
      for (std::size_t i = 1; i < points.size(); ++i) {
        cycles += cycles_to_grow(points[i - 1].values[0], points[i].values[0],
                                 spec.modes[points[i - 1].mode].law, 2000);
        EXPECT_TRUE(within(cycles, points[i].time, 1e-6 * points.back().time));
      }
      EXPECT_NEAR(points.back().values[0], spec.critical_length, 1e-6);
    }
  }
}

TEST(CrackFlow, BothPrecisionsFollowTheSamePaths) {
  const auto times = [](Precision precision) {
    return run_paths(*on_cpu(tangled_crack(), precision), {1, no_horizon}, {0, 1000}).times;
  };
  const std::vector<double> single = times(Precision::float32), exact = times(Precision::float64);
  int apart = 0;  // a draw may round to the other side of a choice
  for (std::size_t i = 0; i < exact.size(); ++i)
    apart += within(single[i], exact[i], 1e-5 * exact[i]) ? 0 : 1;
  EXPECT_LE(apart, 1);
}

void expect_simulated(const Study& study, double mean, double (*failed_by)(double)) {
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    const Result result = simulate(study, {.paths = 200'000, .precision = precision});
    EXPECT_TRUE(is_consistent(result.mean_exit_time, mean));
    for (const CurvePoint& point : result.curve)
      EXPECT_TRUE(is_consistent(point.failure_probability, failed_by(point.time)));
  }
}

TEST(CrackLife, WithOneChangeOfSpeed) {
  const Study study(study_of(OneChange::spec(), {0, 4900, 5100, 7000, 9990, 10'010, 1e9}));
  expect_simulated(study, OneChange::mean(), OneChange::failed_by);
  const Result pde = solve_pde(study);
  EXPECT_TRUE(pde.converged);
  for (const Result& result : {pde, solve_quantization(study, {.points = 20})}) {
    EXPECT_TRUE(covers(result.mean_exit_time, OneChange::mean())) << result.method;
    for (const CurvePoint& point : result.curve) {
      EXPECT_TRUE(covers(point.failure_probability, OneChange::failed_by(point.time)))
          << result.method << " at " << point.time;
    }
  }
}

TEST(CrackLife, WithRestsWhichThePdeDeclines) {
  const Study study(study_of(growing_and_resting(), {3.9, 4.1, 8, 12, 30}));
  expect_simulated(study, WetAndDry::mean, WetAndDry::failed_by);
  EXPECT_THROW(solve_pde(study), ComputationError);
}

TEST(CrackLife, ThePdeOwnsUpToANarrowLaw) {
  // The change comes within a hundredth of a cycle, so nearly all lives are just over 5,000.
  CrackSpec spec = OneChange::spec();
  spec.modes[0].jumps[0].rate = 1e3;
  const Result result = solve_pde(Study(study_of(spec, {4999.9, 5000.1})), {.tolerance = 0.1});
  EXPECT_TRUE(covers(result.curve[0].failure_probability, 0));
  EXPECT_TRUE(covers(result.curve[1].failure_probability, 1));
}

TEST(CrackLife, ARareFirstJumpKeepsItsProbability) {
  CrackSpec spec = OneChange::spec();
  spec.modes[0].jumps[0].rate = 2e-8;
  const Result result = simulate(Study(study_of(spec, {7500})), {.paths = 2'000'000});
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, -std::expm1(-1e-4)));
}

TEST(CrackLife, TheMethodsAgreeOnATangledModel) {
  for (const std::optional<double> horizon : {std::optional<double>(), {2.4e5}}) {
    const Study study(study_of(tangled_crack(), {2.1e5, 2.25e5, 2.39e5}, horizon));
    const Comparison comparison =
        compare(study, {.simulation = {.paths = 500'000}, .quantization = {.points = 30}});
    EXPECT_EQ(comparison.verdict, Verdict::agree);
    EXPECT_GT(comparison.results[1].curve[1].failure_probability.value, 0.05);
  }
}

const std::string sound = R"(format = 1
[model]
kind = "crack"
stress_range = 48.28
width = 152.4
initial_length = 9
critical_length = 49.8
[[model.mode]]
name = "early"
m = 3
ln_c = -27
initial = 1
jumps = [{ rate = 1e-5, to = "late" }, { from = 20, rate = 2e-5 }]
[[model.mode]]
name = "late"
m = 0
c = 1
[prediction]
scatter = 0.1
correction = [[9, 1.1], [12, 1]]
)";

TEST(CrackStudy, FillsInTheDefaults) {
  auto echo = nlohmann::json::parse(to_json(Study::parse(sound), Result{}))["study"];
  EXPECT_EQ(echo["time_unit"], "cycles");
  EXPECT_EQ(echo["model"]["mode"], nlohmann::json::parse(R"([
    {"name": "early", "m": 3, "ln_c": -27, "initial": 1,
     "jumps": [{"from": 0, "rate": 1e-5, "to": {"late": 1}}, {"from": 20, "rate": 2e-5, "to": {"late": 1}}]},
    {"name": "late", "m": 0, "ln_c": 0, "initial": 0, "jumps": []}])"));
  EXPECT_EQ(echo["prediction"]["correction"][0][1], 1.1);
}

TEST(CrackStudy, NamesWhatIsWrong) {
  const std::vector<std::array<std::string, 3>> slips{
      {"49.8", "80", "not below half the width"},
      {"49.8", "9", "not above initial_length"},
      {"ln_c = -27", "ln_c = -270", "lengths in mm and stresses in MPa"},
      {"ln_c = -27", "ln_c = -27\nc = 1", "ln_c is given too"},
      {"m = 3", "m = 30", "is above 20"},
      {"initial = 1", "", "no mode has an initial weight"},
      {"to = \"late\"", "to = \"lat\"", "late"},
      {", to = \"late\"", "", "to = {"},
      {"from = 20", "from = 0", "do not increase"},
      {"name = \"late\"", "name = \"early\"", "two modes are called"},
      {"[12, 1]", "[12, 0]", "correction"}};
  for (const auto& [from, to, message] : slips) {
    const std::string text = edited(sound, from, to);
    EXPECT_THAT(refusal([&] { Study::parse(text); }), HasSubstr(message));
  }
}

}  // namespace
}  // namespace patina::test
