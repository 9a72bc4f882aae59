// A limit state's inputs as formulas of a path's first draws, and its processes as flows and jumps.
#include <fmt/format.h>

#include <algorithm>

#include "host/formula/algebra.hpp"
#include "host/formula/frame.hpp"
#include "host/formula/laws.hpp"
#include "host/models/language/substitute.hpp"
#include "host/models/limit_state/limit_state_spec.hpp"

namespace patina::detail::formula {
namespace {

/// The cubics then lack at most 2.5e-4 of the variance.
constexpr double cells_a_length = 4;

/// The sum of the coordinates times a row of the table that begins at `first`.
Expr row_product(std::span<const Expr> coordinates, double first, Expr row) {
  const Expr start = row * static_cast<double>(coordinates.size()) + first;
  Expr sum = row.graph->constant(0);
  for (double column = 0; const Expr coordinate : coordinates)
    sum = sum + lookup(start + column++) * coordinate;
  return sum;
}

class PathWriter {
 public:
  PathWriter(Graph& graph, const LimitStateSpec& parts, PdmpSpec& spec)
      : graph_(graph), spec_(spec), place_(parts.g.place) {
    double width = parts.span;
    for (const Process& process : parts.inputs.processes) {
      width = std::min(width, process.covariance.is_smooth()
                                  ? process.covariance.length / cells_a_length
                                  : process.expansion->spacing);
    }
    cells_ = static_cast<int>(std::ceil(parts.span / width - 1e-9));
    width_ = parts.span / cells_;
    spec.jumps = {{.name = "cell", .calendar = {{width_}, width_}}};
    cell_ = add_variable("cell", graph.constant(0));
    assign(cell_, cell_ + 1);
  }

  void add(const Process& process, std::size_t place, std::span<const Expr> draws) {
    std::vector<Expr> coordinates;
    for (const Expr draw : draws)
      coordinates.push_back(
          add_variable(fmt::format("{}.xi{}", process.name, coordinates.size() + 1), draw));
    const bool is_smooth = process.covariance.is_smooth();
    const double values = tabulate(process, &Expansion::modes);
    const double slopes = is_smooth ? tabulate(process, &Expansion::mode_slopes) : 0;

    // The coefficients of s, s^2 and s^3 in the cell that ends at the node.
    const auto cubic = [&](std::span<const Expr> xi, Expr node, Expr value,
                           Expr slope) -> std::vector<Expr> {
      const Expr chord = (process.mean + row_product(xi, values, node) - value) * (1 / width_);
      if (!is_smooth) return {chord};
      const Expr end = row_product(xi, slopes, node);
      return {slope, (3 * chord - 2 * slope - end) * (1 / width_),
              (slope + end - 2 * chord) * (1 / width_ / width_)};
    };
    const Expr zero = graph_.constant(0), first = process.mean + row_product(draws, values, zero);
    std::vector<Expr> terms;
    for (const Expr initial :
         cubic(draws, zero + 1, first, is_smooth ? row_product(draws, slopes, zero) : zero))
      terms.push_back(add_variable(fmt::format("{}.c{}", process.name, terms.size() + 1), initial));

    const Expr own = input(place), s = graph_.input(stay_input);
    const Expr rise = is_smooth ? terms[0] + s * (terms[1] + s * terms[2]) : terms[0];
    const Expr slope =
        is_smooth ? terms[0] + width_ * (2 * terms[1] + 3 * width_ * terms[2]) : zero;
    spec_.variables[place].initial.node = first.id;
    spec_.variables[place].flow = formula_of(own + s * rise);
    for (std::size_t i = 0; const Expr next : cubic(coordinates, cell_ + 2, own, slope))
      assign(terms[i++], next);
  }

 private:
  Expr input(std::size_t place) {
    return graph_.input(first_variable_input + static_cast<std::uint32_t>(place));
  }
  Formula formula_of(Expr value) const { return {place_, "a process", value.id}; }

  Expr add_variable(std::string name, Expr initial) {
    spec_.variables.push_back({std::move(name), formula_of(initial)});
    return input(spec_.variables.size() - 1);
  }

  void assign(Expr variable, Expr value) {
    spec_.jumps.front().assignments.emplace_back(
        static_cast<std::size_t>(variable.node().value) - first_variable_input, formula_of(value));
  }

