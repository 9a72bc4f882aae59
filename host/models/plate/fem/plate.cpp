#include "host/models/plate/fem/plate.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail::fem {
namespace {

constexpr int elements_along = 9, elements_across = 4;
constexpr double steps_a_length = 3;

/// Where the pit would go through, a film is left, which carries nothing.
constexpr double thinnest_share = 1e-3;

/// A plate whose margin is so low is followed no further, and counts as collapsed.
constexpr double lowest_margin = -3;

/// So large that a search heads for the first yield, and not for a small strain limit.
constexpr double elastic_weight = 10;

/// From 0 to `extent`, with cells that grow in proportion to `size` plus the distance.
double graded(double share, double extent, double size) {
  return size * std::expm1(share * std::log1p(extent / size));
}

Mesh quarter_mesh(const PlateSpec& spec, const RandomInputs& inputs) {
  const auto median = [&](PlateInput input) { return quantile(inputs.variables[input].law, 0.5); };
  const double along = median(pit_half_length) / 10, across = median(pit_half_width) / 2;
  const MeshPoint corner(spec.length / 2, spec.width / 2);
  const int columns = elements_along * spec.refinement, rows = elements_across * spec.refinement;
  // The sides' middle nodes stay in the middle.
  const auto between_corners = [](double share, int cells, double extent, double size) {
    const double place = std::round(2 * share * cells) / 2;
    return (graded(std::floor(place) / cells, extent, size) +
            graded(std::ceil(place) / cells, extent, size)) /
           2;
  };
  Mesh mesh(columns, rows, [&](double x, double y) {
    return MeshPoint(between_corners(x, columns, corner.x(), along),
                     between_corners(y, rows, corner.y(), across));
  });
  mesh.add_symmetry(0), mesh.add_symmetry(1);
  mesh.add_traction([&](const MeshPoint& at) { return at.x() > (1 - 1e-9) * corner.x(); },
                    [&](const MeshPoint&) { return MeshPoint(1 / corner.y(), 0); });
  return mesh;
}

}  // namespace

CorrodedPlate::CorrodedPlate(const PlateSpec& spec, const RandomInputs& inputs)
    : spec_(spec),
      load_step_(inputs.processes.empty()
                     ? 0
                     : inputs.processes.front().covariance.length / steps_a_length),
      discretisation_(quarter_mesh(spec, inputs)) {}

// Guedes Soares and Garbatov's law.
double CorrodedPlate::depth_at(const std::vector<double>& values, double time) const {
  const double start = std::max(values[coating_life], 0.0);
  const auto grown = [&](double age) { return -std::expm1(-age / spec_.transition_time); };
  return std::max(values[pit_depth], 0.0) * grown(std::max(time - start, 0.0)) /
         grown(std::max(spec_.depth_time - start, 1e-3 * spec_.depth_time));
}

double CorrodedPlate::thickness(const MeshPoint& at, const std::vector<double>& values,
                                double depth) const {
  const double radius_squared =
      std::pow(at.x() / values[pit_half_length], 2) + std::pow(at.y() / values[pit_half_width], 2);
  const double profile = radius_squared < 1 ? std::pow(1 - radius_squared, 2) : 0;
  return std::max(spec_.thickness - depth * profile, thinnest_share * spec_.thickness);
}

std::vector<CorrodedPlate::LoadStage> CorrodedPlate::history(const Realisation& inputs,
                                                             double time) const {
  const std::vector<double> values = inputs.values(time);
  const double depth = depth_at(values, time);
  std::vector<LoadStage> stages;
  if (load_step_ == 0) {
    for (int step = 0; step <= (depth > 0 ? spec_.corrosion_steps : 0);
         ++step)  // shorter as it nears yield
      stages.push_back({values[plate_load], depth * std::sqrt(1.0 * step / spec_.corrosion_steps)});
    return stages;
  }
  // The steps are counted back from the end, so that the margin is continuous in time. Before the
  // pit begins, only the largest load leaves a trace.
  for (int step = static_cast<int>(std::ceil(time / load_step_)); step >= 0; --step) {
    const double date = std::max(time - step * load_step_, 0.0);
    const LoadStage stage{inputs.values(date)[plate_load], depth_at(values, date)};
    if (stages.empty() || stage.depth > 0) {
      stages.push_back(stage);
    } else if (std::abs(stage.load) > std::abs(stages.back().load)) {
      stages.back() = stage;
    }
  }
  return stages;
}

