// Shows a model from formulas to the maintenance solver, in double precision.
#include <algorithm>

#include "host/models/pdmp/host_program.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

constexpr std::uint64_t formula_life_stream = 0x57A1'F000'0000'0000;

/// A flow that has not reached a level in so many steps is taken never to.
constexpr std::int64_t most_steps_of_a_flow = 2000;

/// Its states have one mode.
class FormulaDegradation final : public Degradation {
 public:
  FormulaDegradation(const PdmpSpec& spec, const Formula& damage, double horizon)
      : horizon_(horizon), uses_time_(spec.uses_time) {
    compile_lives(spec, damage);
    PdmpSpec brief = spec;
    brief.max_steps = std::min(spec.max_steps, most_steps_of_a_flow);
    compile_flows(brief, damage);
  }

  std::size_t dimension() const override { return seen_.size() + 3; }
  bool uses_time() const override { return uses_time_; }
  bool ages_unseen() const override { return true; }

  void sample_lives(std::uint64_t seed, std::uint64_t first, std::size_t count,
                    StayLog& log) const override {
    std::vector<LoggedLife> lives(count, {{dimension()}});
    lives_->run({seed ^ formula_life_stream, horizon_}, {first, count},
                [&](Channel channel, std::size_t path, std::span<const double> values) {
                  if (channel == Channel::trace) return begin_stay(lives[path], values);
                  lives_->throw_if_fault(values);
                  const auto own = values.subspan(lives_->first_reported());
                  const bool failed = values[end_time] >= 0 && values[end_time] < censored_time;
                  end_stay(lives[path], values[formula::end_age], own[0], own[1],
                           failed ? SampledStay::failed : SampledStay::at_horizon);
                });
    for (const LoggedLife& life : lives) {
      for (std::size_t row = 0; row < life.log.size(); ++row) log.append(life.log, row);
    }
  }

  void damages_after(std::span<const float> state, std::span<double> delays) const override {
    if (!damage_flows_) return static_cast<void>(std::ranges::fill(delays, state[1]));
    follow(state, delays, delay_field_, [](std::span<const double> own, bool) { return own[0]; });
  }

  void delays_to(std::span<const float> state, std::span<double> levels) const override {
    if (!damage_flows_) return static_cast<void>(std::ranges::fill(levels, infinity));
    follow(state, levels, level_field_,
           [](std::span<const double> own, bool arrived) { return arrived ? own[1] : infinity; });
  }

 private:
  struct LoggedLife {
    StayLog log;
    double stay_began = 0;
  };

  static void end_stay(LoggedLife& life, double time, double peak, double damage,
                       std::int32_t next) {
    if (life.log.states.empty()) return;
    life.log.stays.push_back({static_cast<float>(time - life.stay_began), static_cast<float>(peak),
                              static_cast<float>(damage), next});
  }

  /// The values are the peak of the stay before, and the new state without its mode.
  static void begin_stay(LoggedLife& life, std::span<const double> values) {
    end_stay(life, values.back(), values[0], values[1], 0);
    life.stay_began = values.back();
    life.log.states.push_back(0);
    for (const double value : values.subspan(1))
      life.log.states.push_back(static_cast<float>(value));
  }

  void compile_lives(const PdmpSpec& spec, const Formula& given) {
    formula::Stepper stepper(spec, Precision::float64);
    formula::Machine& machine = stepper.machine;
    const Expr damage = stepper.of(given), peak = machine.new_field(),
               is_new = add_stay_flag(stepper);
    std::vector<Expr> values{peak, damage};
    values.insert(values.end(), stepper.seen.begin(), stepper.seen.end());
    values.push_back(stepper.motion.time);

    const formula::PhaseId report = machine.new_phase();
    formula::Checks checks(machine.graph, stepper.culprits);
    checks.finite(given, damage);
    machine[report].reports = {to_channel(machine.always(), Channel::trace, values)};
    machine[report].routes = {
        stepper.fault(machine.always(), checks),
        {machine.always(), stepper.settle, formula::Frame().set(is_new, 0).set(peak, damage)}};
    stepper.additions.at_start.set(peak, 0);
    stepper.additions.after_flowing.set(peak, formula::max(damage, peak));
    stepper.additions.after_jumps = {{is_new, report}};
    stepper.additions.reported = {peak, damage};
    lives_ = std::make_unique<HostProgram>(stepper);
  }

  void compile_flows(const PdmpSpec& spec, const Formula& given) {
    formula::Stepper stepper(spec, Precision::float64);
    formula::Machine& machine = stepper.machine;
    const Expr damage = stepper.of(given), time = stepper.motion.time;
    const Expr level = machine.new_field(), delay = machine.new_field(), date = machine.new_field();
    formula::Additions& additions = stepper.additions;
    additions.start = formula::Additions::resumed;
    additions.jumps = false;
    additions.failure_cause = 0;
    additions.at_start.set(date, time + delay);
    additions.guards = {level <= damage};
    additions.stops = {date};
    additions.before_jumps = {stepper.ending(level <= damage || date <= time, time, 1)};
    additions.reported = {damage, stepper.motion.stay};
    damage_flows_ = stepper.motion.varies(damage);
    std::ranges::transform(stepper.seen, std::back_inserter(seen_), formula::field_number);
    level_field_ = field_number(level);
    delay_field_ = field_number(delay);
    flows_ = std::make_unique<HostProgram>(stepper);
  }

  /// Each goal has a lane of its own, which starts with it in `goal_field`.
  template <class Read>
  void follow(std::span<const float> state, std::span<double> goals, std::uint32_t goal_field,
              Read read) const {
    flows_->run(
        {0, horizon_}, {0, goals.size()},
        [&](Channel, std::size_t path, std::span<const double> end) {
          goals[path] = read(end.subspan(flows_->first_reported()), end[end_cause] == 1);
        },
        [&](std::size_t path, std::uint32_t field) -> double {
          if (field == time_input) return state.back();
          if (const auto seen = std::ranges::find(seen_, field); seen != seen_.end())
            return state.begin()[first_variable_input + (seen - seen_.begin())];
          return field == goal_field ? goals[path] : infinity;
        });
  }

  std::vector<std::uint32_t> seen_;  ///< the fields of the variables in a state
  double horizon_;
  bool uses_time_;
  bool damage_flows_ = false;
  std::uint32_t level_field_ = 0, delay_field_ = 0;
  std::unique_ptr<HostProgram> lives_, flows_;
};

}  // namespace

std::unique_ptr<Degradation> PdmpModel::degradation(const StudyData& study) const {
  if (spec_.damage)
    return std::make_unique<FormulaDegradation>(spec_, *spec_.damage, horizon_of(study.output));
  throw InputError(study.source +
                   ": the model names no damage for the reward. Add to [model] a line such as: "
                   "damage = \"" +
                   spec_.variables.front().name + '"');
}

}  // namespace patina::detail
