// The interpreter runs a sound kernel rightly, and catches each fault that is planted in one.
#include <gmock/gmock.h>

#include <cstring>

#include "kernels/cuda/cuda_simulator.hpp"
#include "kernels/cuda/runtime_compiler.hpp"
#include "tests/ptx/device.hpp"
#include "tests/support/files.hpp"
#include "tests/support/formulas.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

constexpr unsigned threads = 64;

class Interpreter : public testing::Test {
 protected:
  /// `out` has a word for each thread, and `tile` as many in shared memory.
  static std::string compiled(const std::string& body) {
    return detail::compile_kernels(
        "extern \"C\" __global__ void planted(unsigned* out) { extern __shared__ unsigned tile[];"
        "const unsigned i = threadIdx.x;" +
            body + "}",
        80, true);
  }

  std::vector<unsigned> run(const std::string& module) {
    ptx::GlobalMemory memory;
    const std::uint64_t address = memory.allocate(sizeof(unsigned) * threads, 0);
    ptx::Launch launch{.block = {threads, 1, 1},
                       .dynamic_shared_bytes = sizeof(unsigned) * threads,
                       .parameters = std::vector<std::byte>(sizeof address)};
    std::memcpy(launch.parameters.data(), &address, sizeof address);
    counts = ptx::run(ptx::parse_kernel(module, "planted"), launch, memory);
    std::vector<unsigned> out(threads);
    bool is_unwritten = false;
    std::memcpy(out.data(),
                memory.at(address, sizeof(unsigned) * threads, ptx::Use::read, 0, is_unwritten),
                sizeof(unsigned) * threads);
    return out;
  }

  std::string fault_of(const std::string& module) {
    try {
      run(module);
    } catch (const ptx::Fault& fault) {
      return fault.what();
    }
    return "(it ran)";
  }

  ptx::Counts counts;
};

TEST_F(Interpreter, RunsBarriersShufflesAndLoopsThatDiverge) {
  const std::vector<unsigned> out = run(compiled(R"(
      unsigned steps = 0;
      for (unsigned n = i + 1; n != 1; ++steps) n = n % 2 ? 3 * n + 1 : n / 2;
      tile[i] = steps;
      __syncthreads();
      out[i] = 1000 * tile[63 - i] + __shfl_xor_sync(~0U, steps, 1) + 1000000 * __popc(__ballot_sync(~0U, steps > 100));)"));
  // Collatz's map takes 111 steps from 27, 18 from 28 and 21 from 38; up to 32, only 31 takes over
  // 100 too.
  EXPECT_EQ(out[26], 2'021'018);
  EXPECT_EQ(out[27] % 1000, 111);
}

TEST_F(Interpreter, CountsWhatWarpsIssueAndLanesExecute) {
  run(R"(.target sm_80
      .entry planted(.param .u64 out) {
        .reg .pred p; .reg .b32 r<2>;
        setp.ge.u32 p, %laneid, 8;
        @p bra joined;
        add.u32 r0, r0, 1;
        add.u32 r0, r0, 1;
      joined:
        ret;
      })");
  EXPECT_EQ(counts.issued, 2 * 5);
  EXPECT_EQ(counts.by_lanes, 2 * (3 * 32 + 2 * 8));
}

TEST_F(Interpreter, StopsAtWhatItDoesNotKnow) {
  EXPECT_THAT(fault_of(compiled("if (i > 99) out[i] = __sinf(i);")),
              HasSubstr("unknown instruction: sin.approx"));
  EXPECT_THAT(fault_of(compiled("out[i] = __float_as_uint(__fadd_rz(i, 0.1f));")),
              HasSubstr("unknown instruction: add.rz"));
  EXPECT_THAT(fault_of(compiled("out[i] = clock();")), HasSubstr("unknown register %clock"));
}

TEST_F(Interpreter, CatchesBadAccesses) {
  for (const auto& [body, fault] : std::vector<std::pair<std::string, std::string>>{
           {"out[i + 1] = 0;", "outside any allocation, at `st.global"},
           {"out[(int)i - 1] = 0;", "in thread 0 of block 0"},
           {"*(unsigned*)((char*)out + 4 * (i / 2) + 2) = 0;", "misaligned"},
           {"out[i] += 1;", "before it is written"},
           {"tile[i + 1] = 0;", "beyond its 256 bytes"},
           {"atomicAdd(tile, i);", "before it is written"},
           {"volatile unsigned own[8]; own[i % 9] = i; out[i] = own[i / 8];", "own memory"},
           {"out[i] = 7 / i;", "divided by 0"}})
    EXPECT_THAT(fault_of(compiled(body)), HasSubstr(fault)) << body;
}

TEST_F(Interpreter, CatchesRacesInSharedMemory) {
  const std::string filled = "volatile unsigned* s = tile; s[i] = i;";
  for (const char* const race :
       {"out[i] = s[i ^ 32];", "out[i] = s[i ^ 1];", "__syncwarp(); out[i] = s[i ^ 32];",
        "__syncthreads(); out[i] = s[0]; __syncwarp(); if (i == 0) s[0] = 1;",
        "__syncthreads(); out[i] = s[i & 32]; if (i % 32 == 31) s[i & 32] = 1;",
        "__syncthreads(); s[0] = i;", "__syncthreads(); atomicAdd(tile, 1); out[i] = s[0];",
        "__syncwarp(i & 16 ? 0xFFFF0000 : 0xFFFF); out[i] = s[i ^ 16];"})
    EXPECT_THAT(fault_of(compiled(filled + race)), HasSubstr("a race in shared memory")) << race;
  for (const char* const sound :
       {"__syncwarp(); out[i] = s[i ^ 1];", "__syncthreads(); out[i] = s[i ^ 32];",
        "__syncthreads(); out[i] = atomicAdd(tile, 1);"})
    EXPECT_EQ(fault_of(compiled(filled + sound)), "(it ran)") << sound;
}

TEST_F(Interpreter, CatchesLanesThatFailToMeet) {
  EXPECT_THAT(
      fault_of(compiled("if (i % 2) out[i] = __ballot_sync(~0U, 1); __syncthreads(); out[i] = 1;")),
      HasSubstr("fail to meet"));
  EXPECT_THAT(fault_of(compiled("if (i % 2) out[i] = __shfl_sync(0xAAAAAAAA, i, 0);")),
              HasSubstr("takes no part"));
}

/// With one instruction struck out of the program's own kernels.
void simulate_without(const std::string& instruction) {
  for (std::string& module : ptx::runtime().modules) {
    for (std::size_t place = 0; (place = module.find(instruction, place)) != std::string::npos;)
      module.replace(place, 2, "//");
  }
  for (auto& [handle, function] : ptx::runtime().functions) function.kernel.reset();
  simulate(Study::read(examples / "corrosion.toml"), {.paths = 1000, .backend = Backend::cuda},
           {1});
}

TEST(InterpreterDeathTest, CatchesABarrierThatIsMissingFromTheRealKernel) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(simulate_without("bar.warp.sync"), testing::ExitedWithCode(70),
              "a race in shared memory");
  EXPECT_EXIT(simulate_without("bar.sync"), testing::ExitedWithCode(70), "ptx: fault");
}

}  // namespace
}  // namespace patina::test
