// The state in which a path starts.
#include <algorithm>
#include <cmath>

#include "host/formula/frame.hpp"
#include "host/formula/tape.hpp"
#include "host/models/language/substitute.hpp"
#include "host/models/pdmp/reading/system.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

std::vector<Expr> parts_of_kind(Expr value, Op kind) {
  std::vector<Expr> parts = formula::ancestry({&value, 1});
  std::erase_if(parts, [&](Expr part) { return part.op() != kind; });
  return parts;
}

/// Nataf's model, for values that are each a function of one draw.
class InitialCorrelation {
 public:
  InitialCorrelation(const Field& field, const NamedFields& entries, FormulaReader& formulas)
      : entries_(entries), formulas_(formulas), signs_(entries.size(), 1) {
    std::vector<std::size_t> random = correlated_variables(field, entries);
    const auto is_open = [this](std::size_t i) {
      return !parts_of_kind(value_of(i), Op::parameter).empty();
    };
    if (std::ranges::any_of(random, is_open))
      field.reject("needs the laws that it joins to be known", "Give their keys as constants.");
    std::erase_if(random, [this](std::size_t i) { return !draw_of(i); });
    std::ranges::sort(random);
    const Matrix factor =
        read_correlation(field, entries, random, [this](std::size_t i) { return series_of(i); });

    std::vector<Expr> normals;
    for (std::size_t row = 0; row < random.size(); ++row) {
      const std::size_t i = random[row];
      const Expr draw = draw_of(i).value_or(Expr{});
      normals.push_back(make(Op::normal_of, draw));
      if (factor[row][row] == 1 && signs_[i] > 0) continue;
      Expr z = formulas.graph().constant(0);
      for (std::size_t j = 0; j <= row; ++j) z = z + signs_[i] * factor[row][j] * normals[j];
      substitute(formula::Frame().set(draw, draw_at_normal(z)), formulas.spec.variables[i].initial,
                 formulas.graph());
    }
  }

 private:
  Expr value_of(std::size_t i) const { return formulas_.of(formulas_.spec.variables[i].initial); }

  std::optional<Expr> draw_of(std::size_t i) const {
    const std::vector<Expr> draws = parts_of_kind(value_of(i), Op::draw);
    if (draws.size() != 1 || !parts_of_kind(value_of(i), Op::input).empty()) return std::nullopt;
    return draws.front();
  }

  /// A value that falls with its draw is given the opposite normal variable.
  HermiteSeries series_of(std::size_t i) {
    const std::optional<Expr> draw = draw_of(i);
    if (!draw && !value_of(i).constant()) {
      entries_[i].second.reject(
          "is correlated, but is not one draw from a law",
          "Give it one, whose keys are constants. Other values may then use it.");
    }
    const Expr z = formulas_.graph().input(0);
    const Expr value =
        draw ? formula::Frame().set(*draw, draw_at_normal(z))(value_of(i)) : value_of(i);
    const formula::Tape tape({&value, 1});
    const auto at = [&](double normal) { return tape(std::array{signs_[i] * normal})[0]; };
    if (HermiteSeries(at, false).terms[0] < 0) signs_[i] = -1;
    return {at, false};
  }

  const NamedFields& entries_;
  FormulaReader& formulas_;
  std::vector<double> signs_;
};

/// Each value is settled after those that it uses.
class InitialOrder {
 public:
  explicit InitialOrder(FormulaReader& formulas)
      : formulas_(formulas), stages_(formulas.spec.variables.size(), open) {
    for (const std::uint32_t clock : {time_input, stay_input})
      known_[formulas.graph().input(clock).id] = formulas.graph().constant(0);
  }

  void settle(std::size_t place) {
    Formula& initial = formulas_.spec.variables[place].initial;
    if (stages_[place] == settled) return;
    if (std::exchange(stages_[place], begun) == begun)
      throw InputError(
          initial.place +
          ": its initial value rests on a circle of initial values. Break the circle.");
    change(initial.node);
    for (Formula::RangeCheck& check : initial.ranges) change(check.holds), change(check.argument);
    stages_[place] = settled;
  }

 private:
  enum Settling { open, begun, settled };

  void change(std::uint32_t& node) {
    node =
        fold(Expr{&formulas_.graph(), node}, known_, [this](Expr part, std::span<const Expr> in) {
          if (part.op() != Op::input) return rebuilt(part, in);
          const std::size_t place =
              static_cast<std::size_t>(part.node().value) - first_variable_input;
          settle(place);
          return formulas_.of(formulas_.spec.variables[place].initial);
        }).id;
  }

  FormulaReader& formulas_;
  std::vector<Settling> stages_;
  std::unordered_map<formula::NodeId, Expr> known_;
};

}  // namespace

void read_initial_values(const Field& model, const System& system, FormulaReader& formulas) {
  std::size_t place = 0;
  const auto read = [&](const NamedFields& variables, const formula::Scope& scope) {
    for (const auto& [name, field] : variables) {
      Formula initial = formulas.read(field, {&scope, true});
      formulas.spec.variables[place++].initial = std::move(initial);
    }
  };
  read(system.variables, formulas.names);
  for (const Component& component : system.components) {
    for (const formula::Scope& unit : component.units.scopes) read(component.variables, unit);
  }
  if (const auto correlation = model.find("correlation"))
    const InitialCorrelation correlated(*correlation, system.variables, formulas);
}

void settle_initial_values(FormulaReader& formulas) {
  InitialOrder order(formulas);
  for (std::size_t place = 0; place < formulas.spec.variables.size(); ++place) order.settle(place);
}

}  // namespace patina::detail
