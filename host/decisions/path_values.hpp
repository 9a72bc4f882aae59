// Runs whole paths on either back end, and gives the host what each reports at its end.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>

#include "host/engine/replicate_pool.hpp"
#include "host/models/pdmp/formula_legs.hpp"

namespace patina::detail {

class PathValues {
 public:
  /// The paths of one launch. It is fixed, so that all back ends give the same digits.
  static constexpr std::size_t launch = 16'384;

  /// A row for each path: its exit time, and then what it reports. Throws if one has gone wrong.
  using Launcher = std::function<Eigen::MatrixXd(const Experiment&, std::size_t paths)>;

  /// Finishes the stepper. `options.paths` is about how many will be run. The control must outlive
  /// it.
  PathValues(formula::Stepper& stepper, const StudyData& study, const SimulationOptions& options,
             const Control& control);

  /// Calls `work` for each number below `count`, on all threads or on the GPU.
  void for_each(std::size_t count, const std::function<void(std::size_t, const Launcher&)>& work);

  /// Of a 1 and each column that `columns_of` makes of a launch, over so many paths: the means of
  /// their products.
  Eigen::MatrixXd moments(const Experiment& experiment, std::uint64_t paths,
                          const std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>& columns_of);

  /// With its method and its back end.
  Result provenance(const std::string& method, std::uint64_t seed) const;

  DrawLayout layout;
  bool has_draws = true;

 private:
  std::size_t first_reported_ = 0, end_width_ = 0;
  FaultDescriber describe_fault_;
  LegModel legs_;
  const Control& control_;
  const RunContext context_{};
  std::unique_ptr<ReplicatePool> pool_;
};

/// The mean of one column over that of another, from such moments. Column 0 is the 1.
Estimate ratio_of_means(const Eigen::MatrixXd& moments, Eigen::Index above, Eigen::Index below,
                        std::uint64_t paths);

}  // namespace patina::detail
