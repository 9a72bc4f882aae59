// What a guide is told of a model: its ways to fail, and the numbers that may bear on them.
#include <map>
#include <utility>

#include "host/models/pdmp/stepping/guidance.hpp"
#include "host/models/pdmp/stepping/stepper.hpp"

namespace patina::detail::formula {
namespace {

constexpr std::size_t most_alternatives = 6;
constexpr std::size_t most_way_margins = 8, most_variables = 24, most_rates = 6, first_clocks = 4;

/// Like units are known by their sum, and if they flow, by their extremes too.
std::vector<Expr> variable_features(Stepper& stepper) {
  std::map<std::string, std::vector<std::size_t>> kinds;
  for (std::size_t i = 0; i < stepper.spec.variables.size(); ++i) {
    std::string name = stepper.spec.variables[i].name;
    if (const std::size_t open = name.find('['); open != std::string::npos)
      name.erase(open, name.find(']') - open);
    if (stepper.spec.variables[i].is_seen()) kinds[name].push_back(i);
  }
  std::vector<Expr> features;
  for (const auto& [name, places] : kinds) {
    std::vector<Expr> units;
    for (const std::size_t place : places) units.push_back(stepper.motion.variables[place]);
    features.push_back(of_all(Op::add, units));
    if (units.size() > 1)
      features.insert(features.end(), {of_all(Op::max, units), of_all(Op::min, units)});
  }
  std::ranges::stable_partition(features, [&](Expr one) { return stepper.motion.varies(one); });
  features.resize(std::min(features.size(), most_variables));
  return features;
}

/// When the first clock is due, and how soon the next ones follow it.
std::vector<Expr> clock_features(Stepper& stepper) {
  std::vector<Expr> earliest;
  for (std::size_t i = 0; i < stepper.spec.variables.size(); ++i) {
    if (stepper.spec.variables[i].role != PdmpSpec::Variable::clock) continue;
    Expr due = min(stepper.motion.variables[i], 4 * stepper.machine.graph.horizon());
    for (Expr& kept : earliest) {
      const Expr later = max(kept, due);
      kept = min(kept, std::exchange(due, later));
    }
    if (earliest.size() < first_clocks) earliest.push_back(due);
  }
  std::vector<Expr> features;
  for (const Expr due : earliest) {
    const Expr since = features.empty() ? stepper.motion.time : earliest.front();
    features.insert(features.end(), {due - since, due});
  }
  return features;
}

}  // namespace

std::vector<Expr> ways_to_fail(Stepper& stepper) {
  std::vector<Expr> modes, alternatives;
  for (const PdmpSpec::Failure& failure : stepper.spec.failures) {
    for (std::vector parts{modes.emplace_back(stepper.of(failure.when))}; !parts.empty();) {
      const Expr part = parts.back();
      parts.pop_back();
      if (part.op() == Op::either) parts.insert(parts.end(), {part.operand(1), part.operand(0)});
      if (part.op() != Op::either) alternatives.push_back(part);
    }
  }
  if (modes.empty()) return {stepper.machine.never()};
  return alternatives.size() <= most_alternatives ? alternatives : modes;
}

std::vector<Expr> guiding_features(Stepper& stepper, std::span<const Expr> margins) {
  std::vector<Expr> features{stepper.motion.time};
  const auto add = [&](Expr feature) {
    if (!feature.node().is_fixed && std::ranges::count(features, feature.id, &Expr::id) == 0)
      features.push_back(feature);
  };
  std::ranges::for_each(margins.first(std::min(margins.size(), most_way_margins)), add);
  std::ranges::for_each(variable_features(stepper), add);
  for (std::size_t rates = 0; const PdmpSpec::Jump& jump : stepper.spec.jumps) {
    if (jump.rate && stepper.motion.varies(stepper.of(*jump.rate)) && rates++ < most_rates)
      add(log(max(stepper.of(*jump.rate), 1e-300)));
  }
  std::ranges::for_each(clock_features(stepper), add);
  return features;
}

}  // namespace patina::detail::formula
