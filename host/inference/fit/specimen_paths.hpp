// The paths of specimens, given all that is unknown of them, and how their records stand to those.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <span>
#include <vector>

#include "host/inference/unknowns.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/study/records.hpp"

namespace patina::detail {

/// The factors of a specimen's likelihood, a column for each path. With r = gap / exp(log_scale),
/// the first are normal densities of r over that scale, and the others are Phi(r).
struct LikelihoodFactors {
  Eigen::MatrixXd gaps, log_scales;
};

/// A column of `inputs` has the open numbers of the unknowns, and then a normal score for each
/// other draw of the initial state.
struct PathOrder {
  std::size_t specimen;
  Eigen::MatrixXd inputs;
};

class SpecimenPaths {
 public:
  /// Throws InputError if the model cannot be fitted. The records must outlive it.
  SpecimenPaths(const MeasuredStudy& study, const Unknowns& unknowns, const Records& records);

  Eigen::Index other_draws() const { return other_draws_; }

  /// Of a specimen's factors. Its readings come first, in their order.
  Eigen::Index densities(std::size_t specimen) const { return plans_[specimen].densities; }

  /// Any thread may call it.
  std::vector<LikelihoodFactors> run(std::span<const PathOrder> orders,
                                     const Control& control) const;

 private:
  struct SpecimenPlan {
    std::size_t first = 0;  ///< of its inspections, in the program's table
    std::vector<Sighting> inspections{};
    std::vector<std::array<Eigen::Index, 2>>
        rows{};                     ///< of each one's reading, and its find; or -1
    std::optional<Sighting> end{};  ///< its failure, or its last survival
    Eigen::Index end_row = 0, densities = 0, factors = 0;
  };

  struct GivenProgram {
    std::unique_ptr<HostProgram> program;
    std::uint32_t first_field = 0;  ///< its place in the table, which the open numbers follow
    std::uint32_t first_score = 0;
  };

  SpecimenPlan plan_for(const Record& record, bool can_fail) const;
  GivenProgram program_for(const InspectedModel& model, const std::vector<double>* times);
  void enter(const SpecimenPlan& plan, std::size_t inspection, std::span<const double> seen,
             LikelihoodFactors& factors, Eigen::Index path, double excess = 0) const;

  const Records& records_;
  bool has_detection_ = false;
  Eigen::Index open_ = 0, other_draws_ = 0;
  double horizon_ = 0, blur_ = 0;
  Range plausible_;  ///< of what is observed: far wider than the readings
  std::vector<SpecimenPlan> plans_;
  GivenProgram readings_, lives_;
};

}  // namespace patina::detail
