// The corroded plate under tension: a quarter of it, with the pit's centre at the origin.
#pragma once

#include <list>
#include <mutex>

#include "host/math/random_inputs.hpp"
#include "host/models/plate/fem/analysis.hpp"
#include "host/models/plate/plate_spec.hpp"
#include "host/study/mesh_fields.hpp"

namespace patina::detail::fem {

/// Any thread may call it.
class CorrodedPlate {
 public:
  /// The mesh is graded for the pit of the inputs' medians.
  CorrodedPlate(const PlateSpec& spec, const RandomInputs& inputs);

  /// It has the sign of the strain limit less the largest cumulated plastic strain. But it counts
  /// the elastic strain too, so it has a slope before the plate yields.
  double margin(const Realisation& inputs, double time) const;

  MeshFields fields(const Realisation& inputs, double time) const;

  /// At a point, under a pit of this depth at its centre.
  double thickness(const MeshPoint& at, const std::vector<double>& values, double depth) const;

  const PlateDiscretisation& discretisation() const { return discretisation_; }

 private:
  struct LoadStage {
    double load, depth;
  };

  struct LoadedPlate {
    double margin;
    bool is_cut_short;
  };

  double depth_at(const std::vector<double>& values, double time) const;
  std::vector<LoadStage> history(const Realisation& inputs, double time) const;
  LoadedPlate follow(Analysis& analysis, const Realisation& inputs, double time) const;

  PlateSpec spec_;
  double load_step_;  ///< the time between two values of a process; 0 for a steady load
  PlateDiscretisation discretisation_;
  mutable std::mutex mutex_;
  mutable std::list<Analysis> idle_;
};

}  // namespace patina::detail::fem