CorrodedPlate::LoadedPlate CorrodedPlate::follow(Analysis& analysis, const Realisation& inputs,
                                                 double time) const {
  const std::vector<double> values = inputs.values(time);
  const Material material{spec_.young, spec_.poisson,
                          std::max(values[yield_stress], 1e-9 * spec_.young), spec_.hardening};
  const double limit = std::max(values[strain_limit], 0.0);
  const double allowed =
      limit + (material.yield_stress + material.hardening * limit) / material.young;
  const auto thicknesses = [&](double depth) {
    Eigen::VectorXd all(discretisation_.points.size());
    std::ranges::transform(discretisation_.points, all.begin(), [&](const auto& point) {
      return thickness(point.position, values, depth);
    });
    return all;
  };

  const auto margin_at = [&, at_yield = material.yield_stress / material.young](double strain) {
    return std::log(allowed / std::max(strain, at_yield)) +
           elastic_weight * std::max(1 - strain / at_yield, 0.0);
  };

  analysis.restart(material, thicknesses(0));
  const std::vector<LoadStage> stages = history(inputs, time);
  double largest = 0;
  for (std::size_t i = 0; i < stages.size(); ++i) {
    const bool stands = analysis.advance(stages[i].load, thicknesses(stages[i].depth));
    for (const PointState& state : analysis.states())
      largest = std::max(largest, state.cumulated + von_mises(state.stress) / material.young);
    // A search that comes here is led back by the load, and by the stages that were left.
    const double margin = margin_at(largest), left = static_cast<double>(stages.size() - 1 - i);
    if (!stands)
      return {lowest_margin - left -
                  std::abs(stages[i].load) / (material.yield_stress * spec_.width / 2 *
                                              thicknesses(stages[i].depth).mean()),
              true};
    if (margin < lowest_margin && left > 0) return {margin - left, true};
  }
  return {margin_at(largest), false};
}

double CorrodedPlate::margin(const Realisation& inputs, double time) const {
  std::list<Analysis> borrowed;
  {
    const std::scoped_lock lock(mutex_);
    if (!idle_.empty()) borrowed.splice(borrowed.end(), idle_, idle_.begin());
  }
  if (borrowed.empty()) borrowed.emplace_back(discretisation_);
  const double found = follow(borrowed.front(), inputs, time).margin;
  const std::scoped_lock lock(mutex_);
  idle_.splice(idle_.begin(), borrowed);
  return found;
}

MeshFields CorrodedPlate::fields(const Realisation& inputs, double time) const {
  Analysis analysis(discretisation_);
  MeshFields fields{{}, {}, time, follow(analysis, inputs, time).is_cut_short};
  const std::vector<double> values = inputs.values(time);
  for (const MeshPoint& node : discretisation_.mesh.nodes) {
    const MeshPoint moved = analysis.displacement(fields.nodes.size());
    fields.nodes.push_back({node.x(),
                            node.y(),
                            thickness(node, values, depth_at(values, time)),
                            {moved.x(), moved.y()}});
  }
  for (auto state = analysis.states().begin();
       const Element& element : discretisation_.mesh.elements) {
    MeshFields::MeshCell& cell = fields.cells.emplace_back(MeshFields::MeshCell{element});
    for (std::size_t i = 0; i < PlateDiscretisation::points_an_element; ++i, ++state) {
      cell.plastic_strain = std::max(cell.plastic_strain, state->cumulated);
      cell.von_mises = std::max(cell.von_mises, von_mises(state->stress));
    }
  }
  return fields;
}

}  // namespace patina::detail::fem