  /// A row for each node, and one more for the jump at the very end.
  double tabulate(const Process& process, std::vector<double> (Expansion::*modes)(double) const) {
    std::vector<double> table;
    for (int node = 0; node <= cells_ + 1; ++node) {
      for (const double mode : (*process.expansion.*modes)(node * width_))
        table.push_back(process.sd * mode);
    }
    return graph_.store(table);
  }

  Graph& graph_;
  PdmpSpec& spec_;
  std::string place_;
  int cells_;
  double width_;
  Expr cell_;
};

/// From the standard normal coordinates of all the processes. Each follows a cubic through its
/// expansion's values and slopes at the ends of short cells; a rough one follows a line.
void add_process_paths(Graph& graph, std::span<const Expr> coordinates, const LimitStateSpec& parts,
                       PdmpSpec& spec) {
  const RandomInputs& inputs = parts.inputs;
  PathWriter writer(graph, parts, spec);
  for (std::size_t place = inputs.variables.size(); const Process& process : inputs.processes) {
    writer.add(process, place++, coordinates.first(process.order()));
    coordinates = coordinates.subspan(process.order());
  }
}

/// In their place, holds them and g at one of `times`: that whose number is the horizon.
void freeze_processes(Graph& graph, std::span<const Expr> coordinates, const RandomInputs& inputs,
                      std::span<const double> times, PdmpSpec& spec) {
  for (std::size_t place = inputs.variables.size(); const Process& process : inputs.processes) {
    std::vector<double> table;
    for (const double time : times)
      std::ranges::copy(process.modes(time), std::back_inserter(table));
    const Expr standard =
        row_product(coordinates.first(process.order()), graph.store(table), graph.horizon());
    spec.variables[place].initial.node = (process.mean + process.sd * standard).id;
    spec.variables[place++].flow.reset();
    coordinates = coordinates.subspan(process.order());
  }
  const Frame frozen =
      Frame().set(graph.input(time_input), lookup(graph.store(times) + graph.horizon()));
  PdmpSpec::Failure& failure = spec.failures.front();
  substitute(frozen, failure.when, graph);
  failure.surely = frozen({&graph, failure.surely}).id;
}

}  // namespace

void draw_inputs(Graph& graph, Draws kind, const LimitStateSpec& parts, PdmpSpec& spec,
                 std::span<const double> frozen_times) {
  const RandomInputs& inputs = parts.inputs;
  std::vector<Expr> draws, normals;
  spec.start_draws.clear();
  for (std::size_t i = 0; i < inputs.dimension(); ++i) {
    const Expr draw = draws.emplace_back(graph.new_draw());
    normals.push_back(kind == Draws::normal ? draw : make(Op::normal_of, draw));
    spec.start_draws.push_back(draw.id);
  }

  for (std::size_t i = 0; i < inputs.variables.size(); ++i)
    spec.variables[i].initial.node = graph.constant(support(inputs.variables[i].law).lower).id;
  for (const auto& [i, law] : parts.open_laws)
    spec.variables[i].initial.node = law.parameters[0].id;
  for (std::size_t i = 0; i < inputs.random.size(); ++i) {
    const auto open = parts.open_laws.find(inputs.random[i]);
    const FormulaLaw law = open != parts.open_laws.end()
                               ? open->second
                               : FormulaLaw(inputs.variables[inputs.random[i]].law, graph);
    const bool is_alone = inputs.factor.empty() || inputs.factor[i][i] == 1;
    Expr z = is_alone ? normals[i] : graph.constant(0);
    for (std::size_t j = 0; j <= i && !is_alone; ++j) z = z + inputs.factor[i][j] * normals[j];
    const Expr value =
        is_alone && kind == Draws::uniform ? value_of(law, draws[i]) : value_at_normal(law, z);
    spec.variables[inputs.random[i]].initial.node = value.id;
  }

  spec.variables.resize(inputs.variables.size() + inputs.processes.size());
  spec.jumps.clear();
  if (inputs.processes.empty() ||
      !std::ranges::all_of(inputs.processes,
                           [](const Process& process) { return process.expansion != nullptr; }))
    return;
  const std::span coordinates = std::span(normals).subspan(inputs.random.size());
  if (frozen_times.empty()) return add_process_paths(graph, coordinates, parts, spec);
  freeze_processes(graph, coordinates, inputs, frozen_times, spec);
}

}  // namespace patina::detail::formula
