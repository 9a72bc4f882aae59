// A limit state from formulas, with exact derivatives: those of g, and the chain rule through the
// laws.
#include <fmt/format.h>

#include "host/formula/algebra.hpp"
#include "host/formula/derivative.hpp"
#include "host/formula/tape.hpp"
#include "host/methods/reliability/limit_state.hpp"
#include "host/models/limit_state/limit_state_model.hpp"

namespace patina::detail {
namespace reliability {
namespace {

class FormulaLimitState final : public StandardLimitState {
 public:
  FormulaLimitState(formula::Graph graph, const Formula& given, std::span<const RangeRule> rules,
                    const RandomInputs& inputs, const Control& its_control)
      : StandardLimitState(inputs.dimension(), exact, its_control),
        inputs_(inputs),
        varying_(inputs.random) {
    const std::size_t count = inputs.variables.size() + inputs.processes.size();
    for (std::size_t i = inputs.variables.size(); i < count; ++i) varying_.push_back(i);
    const formula::Expr g{&graph, given.node};
    const auto input = [&](std::size_t i) {
      return graph.input(first_variable_input + static_cast<std::uint32_t>(i));
    };
    std::vector<formula::Expr> slopes, bends;
    formula::Differentiation along_direction;
    for (const std::size_t i : varying_) {
      along_direction.set(input(i), input(count + slopes.size()));
      slopes.push_back(derivative(g, input(i)));
    }
    bends.reserve(slopes.size());
    for (const formula::Expr slope : slopes) bends.push_back(along_direction(slope));
    value_ = formula::Tape({&g, 1});
    slopes_ = formula::Tape(slopes);
    bends_ = formula::Tape(bends);
    for (const Formula::RangeCheck& check : given.ranges) {
      const formula::Expr holds{&graph, check.holds};
      ranges_.emplace_back(formula::Tape({&holds, 1}), rules[check.rule]);
    }
  }

  std::optional<std::string> misuse_at(const Vector& u, double time) const override {
    for (const auto& [holds, rule] : ranges_) {
      if (holds(arguments(u, time))[0] == 0)
        return fmt::format("g {}. {}", rule.problem, rule.remedy);
    }
    return std::nullopt;
  }

  Vector gradient(const Vector& u, double time, double /*value*/) const override {
    const std::vector<double> at = arguments(u, time);
    return normals_by_coordinate(time).transpose() *
           vector_of(slopes_(at)).cwiseProduct(law_slopes(u, at).col(0));
  }

  Square hessian(const Vector& u, double time) const override {
    std::vector<double> at = arguments(u, time);
    const Eigen::MatrixX2d laws = law_slopes(u, at);
    const std::size_t first_direction = at.size();
    at.resize(first_direction + varying_.size());
    Square in_normals = vector_of(slopes_(at)).cwiseProduct(laws.col(1)).asDiagonal();
    for (Eigen::Index i = 0; i < laws.rows(); ++i) {
      double& along = at[first_direction + static_cast<std::size_t>(i)];
      along = laws(i, 0);
      in_normals.col(i) += vector_of(bends_(at)).cwiseProduct(laws.col(0));
      along = 0;
    }
    const Eigen::MatrixXd normals = normals_by_coordinate(time);
    return normals.transpose() * in_normals * normals;
  }

 private:
  static Vector vector_of(const std::vector<double>& values) {
    return Eigen::Map<const Vector>(values.data(), std::ssize(values));
  }

  double value(const Vector& u, double time) const override {
    return value_(arguments(u, time))[0];
  }

  std::vector<double> arguments(const Vector& u, double time) const {
    std::vector<double> values = Realisation(inputs_, span_of(u)).values(time);
    values.insert(values.begin(), {time, time});
    return values;
  }

  /// Of each varying input against the normal variable behind it: the slope, and the bend.
  Eigen::MatrixX2d law_slopes(const Vector& u, const std::vector<double>& at) const {
    Eigen::MatrixX2d slopes(std::ssize(varying_), 2);
    for (std::size_t i = 0; i < inputs_.random.size(); ++i) {
      const auto [slope, bend] =
          slopes_at_normal(inputs_.variables[varying_[i]].law, inputs_.normal_behind(i, span_of(u)),
                           at[first_variable_input + varying_[i]]);
      slopes.row(static_cast<Eigen::Index>(i)) << slope, bend;
    }
    for (Eigen::Index row = std::ssize(inputs_.random); const Process& process : inputs_.processes)
      slopes.row(row++) << process.sd, 0;
    return slopes;
  }

  /// The normal variables are linear in the coordinates.
  Eigen::MatrixXd normals_by_coordinate(double time) const {
    Eigen::MatrixXd rows = Eigen::MatrixXd::Identity(std::ssize(varying_), dimension);
    for (std::size_t i = 0; i < inputs_.factor.size(); ++i)
      rows.row(static_cast<Eigen::Index>(i)).head(std::ssize(inputs_.factor)) =
          vector_of(inputs_.factor[i]);
    for (Eigen::Index row = std::ssize(inputs_.random), first = row;
         const Process& process : inputs_.processes) {
      const Vector modes = vector_of(process.modes(time));
      rows.row(row).setZero();
      rows.row(row++).segment(first, modes.size()) = modes;
      first += modes.size();
    }
    return rows;
  }

  const RandomInputs& inputs_;
  std::vector<std::size_t> varying_;
  std::vector<std::pair<formula::Tape, RangeRule>> ranges_;
  formula::Tape value_, slopes_;
  formula::Tape
      bends_;  ///< the slopes' rates of change along a direction, which follows the inputs
};

}  // namespace

}  // namespace reliability

std::unique_ptr<reliability::StandardLimitState> LimitStateModel::in_standard_space(
    const RandomInputs& inputs, const Control& control) const {
  return std::make_unique<reliability::FormulaLimitState>(*spec_.graph, parts_.g, spec_.ranges,
                                                          inputs, control);
}

}  // namespace patina::detail
