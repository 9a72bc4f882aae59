// The reliability of the corroded plate.
#include "host/math/statistics.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

std::string plate_text(const std::string& times, const std::string& keys = "") {
  return edited(edited(contents(examples / "plate.toml"), "6, 9, 12, 15", times), "[model]",
                "[model]\n" + keys);
}

double plate_beta(const std::string& text) {
  return solve_reliability(Study::parse(text)).curve.at(0).beta.value_or(Estimate{}).value;
}

TEST(Plate, BetaConvergesWithTheMeshAndTheSteps) {
  const double coarse = plate_beta(plate_text("15")),
               fine = plate_beta(plate_text("15", "refinement = 2"));
  const double finest = plate_beta(plate_text("15", "refinement = 3"));
  EXPECT_NEAR(coarse, 2.5, 0.5);
  EXPECT_NEAR(coarse, finest, 0.025);
  EXPECT_LT(std::abs(fine - finest), 0.5 * std::abs(coarse - finest));
  EXPECT_NEAR(plate_beta(plate_text("15", "corrosion_steps = 32")), coarse, 0.02);
}

TEST(Plate, BeforeThePitItIsABarThatTheSearchFindsFromTheElasticRange) {
  const Study bar = limit_state(
      "g = 'strength + 2000 * limit - load / 3 / 1.06'\nvariables = { strength = { law = 'normal', "
      "mean = 400, sd = 20 }, "
      "limit = { law = 'normal', mean = 0.01, sd = 0.001 }, load = { law = 'normal', mean = 800, "
      "sd = 40 } }");
  EXPECT_NEAR(plate_beta(plate_text("0")),
              solve_reliability(bar).curve[0].beta.value_or(Estimate{}).value, 1e-3);
}

TEST(Plate, ImportanceSamplingOnTheModelItselfConfirmsForm) {
  const Study study = Study::parse(plate_text("15"));
  const double form = solve_reliability(study).curve[0].failure_probability.value;
  EXPECT_TRUE(
      is_consistent(simulate(study, {.target_error = 0.05, .method = SamplingMethod::importance})
                        .curve[0]
                        .failure_probability,
                    form, 0.05 * form));
}

TEST(Plate, OneThatCollapsesHasFailed) {
  const std::string overloaded =
      edited(edited(plate_text("15"), "hardening_modulus = 2000", "hardening_modulus = 0"),
             "mean = 800", "mean = 2000");
  const Result result = simulate(Study::parse(overloaded), {.paths = 16});
  EXPECT_EQ(result.curve[0].failure_probability.value, 1);
  EXPECT_TRUE(result.converged);
}

TEST(Plate, UnderASteadyLoadTheBoundsOfPhi2Meet) {
  const Result result = solve_reliability(Study::parse(plate_text("15")), {Approximation::phi2});
  const Interval bounds = result.curve[0].interval.value_or(Interval{NAN, NAN});
  EXPECT_NEAR(bounds.upper / bounds.lower, 1, 0.02);
}

TEST(Plate, ItsFieldsAtTheDesignPointReachTheStrainLimit) {
  const Folder folder;
  const Outcome outcome = run_patina({"solve", folder.write("plate.toml", plate_text("15")),
                                      "--method", "form", "--json", "--vtk", folder / "plate.vtk"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json values =
      outcome.json()["results"][0]["failure_probability"][0]["design_points"][0]["values"];
  const std::string text = contents(folder / "plate.vtk");
  const auto field = [&](const std::string& name) {
    std::istringstream numbers(text.substr(text.find("default", text.find("SCALARS " + name)) + 7));
    return std::vector<double>(std::istream_iterator<double>(numbers), {});
  };
  EXPECT_NEAR(std::ranges::max(field("plastic_strain")) / values["strain_limit"].get<double>(), 1,
              0.005);
  EXPECT_NEAR(std::ranges::min(field("thickness")), 1.06 - values["pit_depth"].get<double>(), 1e-9);
}

}  // namespace
}  // namespace patina::test
