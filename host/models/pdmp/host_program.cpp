#include "host/models/pdmp/host_program.hpp"

#include <cassert>
#include <utility>

#include "host/models/pdmp/stepping/programs.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "patina/error.hpp"

namespace patina::detail {

HostProgram::HostProgram(formula::Stepper& stepper) : spec_(stepper.spec) {
  stepper.additions.explains = true;
  Program program = stepper.finish();
  culprits_ = stepper.culprits;
  const FormulaKernels& kernels = *instruction_sets().front().formula_kernels;
  if (program.is_single) {
    in_single_ = std::make_unique<InterpreterPool<float>>(std::move(program), kernels);
  } else {
    in_double_ = std::make_unique<InterpreterPool<double>>(std::move(program), kernels);
  }
}

void HostProgram::run(const Experiment& experiment, PathRange paths, const Listener& listener,
                      const Arguments& arguments, const std::atomic<bool>* stop) const {
  assert(!arguments || in_double_);
  std::vector<double> values;
  const auto by_row = [&](Channel channel, const auto& rows) {
    values.resize(rows.values);
    for (std::size_t row = 0; row < rows.size; ++row) {
      for (std::size_t i = 0; i < rows.values; ++i) values[i] = rows(row, i);
      listener(channel, rows.path(row), values);
    }
  };
  if (in_single_) {
    in_single_->run(experiment, paths, by_row, {}, stop);
  } else {
    const auto by_column = [&](std::uint32_t field, std::size_t path, std::span<double> column) {
      for (double& value : column) value = arguments(path++, field);
    };
    in_double_->run(experiment, paths, by_row, by_column, stop);
  }
}

std::string HostProgram::describe_fault(std::span<const double> end,
                                        const std::string& path) const {
  return formula::describe_fault(spec_, culprits_, end, path);
}

void HostProgram::throw_if_fault(std::span<const double> end) const {
  if (end[end_cause] != fault_cause) return;
  throw ComputationError(describe_fault(end, "a sampled path") +
                         " `patina simulate` names a path that can be replayed.");
}

}  // namespace patina::detail
