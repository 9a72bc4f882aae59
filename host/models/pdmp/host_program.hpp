// A program that the host runs for its own ends, and whose values it reads as doubles.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/models/pdmp/stepping/stepper.hpp"
#include "kernels/cpu/interpreter_pool.hpp"

namespace patina::detail {

/// Any thread may run it.
class HostProgram {
 public:
  /// Of a path, by its offset from the first.
  using Listener = std::function<void(Channel, std::size_t path, std::span<const double> values)>;
  using Arguments = std::function<double(std::size_t path, std::uint32_t field)>;

  /// Finishes the stepper, as a program that explains its faults.
  explicit HostProgram(formula::Stepper& stepper);

  /// `arguments` are taken in double precision alone.
  void run(const Experiment& experiment, PathRange paths, const Listener& listener,
           const Arguments& arguments = {}, const std::atomic<bool>* stop = nullptr) const;

  /// Where what the stepper was asked to report begins, among the values of an end.
  std::size_t first_reported() const {
    return formula::end_first_variable + spec_.variables.size();
  }

  std::string describe_fault(std::span<const double> end, const std::string& path) const;

  /// For a solver's own sample of paths.
  void throw_if_fault(std::span<const double> end) const;

 private:
  PdmpSpec spec_;
  std::unique_ptr<InterpreterPool<float>> in_single_;
  std::unique_ptr<InterpreterPool<double>> in_double_;
  std::vector<formula::Culprit> culprits_;
};

}  // namespace patina::detail
