// Chooses the precision and the tolerance of a model from formulas, on pairs of paths.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/digits.hpp"
#include "host/models/pdmp/accuracy/audited_paths.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/formula_model.hpp"

namespace patina::detail {
namespace {

using enum Precision;

/// The bias is to be within this share of the standard error of so many paths, or of more if more
/// are asked for.
constexpr double negligible_share = 0.1, planned_paths = 1e7;

// The least relative standard errors to plan for: of an integrator, and of single precision alone.
constexpr double finest_error = 1e-7, finest_single_error = 1e-5;

// A bias gets a warning from this share of the run's standard error, or of this relative one.
constexpr double notable_share = 1.0 / 3, least_notable_error = 3e-5;

constexpr double tightening = 100, least_tolerance = 1e-12;
constexpr std::size_t fewest_pairs = 8, most_pairs = 1024;
constexpr double work_of_pairs = 1e6;

constexpr double float_size = 1e38;

constexpr const char* stiff_reason = "Rosenbrock's method, for a stiff flow";

class Chooser {
 public:
  Chooser(const PdmpSpec& spec, const Output& output, const SimulationOptions& options,
          const Control& control, double tolerance)
      : spec_(spec),
        output_(output),
        control_(control),
        traits_(formula::traits_of(spec)),
        paths_(options.target_error ? std::pow(*options.target_error, -2)
                                    : static_cast<double>(options.paths.value_or(planned_paths))),
        may_tighten_(traits_.has_odes && !spec.tolerance_is_given && tolerance == 0),
        tolerance_(tolerance > 0 ? tolerance : spec.tolerance),
        reference_(finer_than(tolerance_)) {
    if (options.paths) paths_ = std::min(paths_, static_cast<double>(*options.paths));
    reference_.extend_to(traits_.has_draws ? fewest_pairs : 1, control);
    if (traits_.has_draws) {
      const double work = reference_.work() * formula::width_of_model(spec);
      reference_.extend_to(std::min(static_cast<std::size_t>(work_of_pairs / work), most_pairs),
                           control);
    }
    add_holding_orders();
    if (options.precision == float32) {
      obey_single();
    } else if (options.precision == float64 || !try_single()) {
      settle_in_double();
    }
    add_rounding_doubt();
    if (traits_.has_odes && spec.integrator == Integrator::rosenbrock)
      chosen.reason.insert(0,
                           chosen.reason.empty() ? stiff_reason : std::string(stiff_reason) + "; ");
  }

  Numerics chosen;

 private:
  AuditedPaths finer_than(double tolerance) const {
    return {spec_,
            output_,
            {float64, std::max(tolerance / tightening, 1e-14)},
            {3 * static_cast<double>(spec_.max_steps), static_cast<double>(spec_.max_jumps)}};
  }

  /// A path that takes far longer than any of the reference is wrong already.
  PathDifferences differences_in(Precision precision) const {
    PathDifferences none = differences_of(reference_, reference_, output_);
    if (none.pairs == 0) return none;
    const auto [steps, jumps] = reference_.longest();
    AuditedPaths tried(spec_, output_, {precision, tolerance_},
                       {4 * steps + 1000, 2 * jumps + 100});
    tried.extend_to(reference_.size(), control_);
    return differences_of(tried, reference_, output_);
  }

  void take(Precision precision, PathDifferences differences) {
    const double least = precision == float32 ? least_single_tolerance : 0;
    chosen.arithmetic = {precision, traits_.has_odes ? std::max(tolerance_, least) : 0};
    chosen.differences = std::move(differences);
  }

  /// Where all paths are alike, a pair may agree to well within the tolerance by chance.
  bool is_negligible(PathDifferences differences, double least) const {
    if (traits_.has_odes)
      differences.relative_time = std::max(differences.relative_time, tolerance_ / 2);
    return differences.pairs > 0 && differences.in_standard_errors(std::max(paths_, planned_paths),
                                                                   least) <= negligible_share;
  }

  bool is_notable(const PathDifferences& differences) const {
    return differences.in_standard_errors(paths_, least_notable_error) > notable_share;
  }

