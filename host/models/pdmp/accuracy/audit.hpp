// A model in a form whose paths can be paired between precisions and tolerances, and which reports
// what the pairs are compared by.
#pragma once

#include <string>
#include <vector>

#include "host/models/pdmp/stepping/stepper.hpp"
#include "host/study/study.hpp"

namespace patina::detail::formula {

/// The same process, with a variable for the hazard that each random jump has gathered. Thinning
/// spends its draws by the step, so a rate that varies becomes a jump that is forced when its
/// hazard reaches an exponential draw. A path then moves but little with the length of its steps.
PdmpSpec with_hazards(const PdmpSpec& spec);

/// Something that failure may depend on.
struct AuditProbe {
  enum ProbeKind { variable, hazard, margin };

  ProbeKind kind;
  std::string name;  ///< as a message gives it
};

/// What each path reports as it ends: these, then `ProbeValue`s for each probe, and then for each
/// of the `orders` whether it has held its variables against another jump.
enum AuditValue : std::uint32_t {
  audit_steps,
  audit_guessed_time,
  audit_least_share,
  audit_value_count
};

/// Its reach is the farthest that it has been from where it began.
enum ProbeValue : std::uint32_t { probe_end, probe_reach, probe_size, probe_value_count };

struct Audit {
  std::vector<AuditProbe> probes;   ///< those of `Output::states` come first
  std::vector<std::size_t> orders;  ///< places among the jumps
};

/// The stepper is of `with_hazards(original)`.
Audit add_audit(Stepper& stepper, const PdmpSpec& original, const Output& output);

}  // namespace patina::detail::formula
