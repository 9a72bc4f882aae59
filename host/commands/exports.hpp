// The files that simulate, solve or compare was asked to write.
#pragma once

#include <cstdint>
#include <span>

#include "host/commands/job.hpp"
#include "host/engine/runnable.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina::commands {

class Exports {
 public:
  /// Opens them all.
  Exports(Job& job, const Study& study);

  /// The options of the command, with exit times sent to their file.
  ComparisonOptions options() const;

  /// Writes the rest and puts the files in place. Those of a partial run get other names.
  void finish(std::span<const Result> results, bool partial);

  /// Writes the trajectories, which show how a path came to its fault.
  void finish_after_fault(const detail::PathFault& fault);

 private:
  void write_trajectories(std::optional<double> horizon, std::uint64_t simulated,
                          const detail::Arithmetic& arithmetic);

  Job& job_;
  const Arguments& arguments_;
  const Study& study_;
  detail::OutputFile* curve_;
  detail::OutputFile* exit_times_;
  detail::OutputFile* trajectories_;
  detail::OutputFile* remaining_life_;
  detail::OutputFile* vtk_;
};

}  // namespace patina::commands
