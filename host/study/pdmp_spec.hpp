// A model from formulas as plain data. docs/reference/formulas.md gives the meaning of each field.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace patina::detail {

namespace formula {
class Graph;
}

struct Formula {
  std::string place;  ///< its file, line and key
  std::string text;
  std::uint32_t node = 0;
};

/// The graph's inputs are the time, the time since the last jump, and then the variables.
inline constexpr std::uint32_t time_input = 0;
inline constexpr std::uint32_t stay_input = 1;
inline constexpr std::uint32_t first_variable_input = 2;

struct PdmpSpec {
  struct Variable {
    std::string name;
    Formula initial;
    std::optional<Formula> derivative{};
    std::optional<Formula> flow{};
  };

  /// It has a rate, or a condition, or dates.
  struct Jump {
    std::string name;
    std::string place{};
    std::optional<Formula> rate{};
    std::optional<Formula> when{};
    std::vector<double> dates{};
    std::optional<double> period{};  ///< with which they go on from the last
    std::vector<std::pair<std::size_t, Formula>> assignments{};
  };

  struct Failure {
    std::string name;
    Formula when;
  };

  std::shared_ptr<const formula::Graph> graph;
  std::vector<Variable> variables;
  std::vector<Jump> jumps;
  std::vector<Failure> failures;
  std::optional<Formula> damage;

  double tolerance = 1e-6;
  bool tolerance_is_given = false;  ///< or else it may be tightened
  double absolute_tolerance = 0;
  double time_scale = 0;  ///< the first time that is asked about; 0 until that is known
  std::int64_t max_jumps = 100'000;
  std::int64_t max_steps = 1'000'000;

  std::vector<std::uint32_t> start_draws;  ///< if empty, those that the initial values use
  bool uses_time = false;                  ///< in a formula, or by a date
  std::string json;                        ///< the [model] table with its defaults
  std::string essence;                     ///< what of it fixes the law of a path

  std::vector<std::string_view> variable_names() const {
    std::vector<std::string_view> names;
    names.reserve(variables.size());
    for (const Variable& variable : variables) names.emplace_back(variable.name);
    return names;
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
      add(jump.rate), add(jump.when);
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

inline constexpr double least_single_tolerance = 1e-7;
inline constexpr std::size_t max_variables = 200;
inline constexpr std::size_t max_jump_kinds = 100;

/// So many jumps in no measurable time count as piling up for ever.
inline constexpr int max_jumps_at_one_instant = 1000;

}  // namespace patina::detail
