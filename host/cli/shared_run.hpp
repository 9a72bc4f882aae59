// A simulation over several ranks. The first runs it as ever, and orders a share of each batch from
// the others. So they need not agree on when to stop, and only the first prints or saves.
#pragma once

#include "host/cli/arguments.hpp"
#include "host/cli/ranks.hpp"
#include "host/engine/run_context.hpp"
#include "patina/study.hpp"

namespace patina::cli {

/// Unless one is asked for, the ranks of a node take its GPUs in turn.
void take_gpu_of_rank(const Ranks& ranks, SimulationOptions& options);

/// For the first rank. The ranks and the study must outlive it.
detail::RunContext shared_context(const Ranks& ranks, const Study& study);

/// For the others, until the first broadcasts nothing. Their failures go to it as replies.
void serve_batches(const Ranks& ranks, int argc, const char* const* argv);

}  // namespace patina::cli