  /// The worst of what has moved.
  std::string what_moves(const PathDifferences& found) const {
    std::pair worst{found.relative_time,
                    fmt::format("exit times by {:.1e} of their size", found.relative_time)};
    const auto offer = [&](double size, const std::string& text) {
      if (size > worst.first) worst = {size, text};
    };
    offer(found.crossed,
          fmt::format("{:.2g}% of the failures to another time or mode", 100 * found.crossed));
    for (std::size_t slot = 0; const auto& [gap, sd, scale] : found.states) {
      const std::string& name = reference_.audit.probes[slot++ % output_.states.size()].name;
      offer(gap / std::max(sd, scale), fmt::format("{} by {:.1e}", name, gap));
    }
    offer(found.unseen / 100,
          fmt::format("{} by {:.1e} of its spread", found.unseen_name, found.unseen));
    return worst.second;
  }

  /// A draw in single precision resolves 2^-24 of the total rate, or 2^-32 of a stay's wait.
  std::optional<std::string> rare_jump_doubt(double paths, double share_of_error) const {
    const auto& probes = reference_.audit.probes;
    std::vector<double> hazards(probes.size());
    double stays = 0, least = 1;
    for (std::size_t path = 0; path < reference_.size(); ++path) {
      stays += reference_.stays(path);
      least = std::min(least, reference_.value(path, formula::audit_least_share));
      for (std::size_t i = 0; i < probes.size(); ++i) {
        if (probes[i].kind == formula::AuditProbe::hazard)
          hazards[i] += reference_.value(path, i, formula::probe_end);
      }
    }
    for (const double hazard : hazards) {
      if (hazard > 0) least = std::min(least, hazard / stays);
    }
    const bool picks =
        std::ranges::count(probes, formula::AuditProbe::hazard, &formula::AuditProbe::kind) > 1;
    const double seen =
        paths * std::min(least * stays / static_cast<double>(reference_.size()), 1.0);
    if ((picks ? 0x1p-24 : 0x1p-32) / least <= share_of_error / std::sqrt(std::max(seen, 1.0)))
      return std::nullopt;
    return fmt::format("a jump has a chance of only {:.1e} beside the others", least);
  }

  std::optional<std::string> range_doubt(double size) const {
    if (traits_.extreme < size && traits_.extreme > 1 / size) return std::nullopt;
    return fmt::format("the constant {:.3g} is too far from 1", traits_.extreme);
  }

  /// Of what the pairs may be too few to show.
  std::optional<std::string> doubt_of_single() const {
    if (!traits_.has_draws) return "nothing is random, so one path stands for all";
    if (traits_.has_odes && tolerance_ < least_single_tolerance) return "the tolerance needs it";
    if (auto doubt = range_doubt(formula::safe_size)) return doubt;
    if (const auto& pair = traits_.close_pair)
      return fmt::format("the constants {:.15g} and {:.15g} are close", pair->first, pair->second);
    if (traits_.has_clocks) return "a jump has a clock of its own";
    if (traits_.sets_timers) return "a jump sets a variable from the time";
    return rare_jump_doubt(std::max(paths_, planned_paths), negligible_share);
  }

  bool try_single() {
    if (const auto doubt = doubt_of_single()) {
      chosen.reason = "double precision, as " + *doubt;
      return false;
    }
    const PathDifferences found = differences_in(float32);
    const auto size_of = [](const PathDifferences& differences) {
      return differences.in_standard_errors(planned_paths, finest_error);
    };
    const bool is_the_tolerance = traits_.has_odes && !may_tighten_ && found.pairs > 0 &&
                                  size_of(found) <= 2 * size_of(differences_in(float64));
    if (is_the_tolerance ||
        is_negligible(found, traits_.has_odes ? finest_error : finest_single_error)) {
      take(float32, found);
      add_integration_doubt(found);
      return true;
    }
    chosen.reason = found.pairs == 0 ? "double precision, as single could not be checked"
                                     : "double precision, as single moves " + what_moves(found);
    return false;
  }

