#include "host/models/pdmp/accuracy/audit.hpp"

#include <algorithm>

#include "host/models/pdmp/accuracy/traits.hpp"

namespace patina::detail::formula {
namespace {

/// Like units need not all be watched.
constexpr std::size_t probed_units = 4, most_margins = 32;

class Auditor {
 public:
  Auditor(Stepper& stepper, const PdmpSpec& original, const Output& output)
      : stepper_(stepper), original_(original) {
    stepper.additions.reported = {stepper.steps, stepper.guessed_time, least_share()};
    for (const std::size_t state : output.states) {
      const Formula* const formula = original.observed_as(state);
      add_probe({AuditProbe::variable,
                 formula != nullptr ? quoted(*formula) : original.variables[state].name},
                formula != nullptr ? stepper.of(*formula) : stepper.motion.variables[state]);
    }
    std::size_t place = 0;
    for (const PdmpSpec::Variable& variable : original.variables) {
      if (variable.is_seen() && variable.unit < probed_units)
        add_probe({AuditProbe::variable, variable.name}, stepper.motion.variables[place]);
      ++place;
    }
    for (const PdmpSpec::Jump& jump : original.jumps) {
      if (jump.rate)
        add_probe({AuditProbe::hazard, "the hazard of " + quoted(*jump.rate)},
                  stepper.motion.variables[place++]);
    }
    for (const PdmpSpec::Failure& failure : original.failures) add_margins(failure.when);
    for (const PdmpSpec::Jump& jump : original.jumps) {
      if (jump.when && !jump.delay) add_margins(*jump.when);
    }
    for (std::size_t i = 0; i < original.jumps.size(); ++i) watch_order(i);
  }

  Audit audit;

 private:
  static std::string quoted(const Formula& formula) {
    return '"' + formula.text.substr(0, 60) + '"';
  }

  /// A field that starts as `first`, and becomes `next(field)` after each jump and each step.
  template <class Next>
  Expr watched(Expr first, Next next) {
    const Expr field = stepper_.machine.new_field();
    stepper_.additions.at_start.set(field, first);
    stepper_.additions.at_jump.set(field, next(field));
    stepper_.additions.after_flowing.set(field, next(field));
    return field;
  }

  /// Of a steady rate that is not 0, in the total.
  Expr least_share() {
    Expr total = stepper_.machine.never(), least = stepper_.machine.graph.constant(HUGE_VAL);
    for (const PdmpSpec::Jump& jump : original_.jumps) {
      if (jump.rate) total = total + stepper_.of(*jump.rate);
      for (const Formula& given : jump.rates()) {
        const Expr rate = stepper_.of(given);
        if (!stepper_.motion.varies(rate)) least = select(0 < rate, min(rate, least), least);
      }
    }
    const Expr share = min(select(total < HUGE_VAL, least / total, 1), 1);
    return watched(share, [&](Expr so_far) { return min(share, so_far); });
  }

  void add_probe(AuditProbe probe, Expr value, std::optional<Expr> size = {}) {
    const Expr first = watched(value, [](Expr kept) { return kept; });
    const Expr reach = watched(stepper_.machine.never(),
                               [&](Expr so_far) { return max(abs(value - first), so_far); });
    std::vector<Expr>& reported = stepper_.additions.reported;
    reported.insert(reported.end(),
                    {value, probe.kind == AuditProbe::margin ? reach + abs(first) : reach,
                     size.value_or(abs(value))});
    audit.probes.push_back(std::move(probe));
  }

  void add_margins(const Formula& condition) {
    const Expr whole = stepper_.of(condition);
    for (std::size_t count = 0; const Expr part : ancestry({&whole, 1})) {
      if ((part.op() != Op::less && part.op() != Op::less_equal) || ++count > most_margins)
        continue;
      const Expr left = part.operand(0), right = part.operand(1);
      add_probe({AuditProbe::margin, "the margin of " + quoted(condition)}, left - right,
                max(max(size_of_terms(left), size_of_terms(right)),
                    size_by_state(left - right, stepper_.motion)));
    }
  }

  /// It holds its variables if they change after it was obeyed, and its condition has not lapsed.
  void watch_order(std::size_t place) {
    const PdmpSpec::Jump& jump = original_.jumps[place];
    const std::optional<Expr> changes = stepper_.change_by_order(jump);
    if (!changes || !jump.when) return;
    const Expr when = stepper_.of(*jump.when), never = stepper_.machine.never();
    const Expr is_obeyed =
        0 < watched(never, [&](Expr was) { return when && (0 < was || !*changes); });
    stepper_.additions.reported.push_back(
        watched(never, [&](Expr has) { return 0 < has || (is_obeyed && when && *changes); }));
    audit.orders.push_back(place);
  }

  Stepper& stepper_;
  const PdmpSpec& original_;
};

}  // namespace

PdmpSpec with_hazards(const PdmpSpec& spec) {
  PdmpSpec audited = spec;
  const auto graph = std::make_shared<Graph>(*spec.graph);
  audited.graph = graph;
  const auto input = [&](std::size_t variable) {
    return graph->input(first_variable_input + static_cast<std::uint32_t>(variable));
  };
  const std::vector<Expr> flowing = flowing_inputs(spec, *graph);

  std::vector<PdmpSpec::Variable> thresholds;
  const auto rates = static_cast<std::size_t>(std::ranges::count_if(
      spec.jumps, [](const PdmpSpec::Jump& jump) { return jump.rate.has_value(); }));
  for (PdmpSpec::Jump& jump : audited.jumps) {
    if (!jump.rate) continue;
    const auto like_rate = [given = *jump.rate](Expr value) {
      return Formula{given.place, given.text, value.id};
    };
    const Expr rate{graph.get(), jump.rate->node}, hazard = input(audited.variables.size());
    const bool varies = uses(rate, flowing);
    // A rate may be infinite for an instant, as Weibull's is at age 0; that counts as 0.
    audited.variables.push_back({"hazard",
                                 like_rate(graph->constant(0)),
                                 like_rate(varies ? max(make(Op::poison, rate, rate), 0) : rate),
                                 {},
                                 PdmpSpec::Variable::memory});
    if (!varies) continue;
    const auto wait = [&] { return -make(Op::log_uniform_of, graph->new_draw()); };
    const std::size_t threshold = spec.variables.size() + rates + thresholds.size();
    thresholds.push_back({"threshold", like_rate(wait()), {}, {}, PdmpSpec::Variable::memory});
    jump.assignments.emplace_back(threshold, like_rate(input(threshold) + wait()));
    jump.when = like_rate(input(threshold) <= hazard);
    jump.rate.reset();
    jump.unit_rates.clear();
  }
  audited.variables.insert(audited.variables.end(), thresholds.begin(), thresholds.end());
  return audited;
}

Audit add_audit(Stepper& stepper, const PdmpSpec& original, const Output& output) {
  return Auditor(stepper, original, output).audit;
}

}  // namespace patina::detail::formula
