// A model from formulas, compiled for the back ends: phases of straight-line code, between which
// a path moves with its fields. The CPU interprets it, and the GPU gets it as generated source.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "kernels/core/formula/operations.hpp"
#include "kernels/core/given_draws.hpp"

namespace patina::detail {

/// A phase's slots are the horizon, the program's constants, the phase's fields, its draws, and
/// then its temporaries.
using Slot = std::uint32_t;

struct Instruction {
  Op op;
  Slot result;
  std::array<Slot, 4> operands;
};

/// Where values go that leave the program.
enum class Channel : std::int32_t {
  end = -1,     ///< a path's last: see `EndValue`
  states = -2,  ///< the number of the first state tally, and the values for that and the next ones
  trace = -3,   ///< for the host alone
  pause = -4,   ///< a member's row of its population
};

struct Transfer {
  Slot condition;
  std::int32_t target;       ///< a phase, or a channel
  std::vector<Slot> values;  ///< for a phase, its fields
};

struct Phase {
  std::vector<std::uint32_t> fields;  ///< those that it needs, of the program's
  std::uint32_t draws = 0;            ///< in whole blocks, at the address (seed, path, turn, page)
  Slot turn = 0;
  std::uint32_t slots = 0;
  std::vector<Instruction> code;
  std::vector<Transfer> reports;  ///< each whose condition holds is made
  std::vector<Transfer>
      routes;  ///< the first whose condition holds is taken; the last's always does
};

/// How a program takes the members of a population from one pause to the next.
struct LegLayout {
  std::uint32_t width = 0;      ///< the columns of a member that has paused; 0 if it has no legs
  std::uint32_t end_width = 0;  ///< of one that has ended
  std::uint32_t resume_phase = 0;

  /// For each field that a leg begins with: its column, or -1 less the place of the draw that it
  /// is.
  std::vector<std::int32_t> source_of_field{};
};

/// Paths begin in its first phase.
struct Program {
  bool is_single = true;
  std::uint32_t fields = 0;
  std::vector<double> constants;
  std::uint32_t open = 0;  ///< the first so many constants are read at run time
  std::vector<double> table{0};
  std::vector<Phase> phases;
  DrawLayout layout{};
  LegLayout legs{};

  /// Their values, from an experiment's parameters. For null it takes the study's own.
  std::function<std::vector<double>(const double* parameters)> open_constants = [](const double*) {
    return std::vector<double>();
  };

  Slot first_field_slot() const { return static_cast<Slot>(constants.size()) + 1; }
};

}  // namespace patina::detail
