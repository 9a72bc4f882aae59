// What the PDE method asks of the solver for one kind of model.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <vector>

#include "host/methods/pde/refinement.hpp"
#include "host/study/study.hpp"

namespace patina::detail::pde {

/// The failure probability against time.
struct Curve {
  std::function<double(double time)> at;
  std::function<double(double end)> integral;       ///< from time 0
  std::function<double(double time)> unresolved{};  ///< may be empty; see `Probe`
};

/// Takes the quantities wanted from a curve.
using Reader = std::function<std::vector<Probe>(const Curve&)>;

class Solver {
 public:
  Solver() = default;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  /// For the mean exit time.
  virtual Problem mean() const = 0;

  /// For what `read` takes from the curve up to `reach`.
  virtual Problem curve(double reach, const Reader& read) const = 0;

  /// Of the latest to the earliest time that one such problem serves.
  virtual double widest_ratio() const { return HUGE_VAL; }
};

/// The model and `control` must outlive the solver, and the solver its problems.
std::unique_ptr<Solver> make_solver(const CorrosionSpec& spec, const Control& control);
std::unique_ptr<Solver> make_solver(const CrackSpec& spec, const Control& control);

}  // namespace patina::detail::pde