  void obey_single() {
    const PathDifferences found = differences_in(float32);
    take(float32, found);
    std::optional<std::string> doubt = range_doubt(float_size);
    if (!doubt) doubt = rare_jump_doubt(paths_, notable_share);
    if (is_notable(found)) doubt = "it moves " + what_moves(found);
    if (doubt) {
      chosen.warnings.push_back(fmt::format(
          "single precision is not enough for this model: {}. Leave out --precision, or use "
          "--precision double.",
          *doubt));
    }
    if (traits_.has_odes && tolerance_ < least_single_tolerance) {
      chosen.warnings.emplace_back(
          "single precision keeps to a tolerance of 1e-7 at best. For the study's, use --precision "
          "double.");
    }
  }

  /// Each reference in turn becomes the candidate, for as long as the model's steps would last.
  void settle_in_double() {
    PathDifferences found = traits_.has_odes ? differences_in(float64)
                                             : differences_of(reference_, reference_, output_);
    const double first_tolerance = tolerance_;
    const std::string why = found.in_standard_errors(planned_paths, finest_error) > negligible_share
                                ? fmt::format("{:g} moves {}", tolerance_, what_moves(found))
                                : "the sampling error is small";
    while (may_tighten_ && found.pairs > 0 && !is_negligible(found, finest_error) &&
           tolerance_ > 2 * least_tolerance &&
           2 * reference_.longest().steps < static_cast<double>(spec_.max_steps)) {
      AuditedPaths finer = finer_than(tolerance_ / tightening);
      finer.extend_to(reference_.size(), control_);
      PathDifferences next = differences_of(reference_, finer, output_);
      if (2 * next.pairs < found.pairs) break;
      found = std::move(next);
      reference_ = std::move(finer);
      tolerance_ = rounded(tolerance_ / tightening, 3);
    }
    if (tolerance_ < first_tolerance) {
      chosen.reason += fmt::format("{}a tolerance of {:g}, as {}",
                                   chosen.reason.empty() ? "" : "; ", tolerance_, why);
    }
    take(float64, found);
    add_integration_doubt(found);
  }

  void add_integration_doubt(const PathDifferences& found) {
    if (!traits_.has_odes) return;
    if (found.pairs == 0) {
      chosen.warnings.emplace_back(
          "the integrator's error is not known, and is left out of the stated ones: no path could "
          "be run again with a smaller tolerance. Raise model.max_steps.");
    } else if (is_notable(found)) {
      chosen.warnings.push_back(fmt::format(
          "the integrator moves {}, at a tolerance of {:g}; the stated errors allow for that. {}",
          what_moves(found), tolerance_,
          spec_.tolerance_is_given || spec_.absolute_tolerance > 0
              ? "Leave out model.tolerance and model.absolute_tolerance, or lower them."
              : "Raise model.max_steps, or check whether the flow is chaotic or grazes a "
                "boundary."));
    }
  }

  void add_rounding_doubt() {
    if (!chosen.differences || chosen.differences->rounding < 1e-3) return;
    chosen.warnings.push_back(fmt::format(
        "even double precision may spoil {} by {:.1e} of it. Count the variable from its initial "
        "value, so that it needs fewer digits.",
        chosen.differences->rounding_name, chosen.differences->rounding));
  }

  void add_holding_orders() {
    for (std::size_t order = 0; order < reference_.audit.orders.size(); ++order) {
      bool has_held = false;
      for (std::size_t path = 0; path < reference_.size(); ++path)
        has_held = has_held || reference_.has_held(path, order);
      const std::optional<Formula>& when = spec_.jumps[reference_.audit.orders[order]].when;
      if (!has_held || !when) continue;
      chosen.warnings.push_back(fmt::format(
          "{}: \"{:.60}\" stays true, so this jump fires again whenever another "
          "changes what it sets, and holds that value. To fire once, use `upon`, or `at` for a "
          "date, or add a flag: when = \"... and not done\", set = {{ done = 1 }}.",
          when->place, when->text));
    }
  }

  const PdmpSpec& spec_;
  const Output& output_;
  const Control& control_;
  const formula::Traits traits_;
  double paths_;
  const bool may_tighten_;
  double tolerance_;
  AuditedPaths reference_;
};

}  // namespace

Numerics FormulaModel::choose_numerics(const Output& output, const SimulationOptions& options,
                                       const Control& control, double tolerance) const {
  return Chooser(simulated(), output, options, control, tolerance).chosen;
}

}  // namespace patina::detail
