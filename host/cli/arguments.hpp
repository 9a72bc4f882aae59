// The command line, and the exit status.
#pragma once

#include "host/api/arguments.hpp"
#include "patina/result.hpp"

namespace patina::cli {

using detail::Arguments;
using detail::Command;
using detail::OptionalPath;

/// Empty if it has answered --help or --version. Throws InputError.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

enum Status { done = 0, failed = 1, bad_input = 2, disagreement = 3, interrupted = 130 };

/// A single result comes as a comparison with nothing else in it.
inline Status status_of(const Comparison& outcome) {
  if (outcome.partial) return interrupted;
  if (outcome.results.size() == 1) return outcome.results.front().converged ? done : failed;
  if (outcome.verdict == Verdict::disagree) return disagreement;
  return outcome.verdict == Verdict::agree ? done : failed;
}

inline Comparison alone(const Result& result) {
  return {.results = {result}, .differences = {}, .partial = result.partial};
}

}  // namespace patina::cli
