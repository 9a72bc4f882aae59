// The likelihood of all records, with what differs among specimens integrated out.
// docs/methods/inference.md gives the method.
#pragma once

#include <vector>

#include "host/inference/fit/linear_specimen.hpp"
#include "host/inference/fit/specimen_paths.hpp"

namespace patina::detail {

/// A specimen's factors about its likeliest scores.
struct Tangent {
  Eigen::VectorXd scores, inputs;
  LikelihoodFactors factors;  ///< their values, and then their slopes in each input
};

class MarginalLikelihood {
 public:
  /// All must outlive it.
  MarginalLikelihood(const SpecimenPaths& paths, const Unknowns& unknowns, std::size_t specimens,
                     const Control& control);

  const Unknowns& unknowns() const { return unknowns_; }
  Eigen::Index scores() const { return laws_ + paths_.other_draws(); }

  /// The search starts from where `near` leads, if that is not empty. Without `is_whole`, the
  /// slopes in what is common are left out, so the tangents serve this point alone.
  std::vector<Tangent> tangents_at(const Eigen::VectorXd& point, const std::vector<Tangent>& near,
                                   bool is_whole) const;

  /// Of each specimen, by Laplace's method on its tangent. It runs no path.
  Eigen::VectorXd linearised(const Eigen::VectorXd& point,
                             const std::vector<Tangent>& tangents) const;

  LinearSpecimen linear(const UnknownValues& values, std::size_t specimen,
                        const Tangent& tangent) const;
  Eigen::VectorXd inputs_at(const UnknownValues& values, const Eigen::VectorXd& scores) const;

  /// Of each column of scores.
  Eigen::ArrayXd log_likelihoods(const UnknownValues& values, std::size_t specimen,
                                 const Eigen::MatrixXd& scores) const;

 private:
  template <class Work>
  void in_groups(Work work) const;
  void find_modes(const UnknownValues& values, std::size_t first, std::span<Tangent> tangents,
                  bool is_whole) const;

  const SpecimenPaths& paths_;
  const Unknowns& unknowns_;
  const std::size_t specimens_;
  const Control& control_;
  const Eigen::Index laws_, common_;
  Eigen::VectorXd steps_;  ///< of the differences in each input
};

}  // namespace patina::detail
