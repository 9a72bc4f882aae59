// A model from formulas as plain data. docs/reference/formulas.md gives the meaning of each field.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace patina::detail {

namespace formula {
class Graph;
}

/// What a table, a function or an index may be given, as a message says it.
struct RangeRule {
  std::string problem, remedy;
};

struct Formula {
  /// That it keeps to one of the model's `ranges`, and the argument to show if not; as nodes.
  struct RangeCheck {
    std::size_t rule;
    std::uint32_t holds, argument;
  };

  std::string place;  ///< its file, line and key
  std::string text;
  std::uint32_t node = 0;
  std::vector<RangeCheck> ranges{};
};

/// The graph's inputs are the time, the time since the last jump, and then the variables.
inline constexpr std::uint32_t time_input = 0;
inline constexpr std::uint32_t stay_input = 1;
inline constexpr std::uint32_t first_variable_input = 2;

enum class Integrator { automatic, dormand_prince, rosenbrock };

/// Components, `after` and `upon` are written out in it, as plain variables and jumps.
struct PdmpSpec {
  struct Variable {
    enum VariableRole {
      stated,
      counter,  ///< of a jump, for the model's formulas
      tally,    ///< the same, for the output alone
      clock,    ///< the time at which a jump is due; infinite while it is stopped
      memory,   ///< of what a jump has seen or done
    };

    std::string name;
    Formula initial;
    std::optional<Formula> derivative{};
    std::optional<Formula> flow{};
    VariableRole role = stated;
    std::size_t unit = 0;  ///< of its component

    /// By one who watches the system. A clock would tell the future.
    bool is_seen() const { return role <= counter; }
  };

  struct Calendar {
    std::vector<double> dates{};
    std::optional<double> period{};  ///< with which they go on from the last

    /// In place of those, if either is given at run time: the one date, and any period; as nodes.
    std::optional<std::uint32_t> open_date{}, open_period{};
  };

  /// It has a rate, or a condition, or a time at which it is due, or dates.
  struct Jump {
    std::string name;
    std::string place{};
    std::optional<Formula> rate{};
    std::optional<Formula> when{};
    std::optional<Formula> due{};
    Calendar calendar{};
    std::vector<std::pair<std::size_t, Formula>> assignments{};

    std::vector<Formula> values{};      ///< that it works out, each of which must be finite
    std::optional<Formula> delay{};     ///< that it draws for a clock
    std::vector<Formula> unit_rates{};  ///< whose sum is its rate, if it is a component's
    bool may_be_order = false;          ///< see `Stepper::change_by_order`

    /// It only keeps a clock or a memory up to date: it comes first, and does not end a stay.
    bool is_silent = false;

    std::span<const Formula> rates() const {
      return rate && unit_rates.empty() ? std::span(&*rate, 1) : std::span(unit_rates);
    }
  };

  struct Failure {
    std::string name;
    Formula when;
    std::uint32_t surely;  ///< the node for that it holds by a part of it that is in range
  };

  struct ObservedFormula {
    std::string name;
    Formula value;
  };

  std::shared_ptr<const formula::Graph> graph;
  std::vector<Variable> variables;  ///< the stated ones first
  std::vector<Jump> jumps;
  std::vector<Failure> failures;
  std::optional<Formula> damage;
  std::vector<ObservedFormula>
      observed;  ///< besides variables, after which `Output::states` counts them
  std::vector<RangeRule> ranges;
  std::vector<Formula> kept_in_range;    ///< all along a path
  std::vector<Calendar> unit_calendars;  ///< behind the times at which components' jumps are due

  Integrator integrator = Integrator::automatic;  ///< which is explicit, until it is chosen
  bool may_be_costly = false;     ///< it has components, tables, clocks or a stiff flow
  int most_jumps_at_once = 1000;  ///< more in no measurable time count as piling up for ever
  double tolerance = 1e-6;
  bool tolerance_is_given = false;  ///< or else it may be tightened
  double absolute_tolerance = 0;
  double time_scale = 0;  ///< the first time that is asked about; 0 until that is known
  std::int64_t max_jumps = 100'000;
  std::int64_t max_steps = 1'000'000;

  /// Of the graph's parameters, unless an experiment gives others. The time scale is one more.
  std::vector<double> open_values;

  std::vector<std::uint32_t> start_draws;  ///< if empty, those that the initial values use
  bool uses_time = false;                  ///< in a formula, or by a date
  std::string json;                        ///< the [model] table with its defaults
  std::string essence;                     ///< what of it fixes the law of a path

  std::size_t stated_variables() const {
    return static_cast<std::size_t>(
        std::ranges::count(variables, Variable::stated, &Variable::role));
  }

  /// What an entry of `Output::states` stands for; null if it is the variable in that place.
  const Formula* observed_as(std::size_t state) const {
    return state < stated_variables() ? nullptr : &observed[state - stated_variables()].value;
  }

  /// All that decide a path.
  std::vector<const Formula*> formulas() const {
    std::vector<const Formula*> all;
    const auto add = [&](const std::optional<Formula>& formula) {
      if (formula) all.push_back(&*formula);
    };
    for (const Variable& variable : variables)
      all.push_back(&variable.initial), add(variable.derivative), add(variable.flow);
    for (const Jump& jump : jumps) {
      add(jump.rate), add(jump.when), add(jump.due);
      for (const auto& [variable, value] : jump.assignments) all.push_back(&value);
    }
    for (const Failure& failure : failures) all.push_back(&failure.when);
    return all;
  }
};

/// A PDMP that the language can state. A method that is written for formulas reaches a built-in
/// model through this.
class FormulaView {
 public:
  virtual ~FormulaView() = default;
  virtual PdmpSpec formulas() const = 0;
};

/// A PDMP or a limit state that is written as formulas.
class PathsView {
 public:
  virtual ~PathsView() = default;

  /// Throws InputError if its paths cannot be simulated.
  virtual const PdmpSpec& simulated() const = 0;

  /// A limit state's g, among the formulas of those.
  virtual std::optional<Formula> margin() const { return std::nullopt; }
};

/// What stands in a study's formulas for the open number of this place. The list `open_key` of
/// [model], which no file can have, gives a pair for each: its value, and 1 if it is never
/// negative.
inline std::string open_name(std::size_t place) {
  return "open_" + std::to_string(place) + "_number";
}
inline constexpr const char* open_key = "open numbers";

inline constexpr double least_single_tolerance = 1e-7;

/// As they are written, and with all the units of components.
inline constexpr std::size_t max_variables = 200;
inline constexpr std::size_t max_jump_kinds = 200;
inline constexpr std::size_t max_units = 2'000;
inline constexpr std::size_t max_unit_variables = 10'000;

}  // namespace patina::detail
