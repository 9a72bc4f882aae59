#include "host/decisions/path_values.hpp"

#include <numeric>

#include "host/base/control.hpp"
#include "host/models/pdmp/stepping/stepper.hpp"

namespace patina::detail {
namespace {

/// In stays of a built-in model: a guess, which only weighs the cost of compiling for a GPU.
constexpr double typical_work = 200;

}  // namespace

PathValues::PathValues(formula::Stepper& stepper, const StudyData& study,
                       const SimulationOptions& options, const Control& control)
    : first_reported_(formula::end_first_variable + stepper.spec.variables.size()),
      control_(control) {
  stepper.additions.explains = true;
  const formula::Pauses& never = stepper.additions.pauses.emplace(
      formula::Pauses{.before = stepper.machine.new_phase(), .shown = {stepper.motion.time}});
  legs_ = legs_of(stepper, never);
  layout = legs_.runnable.layout, end_width_ = never.layout.end_width;
  has_draws = layout.at_start + layout.per_block > 0;
  describe_fault_ = fault_describer(stepper, 0);
  pool_ = std::make_unique<ReplicatePool>(
      study, legs_, JobSetting{JobSetting::guided, Precision::float64, 0, typical_work}, options,
      control, context_);
}

void PathValues::for_each(std::size_t count,
                          const std::function<void(std::size_t, const Launcher&)>& work) {
  pool_->for_each(count, [&](std::size_t task, Population& members) {
    work(task, [&](const Experiment& experiment, std::size_t paths) {
      members.start(paths);
      members.advance({experiment});
      const auto read = [&](std::size_t column, double* values) {
        members.read(column, {values, paths});
      };
      Eigen::MatrixXd values(paths, 1 + end_width_ - first_reported_);
      Eigen::VectorXd other(paths);
      read(end_time, values.data()), read(end_cause, other.data());
      for (Eigen::Index row = 0; row < other.size(); ++row) {
        if (values(row, 0) >= 0 && other[row] != fault_cause) continue;
        std::vector<double> end;
        while (end.size() < end_width_) read(end.size(), other.data()), end.push_back(other[row]);
        throw ComputationError(describe_fault_(end));
      }
      for (std::size_t column = first_reported_; column < end_width_; ++column)
        read(column, values.data() + (1 + column - first_reported_) * paths);
      return values;
    });
  });
}

Eigen::MatrixXd PathValues::moments(
    const Experiment& experiment, std::uint64_t paths,
    const std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>& columns_of) {
  if (!has_draws) paths = 1;
  const std::uint64_t launches = (paths + launch - 1) / launch;
  Eigen::MatrixXd total;
  for (std::uint64_t first = 0; first < launches; first += pool_->batch()) {
    if (launches > pool_->batch())
      report_progress(control_, "simulating",
                      static_cast<double>(first) / static_cast<double>(launches));
    std::vector<Eigen::MatrixXd> sums(std::min(pool_->batch(), launches - first));
    for_each(sums.size(), [&](std::size_t i, const Launcher& run) {
      Experiment own = experiment;
      own.seed = mixed(experiment.seed, first + i);
      const Eigen::MatrixXd columns =
          columns_of(run(own, std::min<std::uint64_t>(launch, paths - (first + i) * launch)));
      Eigen::MatrixXd all = Eigen::MatrixXd::Ones(columns.rows(), columns.cols() + 1);
      all.rightCols(columns.cols()) = columns;
      sums[i] = all.transpose().lazyProduct(all);
    });
    for (const Eigen::MatrixXd& sum : sums)
      total = total.size() == 0 ? sum : Eigen::MatrixXd(total + sum);
  }
  return total / static_cast<double>(paths);
}

Result PathValues::provenance(const std::string& method, std::uint64_t seed) const {
  Result result;
  result.method = method, result.backend = pool_->backend(), result.details = pool_->hardware(),
  result.seed = seed;
  return result;
}

Estimate ratio_of_means(const Eigen::MatrixXd& moments, Eigen::Index above, Eigen::Index below,
                        std::uint64_t paths) {
  const double ratio = moments(0, above) / moments(0, below);
  const double variance = moments(above, above) - 2 * ratio * moments(above, below) +
                          ratio * ratio * moments(below, below);
  return {ratio, std::sqrt(std::max(variance, 0.0) / static_cast<double>(paths)) /
                     std::abs(moments(0, below))};
}

}  // namespace patina::detail
