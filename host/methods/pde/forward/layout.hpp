// A process laid out for the solvers. A state is a row of numbers: the time, the variables that
// bear on the answers, the passengers, and last the probability that it carries.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "host/methods/pde/forward/plain_process.hpp"

namespace patina::detail::pde {

using StateRow = std::span<double>;
using FixedRow = std::span<const double>;

inline constexpr std::size_t most_modes = 100'000;
inline constexpr std::size_t most_dimensions = 3;

/// Times within this share of each other are one instant.
inline constexpr double same_instant = 1e-12;

/// The model is past the solver's limits. The message says what makes it so.
struct TooLarge : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Which of two unlike units jumps first has turned out to matter, so counts do not describe them.
struct OrderMatters : std::exception {
  explicit OrderMatters(std::size_t its_component) : component(its_component) {}

  std::size_t component;
};

/// How often a formula's value may change.
enum class Pace : std::uint8_t { never, at_jumps, with_flow, with_draws };

/// A node of the graph. The first operand of an input is its column, and of a draw its rule.
struct LaidNode {
  Op op = Op::constant;
  Pace pace = Pace::never;
  std::array<NodeId, 3> in{};
  double value = 0;
  const Polyline* line = nullptr;
};

struct DrawRule {
  enum DrawKind {
    continuous,
    offset,    ///< uniform, in the form of `Op::draw`
    compared,  ///< continuous, but only its place among `cuts` counts
    bernoulli,
    count
  };

  DrawKind kind = offset;
  Law law{};                      ///< without its numbers
  std::vector<NodeId> numbers{};  ///< its parameters and its bounds
  std::vector<NodeId> cuts{};
  bool may_decide = false;  ///< at once, a failure or the next mode

  bool is_continuous() const { return kind <= offset; }
};

struct StateColumn {
  std::string name;  ///< for like units, that of them all
  NodeId slope;
  bool is_continuous;
};

/// The columns of like units, which are kept in order, so that only their counts tell states apart.
struct UnitBlock {
  std::size_t first = 0, width = 0, count = 0;

  FixedRow unit(FixedRow row, std::size_t number) const {
    return row.subspan(first + number * width, width);
  }
};

struct LaidLapse {
  NodeId happens;
  std::size_t message;
};

struct LaidJump {
  NodeId trigger = 0;
  std::vector<std::pair<std::size_t, NodeId>> assignments{};
  std::vector<LaidLapse> lapses{};
  std::size_t message = 0;             ///< on a value that is not finite
  std::shared_ptr<const Law> delay{};  ///< as in a `PlainJump`
};

/// A jump as it is written; for like units, each one's.
struct JumpFamily {
  std::vector<LaidJump> members;
  std::optional<std::size_t> block{};
  bool is_coupled = false;  ///< what one unit does may change what the next would
};

struct ShownValue {
  std::string name;
  NodeId value;
};

struct ProcessLayout {
  explicit ProcessLayout(const PlainProcess& process);

  std::size_t width() const { return columns.size() + 1; }

  /// Puts like units in order.
  void sort_units(StateRow row) const;

  /// Calls `visit(jump, units)` for the first of each run of units in one state, while it returns
  /// true.
  template <class Visit>
  void each_distinct(const JumpFamily& family, FixedRow row, Visit visit) const {
    for (std::size_t unit = 0; unit < family.members.size();) {
      const std::size_t end =
          family.block ? end_of_run(blocks[*family.block], row, unit) : unit + 1;
      if (!visit(family.members[unit], static_cast<double>(end - unit))) return;
      unit = end;
    }
  }

  static std::size_t end_of_run(const UnitBlock& block, FixedRow row, std::size_t unit);

  /// The first after this time; infinite if there is none.
  double next_date(double time) const;

  /// The time after which the periodic dates repeat together: 0 if there are none, and empty if
  /// they do not.
  std::optional<double> period_of_dates() const;

  /// Marks the jumps that are due on the date after `since`.
  void raise_flags(StateRow row, double since) const;

  std::shared_ptr<const formula::Graph> graph;
  std::vector<LaidNode> nodes;
  std::vector<DrawRule> draws;
  std::vector<StateColumn> columns;
  std::size_t first_passenger = 0;
  std::vector<std::size_t> moving;  ///< the columns that have a slope
  std::vector<UnitBlock> blocks;    ///< by component; empty ones where the units are told apart
  LaidJump start;
  std::vector<JumpFamily> random, ageing, forced;
  std::vector<std::pair<PdmpSpec::Calendar, std::vector<std::size_t>>>
      calendars;  ///< with their flags
  std::vector<NodeId> failures, observed;
  std::vector<LaidLapse> lapses;
  std::vector<std::string> messages;
  std::vector<ShownValue> shown;
  NodeId total_rate = 0;
  NodeId any_event = 0;     ///< a failure, a lapse or a forced jump
  bool reads_time = false;  ///< in anything but what is observed
  bool is_chain = false;    ///< nothing is continuous, and nothing but rates depends on the time
};

/// Which variables are continuous, by their places, and how each draw is taken, by its node.
struct ValueKinds {
  explicit ValueKinds(const PlainProcess& process);

  std::vector<bool> is_continuous;
  std::map<NodeId, DrawRule> draws;
};

}  // namespace patina::detail::pde
