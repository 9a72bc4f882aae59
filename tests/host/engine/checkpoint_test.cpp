// Runs that are stopped, killed or extended, against unbroken ones.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

class Checkpoints : public testing::Test {
 protected:
  std::string digits(Result result) const {
    result.seconds = 0, result.details.clear(), result.sizes.clear();
    return to_json(study, result);
  }

  SimulationOptions saving(SimulationOptions options) const {
    return options.checkpoint = file, options;
  }

  Folder folder;
  std::string file = folder / "run.checkpoint";
  Study study = Study::read(examples / "poisson.toml");
};

TEST_F(Checkpoints, AFinishedRunIsExtended) {
  simulate(study, saving({.paths = 1001}));
  const Result extended = simulate(study, saving({.paths = 5000}), {3});
  EXPECT_EQ(extended.sizes.at("resumed_paths"), 1001);
  EXPECT_EQ(digits(extended), digits(simulate(study, {.paths = 5000})));
  EXPECT_THAT(refusal([&] { simulate(study, saving({.paths = 10})); }),
              testing::HasSubstr("already holds 5000"));
}

TEST_F(Checkpoints, ARunToATargetEndsAtTheSamePathHoweverOftenItIsStopped) {
  int stops = 0;
  for (Result result; stops < 100; ++stops) {
    std::atomic<bool> stop = false;
    result = simulate(study, saving({.target_error = 0.02, .batch = 7001}),
                      {1, &stop, [&](std::string_view, double) { stop = true; }});
    if (result.partial) continue;
    EXPECT_EQ(digits(result), digits(simulate(study, {.target_error = 0.02})));
    break;
  }
  EXPECT_THAT(stops, testing::AllOf(testing::Gt(3), testing::Lt(100)));
}

TEST_F(Checkpoints, AKilledRunResumesWithTheSameDigits) {
  const std::string corrosion = examples / "corrosion.toml";
  const pid_t child = fork();
  if (child == 0) {
    execl(PATINA_PROGRAM, "patina", "simulate", corrosion.c_str(), "--paths", "1e13", "--batch",
          "999", "--checkpoint", file.c_str(), nullptr);
    _exit(1);
  }
  std::string first;
  for (int waits = 0; waits < 6000 && (first.empty() || contents(file) == first); ++waits) {
    if (first.empty() && fs::exists(file)) first = contents(file);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  kill(child, SIGKILL);
  waitpid(child, nullptr, 0);

  study = Study::read(corrosion);
  const std::string held = refusal([&] { simulate(study, saving({.paths = 1})); });
  const std::uint64_t paths = std::stoull(held.substr(held.find("holds ") + 6)) + 12'345;
  EXPECT_EQ(digits(simulate(study, saving({.paths = paths}), {1})),
            digits(simulate(study, {.paths = paths})));
}

TEST_F(Checkpoints, OneThatIsDamagedOrOfAnotherRunIsRefusedAndLeft) {
  simulate(study, saving({.paths = 100}));
  const std::string whole = contents(file);
  const auto expect_refused = [&](const Study& asked, const SimulationOptions& options,
                                  const std::string& bytes, const char* reason) {
    folder.write("run.checkpoint", bytes);
    EXPECT_THAT(refusal([&] { simulate(asked, saving(options)); }), testing::HasSubstr(reason));
    EXPECT_EQ(contents(file), bytes);
  };
  std::string flipped = whole;
  flipped[whole.size() / 2] ^= 1;
  expect_refused(study, {}, flipped, "checksum");
  expect_refused(study, {}, whole.substr(0, whole.size() - 1), "truncated");
  expect_refused(study, {}, edited(whole, "checkpoint 2", "checkpoint 3"), "later release");
  expect_refused(study, {}, "my notes", "not a file of Patina's");
  expect_refused(study, {.seed = 2}, whole, "--seed 1");
  expect_refused(study, {.precision = Precision::float64}, whole, "--precision single");
  expect_refused(example_at("poisson", "1"), {}, whole, "another study");
  expect_refused(Study::parse(edited(contents(examples / "poisson.toml"), "y >= 10", "y >= 11")),
                 {}, whole, "another study");
  EXPECT_EQ(folder.size(), 1);
}

TEST_F(Checkpoints, AFullDiskLosesNeitherTheLastOneNorTheResult) {
  simulate(study, saving({.paths = 100}));
  const std::string before = contents(file);
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small{4096, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const Result result = simulate(study, saving({.paths = 200}));
  setrlimit(RLIMIT_FSIZE, &limit);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  EXPECT_EQ(result.sampling.value_or(Sampling{}).paths, 200);
  EXPECT_THAT(result.warnings.at(0), testing::HasSubstr("the checkpoint is an earlier one"));
  EXPECT_EQ(contents(file), before);
  EXPECT_EQ(folder.size(), 1);
}

TEST_F(Checkpoints, OneOfFormat1Resumes) {
  study = Study::read(examples / "../tests/data/wet-and-dry.toml");
  fs::copy(examples / "../tests/data/format-1.checkpoint", file);
  EXPECT_EQ(digits(simulate(study, saving({.paths = 2000}))),
            digits(simulate(study, {.paths = 2000})));
}

TEST_F(Checkpoints, OneOfFormulasInFormat1ResumesAtItsOwnTimesAndWarns) {
  study = Study::read(examples / "../tests/data/worn-pin.toml");
  fs::copy(examples / "../tests/data/format-1-formulas.checkpoint", file);
  for (const std::uint64_t paths : {20'000U, 30'000U}) {  // the second reads what the first wrote
    const Result result = simulate(study, saving({.paths = paths}));
    EXPECT_EQ(result.sizes.at("resumed_paths"), paths == 20'000 ? 1000 : 20'000);
    EXPECT_THAT(result.warnings, testing::Contains(testing::HasSubstr("may hold such a fault")));
    for (const CurvePoint& point : result.curve)  // Gompertz's law
      EXPECT_TRUE(is_consistent(point.failure_probability, -std::expm1(-std::expm1(point.time))));
  }
}

TEST_F(Checkpoints, StatesInFormat1AreKept) {
  study = Study::parse(contents(examples / "../tests/data/worn-pin.toml") +
                       "[output]\ntimes = [1]\nhorizon = 1\nstates = ['wear']");
  fs::copy(examples / "../tests/data/format-1-states.checkpoint", file);
  const Result result = simulate(study, saving({.paths = 1001}));
  EXPECT_EQ(result.states[0].paths, result.sampling->censored);
  EXPECT_TRUE(is_consistent(result.states[0].mean, 1.001 * std::exp(1) - 1));
}

TEST_F(Checkpoints, TwoRunsAreKeptApart) {
  const auto second_run = [&](std::string_view, double) {
    EXPECT_THAT(refusal([&] { simulate(study, saving({.paths = 3000})); }),
                testing::HasSubstr("another run is using it"));
  };
  simulate(study, saving({.paths = 2000, .batch = 1000}), {.on_progress = second_run});
  EXPECT_EQ(simulate(study, saving({.paths = 3000})).sizes.at("resumed_paths"), 2000);
}

}  // namespace
}  // namespace patina::test
