// Samples the jump chains of a model from formulas, in double precision.
#include <algorithm>

#include "host/base/parallel.hpp"
#include "host/models/pdmp/host_program.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t formula_chain_stream = 0xC4A1'F000'0000'0000;
constexpr std::size_t chains_per_task = 2048;

/// The chain is Markov, so each layer resumes from the states of the last, with a seed of its own.
class FormulaChains final : public JumpChains {
 public:
  FormulaChains(const PdmpSpec& spec, const Output& output, double typical_length,
                const Control& control)
      : horizon_(horizon_of(output)),
        max_jumps_(spec.max_jumps),
        shows_time_(spec.uses_time || output.horizon),
        typical_length_(typical_length),
        control_(control) {
    for (const PdmpSpec::Variable& variable : spec.variables) roles_.push_back(variable.role);
    formula::Stepper first(spec, Precision::float64);
    first.additions.at_once = {first.ending(first.machine.always(), 0, 0)};
    first.additions.reported = first.dates_passed;
    starting_ = std::make_unique<HostProgram>(first);

    formula::Stepper later(spec, Precision::float64);
    const formula::Expr is_new = add_stay_flag(later), left = later.machine.new_field();
    later.additions.start = formula::Additions::resumed;
    later.additions.at_start.set(is_new, 0);
    later.additions.failure_cause = 1;
    later.additions.after_jumps = {
        later.ending(is_new && left <= 1, later.motion.time, 0),
        {is_new, later.settle, formula::Frame().set(is_new, 0).set(left, left - 1)}};
    later.additions.reported = later.dates_passed;
    advancing_ = std::make_unique<HostProgram>(later);

    fields_ = {time_input};
    for (const auto* group : {&later.motion.variables, &later.dates_passed})
      std::ranges::transform(*group, std::back_inserter(fields_), formula::field_number);
  }

  double typical_length() const override { return typical_length_; }

  ChainLayer start(std::size_t count, std::uint64_t seed) override {
    seed_ = seed ^ formula_chain_stream;
    states_.assign(count * fields_.size(), 0);
    jumps_ = 0;
    return next_layer(*starting_, 0);
  }

  ChainLayer advance(std::uint32_t jumps) override {
    jumps_ += jumps;
    return jumps_ > max_jumps_ + jumps ? ChainLayer() : next_layer(*advancing_, jumps);
  }

 private:
  ChainLayer next_layer(const HostProgram& program, std::uint32_t jumps) {
    const std::size_t width = fields_.size(), count = states_.size() / width;
    const std::size_t dimension = width + (shows_time_ ? 1 : 0);
    ChainLayer layer{dimension, std::vector<std::int32_t>(count),
                     std::vector<double>(count * dimension)};
    seed_ += std::uint64_t{1} << 32;
    parallel_for(
        control_, (count + chains_per_task - 1) / chains_per_task, 1, [&](std::size_t task) {
          const std::size_t first = task * chains_per_task;
          program.run(
              {seed_, horizon_}, {first, std::min(chains_per_task, count - first)},
              [&](Channel, std::size_t path, std::span<const double> end) {
                program.throw_if_fault(end);
                take(end, first + path, layer);
              },
              [&](std::size_t path, std::uint32_t field) -> double {
                const auto place =
                    static_cast<std::size_t>(std::ranges::find(fields_, field) - fields_.begin());
                return place < width ? states_[(first + path) * width + place] : jumps;
              });
        });

    std::size_t alive = 0;
    for (std::size_t row = 0; row < count; ++row) {
      if (layer.modes[row] == ChainLayer::failed) continue;
      for (std::size_t i = 0; i < width; ++i) states_[alive++] = states_[row * width + i];
    }
    states_.resize(alive);
    return layer;
  }

  /// A chain that passes the horizon is given a failure far beyond it.
  void take(std::span<const double> end, std::size_t row, ChainLayer& layer) {
    if (end[end_time] < 0) {
      throw ComputationError(
          "a sampled path ran out of steps. Raise model.max_steps, or set a shorter "
          "output.horizon.");
    }
    double* const state = &states_[row * fields_.size()];
    double* const point = &layer.points[row * layer.dimension];
    point[layer.dimension - 1] = std::min(end[end_time] - state[0], 2 * horizon_);
    if (end[end_cause] > 0 || end[end_time] == censored_time) {
      layer.modes[row] = ChainLayer::failed;
      return;
    }
    std::ranges::copy(end.subspan(formula::end_age), state);
    std::ranges::copy(end.last(layer.dimension - 1), point);
    // A cell holds paths with like times left on their clocks.
    for (double* value = point + (shows_time_ ? 1 : 0); const auto role : roles_) {
      if (role == PdmpSpec::Variable::clock) *value = *value < infinity ? *value - state[0] : 0;
      if (role == PdmpSpec::Variable::tally) *value = 0;
      ++value;
    }
  }

  double horizon_;
  std::int64_t max_jumps_;
  bool shows_time_;
  double typical_length_;
  const Control& control_;
  std::unique_ptr<HostProgram> starting_, advancing_;
  std::vector<std::uint32_t>
      fields_;  ///< of a state: the time, the variables, and the dates passed
  std::vector<PdmpSpec::Variable::VariableRole> roles_;
  std::vector<double> states_;  ///< of the live chains
  std::uint64_t seed_ = 0;
  std::int64_t jumps_ = 0;
};

}  // namespace

std::unique_ptr<JumpChains> PdmpModel::jump_chains(const Output& output, double typical_length,
                                                   const Control& control) const {
  return std::make_unique<FormulaChains>(spec_, output, typical_length, control);
}

}  // namespace patina::detail
