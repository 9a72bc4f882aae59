// The random inputs of a limit state, as formulas of a path's first draws.
#include <algorithm>

#include "host/formula/algebra.hpp"
#include "host/formula/laws.hpp"
#include "host/models/limit_state/limit_state_spec.hpp"

namespace patina::detail::formula {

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
  for (std::size_t i = 0; i < inputs.random.size(); ++i) {
    const Law& law = inputs.variables[inputs.random[i]].law;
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
