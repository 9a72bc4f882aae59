// What a model says that its author is unlikely to mean.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/frame.hpp"
#include "host/models/pdmp/reading/system.hpp"

namespace patina::detail {
namespace {

/// Finds the formulas in `s` whose clock is restarted by a jump that has nothing to do with them.
class StayReaders {
 public:
  explicit StayReaders(const PdmpSpec& spec) : spec_(spec), graph_(*spec.graph) {
    for (const PdmpSpec::Jump& jump : spec.jumps) {
      for (const auto* const cause : {&jump.rate, &jump.when}) {
        if (*cause && !jump.is_silent) check(**cause, assigned_by(jump), &jump);
      }
    }
    for (std::size_t i = 0; i < spec.variables.size(); ++i) {
      const PdmpSpec::Variable& variable = spec.variables[i];
      if (variable.unit > 0) continue;  // it is like the first
      if (variable.derivative) check(*variable.derivative, {input(i)}, nullptr);
      if (variable.flow && !goes_on_after_restart(i, of(*variable.flow)))
        check(*variable.flow, {input(i)}, nullptr);
    }
    for (const PdmpSpec::Failure& failure : spec.failures) check(failure.when, {}, nullptr);
  }

  std::vector<std::string> warnings;

 private:
  using Expr = formula::Expr;

  Expr of(const Formula& formula) { return {&graph_, formula.node}; }
  Expr input(std::size_t variable) {
    return graph_.input(first_variable_input + static_cast<std::uint32_t>(variable));
  }

  std::vector<Expr> assigned_by(const PdmpSpec::Jump& jump) {
    std::vector<Expr> inputs;
    inputs.reserve(jump.assignments.size());
    for (const auto& [variable, value] : jump.assignments) inputs.push_back(input(variable));
    return inputs;
  }

  /// At an arbitrary state, whether two stays in a row take the variable as far as one of both.
  bool goes_on_after_restart(std::size_t variable, Expr flow) {
    formula::Frame start;
    for (std::size_t i = 0; i < spec_.variables.size(); ++i)
      start.set(input(i), 0.41 + 0.173 * static_cast<double>(i));
    const auto after = [&](formula::Frame state, double time, double stay) {
      state.set(graph_.input(time_input), time).set(graph_.input(stay_input), stay);
      formula::Frame later = state;
      for (std::size_t i = 0; i < spec_.variables.size(); ++i) {
        if (const auto& own = spec_.variables[i].flow) later.set(input(i), state(of(*own)));
      }
      return later;
    };
    const auto value_in = [&](const formula::Frame& state) {
      return state(input(variable)).constant().value_or(NAN);
    };
    const double whole = value_in(after(start, 1.9, 1.9));
    const double halves = value_in(after(after(start, 0.6, 0.6), 1.9, 1.3));
    return !uses(flow, std::array{graph_.input(stay_input)}) ||
           !(std::abs(whole - halves) >
             1e-6 * std::abs(whole - value_in(start)) + 1e-14 * std::abs(whole));
  }

  /// From the initial state.
  bool is_fatal(const PdmpSpec::Jump& jump) {
    formula::Frame start, after;
    for (std::size_t i = 0; i < spec_.variables.size(); ++i)
      start.set(input(i), of(spec_.variables[i].initial));
    for (const auto& [variable, value] : jump.assignments)
      after.set(input(variable), start(of(value)));
    return std::ranges::any_of(spec_.failures,
                               [&](const auto& failure) { return after(of(failure.when)).is(1); });
  }

  /// `moved` are the variables that the formula itself changes.
  void check(const Formula& reader, const std::vector<Expr>& moved, const PdmpSpec::Jump* own) {
    if (!uses(of(reader), std::array{graph_.input(stay_input)})) return;
    const auto is_unrelated = [&](const PdmpSpec::Jump& jump) {
      const std::vector<Expr> assigned = assigned_by(jump);
      return &jump != own && !jump.is_silent && !uses(of(reader), assigned) &&
             std::ranges::find_first_of(moved, assigned, {}, &Expr::id, &Expr::id) == moved.end() &&
             !is_fatal(jump);
    };
    const auto other = std::ranges::find_if(spec_.jumps, is_unrelated);
    if (other == spec_.jumps.end() || warnings.size() == most_warnings) return;
    warnings.push_back(fmt::format(
        "{}: \"{:.60}\" reads s, which every jump restarts, even one that has nothing to do with "
        "it ({}). For a clock of its own, give a jump a delay `after`; or add a variable, "
        "state.age = 0 with derivative.age = 1, and set it to 0 in the jumps that renew it.",
        reader.place, reader.text, other->name.empty() ? other->place : '"' + other->name + '"'));
  }

  static constexpr std::size_t most_warnings = 5;

  const PdmpSpec& spec_;
  formula::Graph graph_;
};

}  // namespace

std::vector<std::string> likely_slips(const PdmpSpec& spec) {
  if (spec.jumps.empty()) return {};
  return StayReaders(spec).warnings;
}

}  // namespace patina::detail
