// Finds what of a process bears on the answers.
#include <algorithm>
#include <set>

#include "host/formula/frame.hpp"
#include "host/methods/pde/forward/plain_process.hpp"

namespace patina::detail::pde {
namespace {

/// For each variable, the jumps that set it.
std::vector<std::vector<const PlainJump*>> setters_of(const PlainProcess& process) {
  std::vector<std::vector<const PlainJump*>> setters(process.variables.size());
  for (const PlainJump& jump : process.jumps) {
    for (const auto& [place, value] : jump.assignments) setters[place].push_back(&jump);
  }
  return setters;
}

/// The variables on which the course of these formulas depends.
std::vector<bool> bearing_on(const PlainProcess& process, std::vector<Expr> formulas) {
  const auto setters = setters_of(process);
  std::vector<bool> bears(process.variables.size()), seen;
  while (!formulas.empty()) {
    const Expr next = formulas.back();
    formulas.pop_back();
    process.walk(next, seen, [&](Expr node) {
      if (node.op() != Op::input) return;
      const std::size_t place = place_of(node);
      bears[place] = true;
      formulas.push_back(process.variables[place].slope);
      for (const PlainJump* jump : setters[place])
        formulas.insert(formulas.end(), {jump->trigger, jump->assignments.at(place)});
    });
  }
  return bears;
}

void drop_the_needless(PlainProcess& process) {
  std::vector<Expr> answers = process.failures;
  answers.insert(answers.end(), process.observed.begin(), process.observed.end());
  std::vector<bool> needed = bearing_on(process, answers);
  needed[time_input] = true;
  for (std::size_t place = 0; place < needed.size(); ++place)
    process.variables[place].is_needed = needed[place];

  const auto prune_lapses = [&](std::vector<Lapse>& lapses) {
    std::erase_if(lapses, [&](const Lapse& lapse) {
      return std::ranges::any_of(process.variables_in({&lapse.happens, 1}), [&](std::size_t place) {
        return !needed[place] || process.variables[place].is_passenger;
      });
    });
  };
  const auto prune = [&](PlainJump& jump) {
    std::erase_if(jump.assignments, [&](const auto& entry) { return !needed[entry.first]; });
    prune_lapses(jump.lapses);
  };
  prune(process.start);
  for (PlainJump& jump : process.jumps) prune(jump);
  prune_lapses(process.lapses);
  std::erase_if(process.jumps, [](const PlainJump& jump) {
    return jump.assignments.empty() || jump.trigger.is(0);
  });
  std::erase_if(process.dates, [&](const DatedFlag& dated) { return !needed[dated.flag]; });
}

/// g, if the value is `variable` + g.
std::optional<Expr> increment_of(Expr value, Expr variable) {
  std::unordered_map<NodeId, std::optional<Expr>> known{{variable.id, variable.graph->constant(0)}};
  return fold(value, known,
              [](Expr part, std::span<const std::optional<Expr>> in) -> std::optional<Expr> {
                const auto of = [&](std::size_t i) { return in[i].value_or(Expr{}); };
                if (part.op() == Op::add && in[1]) return part.operand(0) + of(1);
                if (part.op() == Op::add && in[0]) return of(0) + part.operand(1);
                if (part.op() == Op::subtract && in[0]) return of(0) - part.operand(1);
                if (part.op() == Op::select && in[1] && in[2])
                  return select(part.operand(0), of(1), of(2));
                return std::nullopt;
              });
}

/// A passenger is a sum of variables that are only added to, and that an observed formula
/// multiplies by one factor.
class PassengerFinder {
 public:
  explicit PassengerFinder(PlainProcess& process) : process_(process) {
    const auto setters = setters_of(process);
    for (std::size_t place = first_variable_input; place < setters.size(); ++place) {
      const PlainVariable& variable = process.variables[place];
      if (variable.is_needed && (!setters[place].empty() || !variable.slope.is(0)))
        sums_.insert(place);
    }
    for (const Expr failure : process.failures) disqualify(failure);
    for (const PlainVariable& variable : process.variables) {
      if (variable.is_needed) disqualify(variable.slope);
    }
    for (const PlainJump& jump : process.jumps) disqualify(jump.trigger);
    for (const PlainJump& jump : process.jumps) {
      for (const auto& [place, value] : jump.assignments) {
        const auto added =
            sums_.contains(place) ? increment_of(value, process.variable(place)) : std::nullopt;
        if (!added) sums_.erase(place);
        disqualify(added.value_or(value));
      }
    }
    for (std::size_t before = 0; std::exchange(before, sums_.size()) != sums_.size();) {
      for (const Expr observed : process.observed) terms_of(observed);
    }
  }

