// A program that is too long to compile, as numbers for a kernel to interpret.
//
// A place is a field's number, or the number of fields and a temporary's, or `first_open_place` and
// an open constant's; or -1 for the horizon; or minus where a constant stands in the listing. The
// listing has where each phase begins, the constants, and then for each phase:
//
// - the place of its turn, and its pages of draws, which are its first temporaries;
// - a count of instructions, each an operation, a result, and a count of operands with places;
// - a count of reports of states, each a condition, the first tally, and a count of values;
// - routes, each a condition, the length of the rest, a target, and then the values of an end, or
//   pairs of a field and its new value.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/core/program.hpp"

namespace patina::detail {

bool is_too_long_to_compile(const Program& program);

/// A rough guess for NVRTC, with the start of CUDA itself.
double seconds_to_compile(const Program& program);

struct Listing {
  explicit Listing(const Program& program);

  std::vector<double> words;
  std::uint32_t temporaries = 1;
};

}  // namespace patina::detail
