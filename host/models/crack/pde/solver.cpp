#include <algorithm>

#include "host/models/crack/pde/crack_pde.hpp"

namespace patina::detail::pde {
namespace {

class CrackSolver final : public Solver {
 public:
  CrackSolver(const CrackSpec& spec, const Control& control)
      : spec_(spec),
        control_(control),
        mesh_(cut_into_stretches(spec)),
        rough_mean_(mean_crack_life(spec, mesh_, 1, control)) {
    std::vector<bool> entered(spec.modes.size());
    for (const Stretch& stretch : mesh_) {
      double slowest = 0;
      for (const ActiveMode& mode : stretch.modes) {
        for (const ModeWeight& next : *mode.successors) entered[next.mode] = true;
        slowest = std::max(slowest,
                           cycles_per_length(spec.plate, spec.modes[mode.index].law, stretch.from));
      }
      longest_life_ += slowest * (stretch.to - stretch.from);
      for (const ActiveMode& mode : stretch.modes) {
        const auto moves = static_cast<double>(1 + mode.successors->size());
        scalar_moves_ += moves;
        if (entered[mode.index]) lattice_moves_ += moves;
      }
    }
    lattices_ = static_cast<double>(1 + std::ranges::count(entered, true));
  }

  Problem mean() const override {
    return {
        .solve =
            [this](Resolution r) {
              return std::vector<CurveProbe>{{{mean_crack_life(spec_, mesh_, r.cells, control_)}}};
            },
        .cost = [this](Resolution r) { return 200 * scalar_moves_ * r.cells; },
        .start = {4, 0, 0},
        .axes = {length_axis()}};
  }

  Problem curve(double reach, const Reader& read) const override {
    // `steps` nodes span a mean life, or the times asked for if these are shorter.
    const double span = reach > 0
                            ? std::clamp(rough_mean_, std::min(reach, longest_life_) / 64, reach)
                            : rough_mean_;
    const double spans = std::min(reach, longest_life_) / span;
    const auto solve = [=, this](Resolution r) {
      return read(crack_failure_curve(spec_, mesh_, r.cells, span / r.steps, reach, control_));
    };
    const auto cost = [=, this](Resolution r) {
      // The last term keeps the lattices within memory.
      const double nodes = spans * r.steps;
      return r.cells * (100 * scalar_moves_ + lattice_moves_ * nodes / 2) + 400 * nodes * lattices_;
    };
    return {.solve = solve,
            .cost = cost,
            .start = {4, 1024, 0},
            .axes = {length_axis(), {&Resolution::steps, "time_steps"}}};
  }

  double widest_ratio() const override { return 32; }  // its lattice of times is even

 private:
  GridAxis length_axis() const {
    return {&Resolution::cells, "length_cells", static_cast<int>(mesh_.size())};
  }

  const CrackSpec& spec_;
  const Control& control_;
  std::vector<Stretch> mesh_;
  double rough_mean_;
  double longest_life_ = 0;
  double scalar_moves_ = 0;   ///< of probability from a mode, with one cell in each stretch
  double lattice_moves_ = 0;  ///< those of them that move a whole lattice
  double lattices_ = 0;       ///< one for each mode that is jumped to, and one for the lives
};

}  // namespace

std::unique_ptr<Solver> make_solver(const CrackSpec& spec, const Control& control) {
  return std::make_unique<CrackSolver>(spec, control);
}

}  // namespace patina::detail::pde
