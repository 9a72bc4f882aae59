#include "host/models/corrosion/pde/corrosion_pde.hpp"
#include "host/models/corrosion/pde/discretisation.hpp"

namespace patina::detail::pde {
namespace {

constexpr GridAxis thickness{&Resolution::cells, "thickness_cells"};
constexpr GridAxis time_axis{&Resolution::steps, "time_steps"};
constexpr GridAxis rate{&Resolution::panels, "rate_nodes", 2};

class CorrosionSolver final : public Solver {
 public:
  CorrosionSolver(const CorrosionSpec& spec, const Control& control) : model_(spec, control) {}

  Problem mean() const override {
    const double end_of_life = model_.find_end_of_life();
    return {.solve =
                [=, this](Resolution r) {
                  return std::vector<CurveProbe>{{{model_.mean_exit_time(r, end_of_life)}}};
                },
            .cost = [=, this](Resolution r) { return model_.mean_cost(r, end_of_life); },
            .start = {128, 128, 16},
            .axes = model_.marches() ? std::vector{time_axis, thickness, rate}
                                     : std::vector{thickness, rate},
            .extrapolate = model_.marches()};
  }

  Problem curve(double reach, const Reader& read) const override {
    const auto solve = [=, this](Resolution resolution) {
      const TimeTable table = model_.failure_curve(resolution, reach);
      return read(
          {[&](double t) { return table.at(t); }, [&](double end) { return table.integral(end); }});
    };
    return {.solve = solve,
            .cost = [=, this](Resolution r) { return model_.curve_cost(r, reach); },
            .start = {64, 64, 16},
            .axes = {time_axis, thickness, rate},
            .extrapolate = model_.marches()};
  }

 private:
  CorrosionDiscretisation model_;
};

}  // namespace

std::unique_ptr<Solver> make_solver(const CorrosionSpec& spec, const Control& control) {
  return std::make_unique<CorrosionSolver>(spec, control);
}

}  // namespace patina::detail::pde
