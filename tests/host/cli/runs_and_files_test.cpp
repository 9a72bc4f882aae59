// The program among other processes: signals, streams, launchers and quotas.
#include <gmock/gmock.h>

#include <cstdlib>

#include "host/base/control.hpp"
#include "host/engine/estimates.hpp"
#include "tests/support/formulas.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

class InAShell : public testing::Test {
 protected:
  InAShell() { folder.write("in.toml", contents(examples / "poisson.toml")); }

  /// In the folder, with `patina` for the program. Returns the status.
  int status_of(const std::string& commands) const {
    const std::string line =
        "cd '" + folder / "" + "' && patina='" PATINA_PROGRAM "' && " + commands;
    return WEXITSTATUS(std::system(line.c_str()));  // NOLINT(bugprone-command-processor)
  }

  Folder folder;
};

TEST_F(InAShell, FilesAreKeptIfStandardOutputFails) {
  for (const std::string output : {">/dev/full", ">&-"}) {
    EXPECT_EQ(
        status_of(
            "rm -f a.*; $patina simulate in.toml --paths 100 --csv a.csv --report a.html 2>err " +
            output),
        2);
    EXPECT_THAT(contents(folder / "err"), HasSubstr("standard output cannot be written"));
    EXPECT_THAT(contents(folder / "a.csv"), testing::StartsWith("time,"));
    EXPECT_THAT(contents(folder / "a.html"), HasSubstr("</html>"));
  }
}

TEST_F(InAShell, AStudyOnStandardInputIsNotOverwritten) {
  EXPECT_EQ(status_of("$patina simulate - --paths 100 --csv in.toml <in.toml 2>err"), 2);
  EXPECT_EQ(contents(folder / "in.toml"), contents(examples / "poisson.toml"));
}

TEST_F(InAShell, ARunThatIsKilledLeavesNoDraft) {
  EXPECT_EQ(
      status_of(
          "{ $patina simulate in.toml --paths 1e12 --threads 1 --csv a.csv --checkpoint saved "
          ">/dev/null & } && "
          "until test -s saved; do sleep 0.05; done; sleep 0.2; kill -9 $!; wait; test ! -e a.csv"),
      0);
  EXPECT_EQ(folder.size(), 2);
}

TEST_F(InAShell, WithoutMpiEachTaskDoesItsWork) {
  EXPECT_EQ(
      status_of("PMI_RANK=3 '" PATINA_WITHOUT_MPI "' simulate in.toml --paths 100 >out 2>err"), 0);
  EXPECT_THAT(contents(folder / "out"), HasSubstr("mean exit time"));
  EXPECT_THAT(contents(folder / "err"), HasSubstr("this build has no MPI"));
  EXPECT_EQ(status_of("SLURM_STEP_NUM_TASKS=4 $patina simulate in.toml --paths 100 >out 2>err"), 0);
  EXPECT_THAT(contents(folder / "err"), HasSubstr("one of several tasks"));
}

TEST(Limits, AKeyOfEndlessPartsIsRefused) {
  std::string key = "a";
  for (int part = 0; part < 200'000; ++part) key += part % 2 == 0 ? ".a" : " . 'a.'";
  for (const std::string& text :
       {key + " = 1", '[' + key + ']', "x = [\"\"\"\n\"\"\"\"\", { " + key + " = 1 }]"})
    EXPECT_THAT(refusal([&] { Study::parse(text); }), HasSubstr("a key has over 16 parts"));
  const std::string dots(40, '.');
  EXPECT_EQ(pdmp("state.y = 0 # " + dots + "\njump = [{ name = \"\\\"" + dots + "\", rate = 1 }]",
                 "horizon = 1")
                .times()
                .size(),
            1);
}

TEST(Limits, ACostlyPilotIsNoLargerThanItsRunAndCanBeStopped) {
  const Study study = pdmp(
      "state = { y = 0, k = 'uniform(1, 2)' }\nderivative.y = 'k + sin(1000 * t)'\nfailure = 'y >= "
      "10'",
      "times = [5]");
  const detail::Runnable model = runnable(study.data(), Precision::float32);
  EXPECT_LT(detail::Setup(model, study.data(), {.paths = 10}, {}).pilot.paths, 1024);
  const std::atomic<bool> stop = true;
  EXPECT_THROW(detail::Setup(model, study.data(), {}, {.stop = &stop}), Interrupted);
}

TEST(Limits, TheTightestQuotaOfCoresIsFound) {
  const Folder root;
  const auto write = [&](const std::string& name, const std::string& text) {
    fs::create_directories(fs::path(root / name).parent_path());
    root.write(name, text);
  };
  write("proc/self/cgroup", "0::/pod/job\n");
  write("sys/fs/cgroup/pod/job/cpu.max", "max 100000\n");
  EXPECT_EQ(detail::cpu_quota(root / ""), std::nullopt);
  write("sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
  EXPECT_EQ(detail::cpu_quota(root / ""), 3);
  write("proc/self/cgroup", "5:memory:/job\n3:cpu,cpuacct:/elsewhere\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "200000\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(detail::cpu_quota(root / ""), 2);
}

}  // namespace
}  // namespace patina::test
