#include "host/decisions/actions/policy_paths.hpp"

#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail {
namespace {

using formula::Expr;
using formula::Frame;

/// After so many actions at one instant, a rule waits.
constexpr double longest_streak = 50;

// A path ends at a renewal. With inspections, whose phase outlasts that, it first goes on for so
// many lives or times of discount; and one with no renewal is cut after the second number of each.
constexpr std::array<double, 2> path_lives{50, 1000}, path_discounts{6, 14};
constexpr double lives_of_stays = 5000, tolerated_length = 4;
constexpr std::uint64_t probing_paths = 32;

class PolicyWriter {
 public:
  PolicyWriter(formula::Stepper& stepper, const ManagedProcess& process, const ActedModel& model,
               const Relevance& relevance, const Policy& policy)
      : stepper_(stepper),
        machine_(stepper.machine),
        process_(process),
        every_(model.every),
        policy_(policy),
        progress_(relevance.progress ? stepper.of(*relevance.progress) : machine_.never()) {}

  void write(double soonest_end, double latest_end, double most_stays) {
    formula::Additions& additions = stepper_.additions;
    const Expr is_new = add_stay_flag(stepper_), born = field_of(stepper_, process_.born);
    additions.at_once = {stepper_.ending(
        equal(field_of(stepper_, process_.renewal), 1) && soonest_end <= calendar_, calendar_, 0)};
    process_.add_renewals(stepper_);
    additions.at_once.back().frame.set(served_, 0);
    additions.at_start.set(served_, 0)
        .set(streak_, 0)
        .set(visit_, every_.value_or(0))
        .set(action_, 0);
    for (Frame* const frame : {&additions.at_start, &additions.at_jump})
      frame->set(level_, HUGE_VAL).set(date_, HUGE_VAL);
    additions.after_flowing.set(streak_, 0);

    const Expr is_reached = level_ <= policy_.direction * progress_,
               is_due = is_reached || date_ <= time_;
    const Frame act = Frame()
                          .set(field_of(stepper_, process_.order), action_ + 1)
                          .set(served_, time_)
                          .set(streak_, streak_ + 1);
    additions.stops = {latest_end - born, every_ ? visit_ - born : date_};
    additions.after_jumps = {
        stepper_.ending(latest_end - born <= time_ || most_stays <= stepper_.stays, calendar_, 0),
        {is_new, write_lookup(), Frame().set(is_new, 0).set(node_, policy_.tree.root())}};
    if (!every_) {
      additions.guards = {is_reached};
      additions.after_jumps.push_back({is_due, stepper_.settle, act});
      return;
    }
    // A rounding must not put a due action off by a whole interval.
    const Expr is_visited = visit_ - born <= time_,
               is_nearly_due = level_ <= policy_.direction * progress_ + 1e-9 * abs(progress_) ||
                               date_ <= time_ + 1e-7 * *every_;
    additions.after_jumps.insert(
        additions.after_jumps.end(),
        {{is_visited && is_nearly_due, stepper_.settle, act},
         {is_visited, stepper_.settle, Frame().set(visit_, visit_ + *every_)}});
  }

 private:
  template <class Rows, class Member>
  Expr entry(const Rows& rows, Member member, Expr row) {
    std::vector<double> column;
    column.reserve(rows.size());
    for (const auto& one : rows) column.push_back(static_cast<double>(one.*member));
    return lookup(machine_.graph.store(column) + row);
  }

  /// Returns its first phase.
  formula::PhaseId write_lookup() {
    const formula::PhaseId descend = machine_.new_phase(), answer = machine_.new_phase();
    const Expr interval = machine_.graph.parameter(0, true),
               fixed_action = machine_.graph.parameter(1, false);
    const Expr follows = fixed_action < 0, may_act = streak_ < longest_streak, cell = -1 - node_;
    machine_[answer].routes = {
        {machine_.always(), stepper_.settle,
         Frame()
             .set(level_, select(follows && may_act, entry(policy_.orders, &CellOrder::level, cell),
                                 HUGE_VAL))
             .set(date_,
                  select(may_act,
                         select(follows, time_ + entry(policy_.orders, &CellOrder::delay, cell),
                                served_ + interval),
                         HUGE_VAL))
             .set(action_,
                  select(follows, entry(policy_.orders, &CellOrder::action, cell), fixed_action))}};
    if (policy_.tree.root() < 0) return answer;
    std::vector<Expr> coordinates{machine_.never()};
    for (const std::int32_t axis : policy_.axes) {
      coordinates.push_back(axis >= 0          ? field_of(stepper_, static_cast<std::size_t>(axis))
                            : axis == age_axis ? time_
                            : axis == progress_axis ? progress_
                            : axis == calendar_axis ? calendar_
                                                    : max(visit_ - calendar_, 0));
    }
    using Split = CellTree::Split;
    const auto part = [&](auto member) { return entry(policy_.tree.splits, member, node_); };
    const Expr next = select(at_place(coordinates, part(&Split::axis)) < part(&Split::threshold),
                             part(&Split::below), part(&Split::above));
    machine_[descend].routes = {{!follows, answer, Frame().set(node_, -1)},
                                {next < 0, answer, Frame().set(node_, next)},
                                {machine_.always(), descend, Frame().set(node_, next)}};
    return descend;
  }

