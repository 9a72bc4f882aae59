#include "kernels/cuda/runtime_compiler.hpp"

#include <gmock/gmock.h>

#include "host/models/pdmp/formula_model.hpp"
#include "host/models/pdmp/formula_paths.hpp"
#include "tests/support/formulas.hpp"

namespace patina::test {
namespace {

using namespace detail;

class Generated : public testing::Test {
 protected:
  Generated() { setenv("PATINA_CACHE_DIR", (cache / "").c_str(), 1); }

  static std::string source_of(const Study& study, Precision precision = Precision::float32) {
    return generated_source(simulation_program(study.data().view<FormulaModel>()->simulated(),
                                               study.data().output, precision));
  }

  Folder cache;
};

TEST_F(Generated, HoldsNoTextOfTheUsers) {
  const auto named = [](const std::string& name) {
    return source_of(pdmp("state." + name + " = 0\nfailure.'" + name + "*/' = '" + name +
                          " > 1'\nderivative." + name + " = '2'"));
  };
  EXPECT_EQ(named("asm_volatile"), named("y"));
}

TEST_F(Generated, IsCachedAndMadeAgainIfTheCacheIsDamaged) {
  int made = 0;
  const auto fetch = [&](const std::string& recipe) {
    return cached(recipe, [&] { return ++made, "image of " + recipe; });
  };
  EXPECT_EQ(fetch("a") + fetch("b") + fetch("a"), "image of aimage of bimage of a");
  EXPECT_EQ(made, 2);
  for (const auto& entry : fs::directory_iterator(cache / ""))
    fs::resize_file(entry, entry.file_size() - 1);
  EXPECT_EQ(fetch("a"), "image of a");
  EXPECT_EQ(made, 3);
  setenv("PATINA_CACHE_DIR", (cache.write("a file", "") + "/below").c_str(), 1);
  EXPECT_EQ(fetch("a"), "image of a");
}

#if PATINA_HAS_CUDA
TEST_F(Generated, NvrtcCompilesEveryExample) {
  const auto expect_cubin = [](const std::string& source, int architecture) {
    EXPECT_THAT(
        compile_kernels(source, architecture),
        testing::AllOf(testing::StartsWith("\177ELF"), testing::HasSubstr(generated_tally_kernel),
                       testing::HasSubstr(generated_times_kernel)));
  };
  for (const Study& study : formula_examples()) expect_cubin(source_of(study), 75);
  expect_cubin(source_of(every_feature(), Precision::float64),
               std::stod(working_nvrtc()) < 12.8 ? 90 : 120);
  EXPECT_EQ(cache.size(), formula_examples().size() + 1);
  EXPECT_THROW(compile_kernels("not a program", 75), ComputationError);
}
#endif

}  // namespace
}  // namespace patina::test