  void rewrite() {
    formula::Frame without;
    for (const std::size_t place : sums_) without.set(process_.variable(place), 0);
    for (Expr& observed : process_.observed) {
      const Terms terms = terms_of(observed);
      observed = without(observed);
      for (const auto& [factor, places] : terms)
        observed = observed + Expr{observed.graph, factor} * passenger_for(places);
    }
  }

 private:
  using Terms = std::map<NodeId, std::vector<std::size_t>>;  ///< the variables, by their factor

  void disqualify(Expr formula) {
    process_.walk(formula, seen_, [this](Expr node) {
      if (node.op() == Op::input) sums_.erase(place_of(node));
    });
  }

  /// Disqualifies the variables that the formula is not linear in.
  Terms terms_of(Expr observed) {
    std::vector<Expr> inputs;
    inputs.reserve(sums_.size());
    for (const std::size_t place : sums_) inputs.push_back(process_.variable(place));
    const formula::Dependence has_sums(inputs);
    std::unordered_map<NodeId, Expr> factors{{observed.id, observed.graph->constant(1)}};
    const auto pass = [&](Expr part, Expr factor) {
      if (const auto [entry, is_new] = factors.try_emplace(part.id, factor); !is_new)
        entry->second = entry->second + factor;
    };
    Terms terms;
    const std::vector<Expr> parts = formula::ancestry({&observed, 1});
    for (std::size_t i = parts.size(); i-- > 0;) {
      const Expr part = parts[i];
      if (!factors.contains(part.id) || !has_sums(part)) continue;
      const Expr factor = factors.at(part.id);
      const Op op = part.op();
      if (op == Op::input) {
        terms[factor.id].push_back(place_of(part));
      } else if (op == Op::add || op == Op::subtract) {
        pass(part.operand(0), factor), pass(part.operand(1), op == Op::add ? factor : -factor);
      } else if (op == Op::negative) {
        pass(part.operand(0), -factor);
      } else if ((op == Op::multiply || op == Op::divide) && is_factor(part.operand(1), has_sums)) {
        pass(part.operand(0), make(op, factor, part.operand(1)));
      } else if (op == Op::multiply && is_factor(part.operand(0), has_sums)) {
        pass(part.operand(1), factor * part.operand(0));
      } else {
        disqualify(part);
      }
    }
    return terms;
  }

  /// One unit's state will not do, since like units change places.
  bool is_factor(Expr factor, const formula::Dependence& has_sums) const {
    return !has_sums(factor) &&
           std::ranges::none_of(process_.variables_in({&factor, 1}), [this](std::size_t place) {
             return process_.variables[place].owner.has_value();
           });
  }

  Expr passenger_for(std::vector<std::size_t> places) {
    std::ranges::sort(places);
    const auto [entry, is_new] = passengers_.try_emplace(places, process_.variables.size());
    const Expr sum = process_.variable(entry->second), zero = process_.graph->constant(0);
    if (!is_new) return sum;
    Expr slope = zero, initial = zero;
    for (const std::size_t place : places) {
      slope = slope + process_.variables[place].slope;
      initial = initial + process_.start.assignments.at(place);
    }
    process_.variables.push_back({.name = "", .slope = slope, .is_passenger = true});
    process_.start.assignments[entry->second] = initial;
    for (PlainJump& jump : process_.jumps) {
      Expr added = zero;
      for (const auto& [place, value] : jump.assignments) {
        if (std::ranges::binary_search(places, place))
          added = added + increment_of(value, process_.variable(place)).value_or(zero);
      }
      if (!added.is(0)) jump.assignments[entry->second] = sum + added;
    }
    return sum;
  }

  PlainProcess& process_;
  std::set<std::size_t> sums_;
  std::vector<bool> seen_;
  std::map<std::vector<std::size_t>, std::size_t> passengers_;
};

}  // namespace

void reduce(PlainProcess& process) {
  drop_the_needless(process);
  PassengerFinder(process).rewrite();
  drop_the_needless(process);
}

}  // namespace patina::detail::pde
