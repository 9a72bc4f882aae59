// Checks the arithmetic that was chosen for a study on a few pairs of paths of one of its assets.
#include <algorithm>
#include <cmath>

#include "host/base/digits.hpp"
#include "host/formula/tape.hpp"
#include "host/models/pdmp/accuracy/audited_paths.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/formula_model.hpp"

namespace patina::detail {
namespace {

class AssetAuditor {
 public:
  AssetAuditor(const PdmpSpec& spec, const Output& output, const SimulationOptions& options,
               const Numerics& chosen)
      : output_(output),
        chosen_(chosen),
        count_(spec.open_values.size()),
        is_single_(chosen.arithmetic.precision == Precision::float32),
        may_double_(is_single_ && options.precision == Precision::automatic),
        may_tighten_(!is_single_ && !spec.tolerance_is_given &&
                     chosen.arithmetic.tolerance > 2 * tightest),
        paths_(std::max({fewest_planned,
                         static_cast<double>(options.target_error ? 0 : options.paths.value_or(0)),
                         std::pow(options.target_error.value_or(1), -2)})) {
    formula::Graph graph = *spec.graph;
    numbers_ = formula::Tape(formula::numbers_in(spec, graph));
    if (!is_single_ && chosen.arithmetic.tolerance == 0) return;  // there is nothing finer
    const AuditedPaths::Limits limits{3 * static_cast<double>(spec.max_steps),
                                      static_cast<double>(spec.max_jumps)};
    tried_.emplace(spec, output, Arithmetic{chosen.arithmetic.precision, spec.tolerance}, limits);
    reference_.emplace(spec, output,
                       Arithmetic{Precision::float64, std::max(spec.tolerance / finer, 1e-14)},
                       limits);
  }

  AssetAudit operator()(const double* parameters) const {
    AssetAudit audit{{chosen_.arithmetic, chosen_.reason, chosen_.differences}, chosen_.arithmetic};
    if (!tried_ || !reference_) return audit;
    AuditedPaths tried = tried_->for_asset(parameters),
                 reference = reference_->for_asset(parameters);
    tried.extend_to(pairs, {});
    reference.extend_to(pairs, {});
    const PathDifferences found = differences_of(tried, reference, output_);
    audit.numerics.differences = found;
    const double bias = found.pairs == 0 ? 0 : found.in_standard_errors(paths_, least_error);
    if (may_double_ && (bias > negligible || has_doubtful_numbers(parameters))) {
      audit.needed.precision = Precision::float64;
    } else if (may_tighten_ && bias > negligible) {
      audit.needed.tolerance = rounded(audit.needed.tolerance / finer, 3);
    } else if (bias > notable) {
      audit.numerics.warnings.emplace_back(
          "rounding or the integrator moves its paths; the stated errors allow for that. Leave out "
          "--precision and model.tolerance.");
    }
    return audit;
  }

 private:
  static constexpr std::size_t pairs = 8;
  static constexpr double fewest_planned = 1e5, least_error = 3e-5;
  static constexpr double negligible = 0.1, notable = 1;  ///< of a bias, in standard errors
  static constexpr double finer = 100, tightest = 1e-12;  ///< of a tolerance

  bool has_doubtful_numbers(const double* parameters) const {
    formula::Traits traits;
    add_sizes(numbers_({}, {parameters, count_}), traits);
    return traits.close_pair || std::max(traits.extreme, 1 / traits.extreme) >= formula::safe_size;
  }

  Output output_;
  Numerics chosen_;
  std::size_t count_;
  bool is_single_, may_double_, may_tighten_;
  double paths_;
  formula::Tape numbers_;
  std::optional<AuditedPaths> tried_, reference_;
};

}  // namespace

std::function<AssetAudit(const double*)> FormulaModel::asset_auditor(
    const Output& output, const SimulationOptions& options, const Numerics& chosen) const {
  return AssetAuditor(spec_of_paths(), output, options, chosen);
}

}  // namespace patina::detail
