// A search of the unit cube that needs no derivatives, and bears steps and some noise.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

namespace patina::detail {

struct SearchTrial {
  Eigen::VectorXd point;
  double cost = 0;
  double log_risk = 0;
  double risk_error = 0;  ///< relative
};

/// It covers the cube, and then ever smaller boxes about the best point, in each of which it also
/// tries the best point of quadratic fits to the cost and the risk.
class BoxSearch {
 public:
  using Evaluate = std::function<SearchTrial(const Eigen::VectorXd&)>;

  BoxSearch(Eigen::Index dimension, double log_limit, Evaluate evaluate);

  /// `on_round` is told the share that is done.
  void run(const std::function<void(double)>& on_round);

  /// Lowers the limit by this much, and searches about the best point again.
  void tighten(double amount);

  /// If a point that is cheaper by this share may be within the limit, for all that its error
  /// shows, takes it to be so, and searches about it.
  bool loosen(double share);

  /// The cheapest within the limit, or else the least risky.
  const SearchTrial& best() const;

 private:
  bool is_within(const SearchTrial& trial) const {
    return trial.log_risk + trial.risk_error <= log_limit_;
  }
  Eigen::VectorXd point_in(const Eigen::VectorXd& centre, double reach);
  void try_point(const Eigen::VectorXd& point);
  void search_box(double reach);

  Eigen::Index dimension_;
  double log_limit_;
  Evaluate evaluate_;
  Eigen::MatrixXd even_;  ///< Sobol points from -1 to 1, a row each
  Eigen::Index used_ = 0;
  std::vector<SearchTrial> trials_;
};

}  // namespace patina::detail
