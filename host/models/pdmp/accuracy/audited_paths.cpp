#include "host/models/pdmp/accuracy/audited_paths.hpp"

#include <algorithm>

#include "host/engine/pilot.hpp"
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail {

AuditedPaths::AuditedPaths(const PdmpSpec& spec, const Output& output, const Arithmetic& arithmetic,
                           const Limits& limits)
    : horizon_(horizon_of(output)), slots_(output.times.size() * output.states.size()) {
  constexpr double most_counted_in_single = 1 << 23;
  PdmpSpec audited = formula::with_hazards(spec);
  audited.tolerance = arithmetic.tolerance;
  audited.max_steps = std::llround(std::min(limits.steps, most_counted_in_single));
  audited.max_jumps = std::llround(std::min(limits.jumps, most_counted_in_single));
  formula::Stepper stepper(audited, arithmetic.precision);
  add_state_reports(stepper, output);
  audit = add_audit(stepper, spec, output);
  program_ = std::make_shared<HostProgram>(stepper);
}

AuditedPaths AuditedPaths::for_asset(const double* parameters) const {
  AuditedPaths own = *this;
  own.parameters_ = parameters;
  own.ends_.clear(), own.states_.clear();
  return own;
}

void AuditedPaths::extend_to(std::size_t paths, const Control& control) {
  const std::size_t first = size();
  if (paths <= first) return;
  ends_.resize(paths);
  states_.resize(paths, std::vector<double>(slots_, NAN));
  const auto take = [&](Channel channel, std::size_t path, std::span<const double> values) {
    if (channel == Channel::end) return ends_[first + path].assign(values.begin(), values.end());
    std::ranges::copy(values.subspan(1),
                      &states_[first + path][static_cast<std::size_t>(values[0])]);
  };
  program_->run({pilot_seed, horizon_, {}, parameters_}, {first, paths - first}, take, {},
                control.stop);
}

bool AuditedPaths::is_sound(std::size_t path) const {
  return exit_time(path) >= 0 && cause(path) != fault_cause;
}

double AuditedPaths::value(std::size_t path, formula::AuditValue which) const {
  return ends_[path][program_->first_reported() + which];
}

double AuditedPaths::value(std::size_t path, std::size_t probe, formula::ProbeValue which) const {
  return ends_[path][program_->first_reported() + formula::audit_value_count +
                     probe * formula::probe_value_count + which];
}

bool AuditedPaths::has_held(std::size_t path, std::size_t order) const {
  return std::span(ends_[path]).last(audit.orders.size())[order] > 0;
}

AuditedPaths::Limits AuditedPaths::longest() const {
  Limits most{0, 0};
  for (std::size_t path = 0; path < size(); ++path)
    most = {std::max(most.steps, value(path, formula::audit_steps)),
            std::max(most.jumps, stays(path))};
  return most;
}

double AuditedPaths::work() const {
  double sum = 0;
  for (std::size_t path = 0; path < size(); ++path)
    sum += value(path, formula::audit_steps) + stays(path);
  return sum / static_cast<double>(size());
}

}  // namespace patina::detail
