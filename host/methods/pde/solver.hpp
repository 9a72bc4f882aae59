// What the PDE method asks of the solver for one kind of model.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "host/methods/pde/refinement.hpp"
#include "host/study/study.hpp"

namespace patina::detail::pde {

/// The failure probability against time.
struct Curve {
  std::function<double(double time)> at;
  std::function<double(double end)> integral;       ///< from time 0
  std::function<double(double time)> unresolved{};  ///< may be empty; see `CurveProbe`
};

/// Takes the quantities wanted from a curve.
using Reader = std::function<std::vector<CurveProbe>(const Curve&)>;

class Solver {
 public:
  virtual ~Solver() = default;

  /// For the mean exit time.
  virtual Problem mean() const = 0;

  /// For what `read` takes from the curve up to `reach`.
  virtual Problem curve(double reach, const Reader& read) const = 0;

  /// Of the latest to the earliest time that one such problem serves.
  virtual double widest_ratio() const { return HUGE_VAL; }
};

class PdeView {
 public:
  virtual ~PdeView() = default;

  /// Or else the model is solved as formulas.
  virtual bool has_pde_solver() const = 0;

  /// The model and `control` must outlive the solver, and the solver its problems.
  virtual std::unique_ptr<Solver> pde_solver(const Control& control) const = 0;
};

/// A model whose PDE also gives the mean remaining life against its state.
class RemainingLifeView {
 public:
  virtual ~RemainingLifeView() = default;
  virtual std::string remaining_life_csv(const PdeOptions& options,
                                         const Control& control) const = 0;
};

}  // namespace patina::detail::pde
