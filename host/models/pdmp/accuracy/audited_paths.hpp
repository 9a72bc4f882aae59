// A few paths of a model from formulas, run on the host to be compared with their pairs.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "host/engine/numerics.hpp"
#include "host/models/pdmp/accuracy/audit.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

class AuditedPaths {
 public:
  /// Limits for one path, in place of the model's.
  struct Limits {
    double steps, jumps;
  };

  AuditedPaths(const PdmpSpec& spec, const Output& output, const Arithmetic& arithmetic,
               const Limits& limits);

  /// With no paths yet, and these values for the model's parameters.
  AuditedPaths for_asset(const double* parameters) const;

  /// Runs on until it holds so many. Throws Interrupted.
  void extend_to(std::size_t paths, const Control& control);

  std::size_t size() const { return ends_.size(); }

  /// It has met neither a fault nor a limit.
  bool is_sound(std::size_t path) const;

  double exit_time(std::size_t path) const { return ends_[path][end_time]; }
  double cause(std::size_t path) const { return ends_[path][end_cause]; }
  double stays(std::size_t path) const { return ends_[path][end_stays]; }
  double value(std::size_t path, formula::AuditValue which) const;
  double value(std::size_t path, std::size_t probe, formula::ProbeValue which) const;
  bool has_held(std::size_t path, std::size_t order) const;

  /// For each output time and each variable that is asked for; NaN once the path has ended.
  std::span<const double> states(std::size_t path) const { return states_[path]; }

  /// The most that any path has taken.
  Limits longest() const;

  /// Steps and stays, in the mean.
  double work() const;

  formula::Audit audit;

 private:
  std::shared_ptr<const HostProgram> program_;
  const double* parameters_ = nullptr;
  double horizon_;
  std::size_t slots_;
  std::vector<std::vector<double>> ends_, states_;
};

PathDifferences differences_of(const AuditedPaths& tried, const AuditedPaths& reference,
                               const Output& output);

}  // namespace patina::detail
