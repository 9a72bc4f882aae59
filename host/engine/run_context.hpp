// What lets a plain simulation outlast its process, or reach beyond it.
#pragma once

#include <functional>
#include <optional>

#include "host/study/study.hpp"
#include "kernels/core/simulator.hpp"

namespace patina::detail {

/// Tallies merge exactly, so this is all that a run has to remember.
struct Checkpoint {
  Bins bins;
  double horizon = 0;
  Tally tally{bins};        ///< of an unbroken range, from the first path
  std::uint64_t round = 0;  ///< the paths at which a run to a target next looks at its error; or 0
  Arithmetic arithmetic{};
  bool began_in_format_1 = false;
};

struct RunContext {
  std::optional<Checkpoint> saved{};
  std::function<void(const Checkpoint&)> save{};  ///< throws InputError

  /// Tallies a batch with the help of other processes, and takes its own part from `local`.
  std::function<Tally(Simulator& local, const Arithmetic&, const Experiment&, PathRange,
                      const Bins&)>
      share{};
  std::uint64_t processes = 1;

  /// For a fleet or replicates: sends an order to the other processes, does `own` work, and returns
  /// their replies.
  std::function<std::vector<std::string>(const std::string& order,
                                         const std::function<void()>& own)>
      ask_others{};

  /// Hears that the paths are about to run: about how many, and whether they leave the host free.
  std::function<void(double paths, bool is_host_free)> on_start{};

  /// Warnings of the others that have not run as this one has, on the back end of this name.
  std::function<std::vector<std::string>(const std::string& backend)> doubts_of_others{};
};

}  // namespace patina::detail