  formula::Stepper& stepper_;
  formula::Machine& machine_;
  const ManagedProcess& process_;
  const std::optional<double> every_;
  const Policy& policy_;
  const Expr progress_, time_ = stepper_.motion.time,
                        calendar_ = field_of(stepper_, process_.born) + time_;
  const Expr level_ = machine_.new_field(), date_ = machine_.new_field(),
             action_ = machine_.new_field(), node_ = machine_.new_field();
  const Expr served_ = machine_.new_field(), streak_ = machine_.new_field();
  const Expr visit_ = machine_.new_field();  ///< the next inspection, by the calendar
};

}  // namespace

PolicyPaths::PolicyPaths(const StudyData& study, const Relevance& relevance, const Policy& policy,
                         const ExploredStates& explored, const SimulationOptions& options,
                         const Control& control)
    : model_(*study.actions) {
  const double rate = model_.discount_rate, life = explored.life;
  ManagedProcess process(model_, rate);
  const Expr running =
      model_.running_cost ? process.of(*model_.running_cost) : process.graph->constant(0);
  steady_cost_ = running.constant();
  if (!steady_cost_)
    process.spec.variables[process.paid].derivative = {
        model_.running_cost.value_or(Formula{}).place, "the running cost",
        (running * exp(-rate * (process.variable(process.born) + process.graph->input(time_input))))
            .id};
  process.spec.open_values = {HUGE_VAL, -1}, process.spec.time_scale = life;

  const auto time_of = [&](std::size_t i) {
    return model_.horizon.value_or(rate > 0 ? path_discounts.at(i) / rate
                                            : path_lives.at(i) * life);
  };
  const double soonest = model_.horizon || model_.every ? time_of(0) : 0;
  lives_a_path = 1 + soonest / life, typical_stays_ = explored.stays * lives_a_path;
  formula::Stepper stepper(process.spec, Precision::float64);
  PolicyWriter(stepper, process, model_, relevance, policy)
      .write(model_.horizon ? HUGE_VAL : soonest, time_of(1),
             model_.horizon ? HUGE_VAL : std::min(lives_of_stays * typical_stays_, 9e5));
  stepper.additions.reported = {field_of(stepper, process.paid)};
  for (std::size_t i = 0; i <= model_.actions.size(); ++i)
    stepper.additions.reported.push_back(field_of(stepper, process.first_count + i));
  stepper.additions.reported.push_back(stepper.stays);
  StudyData endless = study;
  endless.output = {.times = {}, .horizon = time_of(1)};
  paths_ = std::make_unique<PathValues>(stepper, endless, options, control);
}

/// For ever, the cost is a ratio over the renewals: that of a path to its discounted length.
PolicyValue PolicyPaths::value(std::optional<FixedInterval> fixed, std::uint64_t seed,
                               std::uint64_t paths) {
  const double rate = model_.discount_rate;
  const std::array parameters{fixed.value_or(FixedInterval{}).interval,
                              fixed ? static_cast<double>(fixed->action) : -1};
  const Experiment experiment{seed, 1e300, {}, parameters.data()};
  if (fixed) {
    const double stays = paths_->moments(
        experiment, probing_paths,
        [](const Eigen::MatrixXd& ends) { return Eigen::MatrixXd(ends.rightCols(1)); })(0, 1);
    const double share = std::min(tolerated_length * typical_stays_ / stays, 1.0);
    paths = std::max(static_cast<std::uint64_t>(share * static_cast<double>(paths)), probing_paths);
  }
  const Eigen::MatrixXd moments =
      paths_->moments(experiment, paths, [&](const Eigen::MatrixXd& ends) {
        Eigen::MatrixXd columns(ends.rows(), ends.cols() + 1);
        const Eigen::VectorXd discounted =
            rate > 0 ? Eigen::VectorXd(-(-rate * ends.col(0).array()).expm1() / rate) : ends.col(0);
        columns << discounted, ends;
        columns.col(2) += steady_cost_.value_or(0) * discounted;
        if (rate > 0) columns.col(0) *= rate;
        return columns;
      });
  if (!paths_->has_draws) paths = UINT64_MAX;
  PolicyValue found{ratio_of_means(moments, 3, model_.horizon ? 0 : 1, paths)};
  for (Eigen::Index count = 4; count + 1 < moments.cols(); ++count)
    found.counts.push_back(ratio_of_means(moments, count, model_.horizon ? 0 : 2, paths));
  return found;
}

}  // namespace patina::detail
