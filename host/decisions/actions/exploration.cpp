#include "host/decisions/actions/exploration.hpp"

#include <algorithm>

#include "host/base/parallel.hpp"
#include "host/decisions/actions/policy.hpp"
#include "host/math/random_stream.hpp"
#include "kernels/core/leg.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;

constexpr std::size_t walker_groups = 8;
constexpr Index walkers = 128;
constexpr int most_walker_steps = 4000;
constexpr double least_zeal = 1e-3, costs_of_a_stay = 50, restart_share = 0.25, endless = 1e18;
constexpr double disobedience = 0.02;  // of a walker that follows a rule

class Walkers {
 public:
  Walkers(const ActedModel& model, const StayRunner& runner, double most_cost, std::uint64_t seed,
          const RoughRule* rule = nullptr)
      : model_(model),
        rule_(rule),
        runner_(runner),
        rows_(runner.rows),
        most_cost_(most_cost),
        random_(seed, RandomStream::sampling),
        states_(runner.new_states(walkers, random_())) {}

  /// Until it has so many states, and the walkers have had two lives each. It keeps a fair sample.
  void walk(Index count, const Control& control) {
    kept.resize(rows_.count, count);
    for (int steps = 0; seen_ < count || (lives < 2 * walkers && steps < most_walker_steps);
         ++steps) {
      throw_if_stopped(control);
      for (const auto& state : states_.colwise()) {
        const Index place =
            seen_ < count ? seen_
                          : static_cast<Index>(random_.uniform() * static_cast<double>(seen_ + 1));
        if (place < count) kept.col(place) = state;
        ++seen_;
      }
      step(), stays += walkers;
    }
  }

  WholeStates kept;
  double lives = 0, time = 0, rise = 0, stays = 0;

 private:
  double calendar(const WholeStates& states, Index i) const {
    return states(rows_.born, i) + states(rows_.age, i);
  }

  void step() {
    runner_.stratify(states_, random_());
    for (Index i = 0; i < walkers; ++i) {
      states_(rows_.most_exposure, i) = random_.exponential(),
                                   states_(rows_.most_cost, i) = most_cost_;
      states_(rows_.longest, i) = model_.horizon ? *model_.horizon - calendar(states_, i) : endless;
    }
    const std::uint64_t seed = random_();
    const WholeStates alone = runner_.run(states_, seed);
    const Eigen::RowVectorXd orders = plan_actions(alone);
    WholeStates ends = runner_.run(states_, seed);
    const Eigen::RowVectorXd jumped = ends.row(rows_.jumped), renewals = ends.row(rows_.renewals);
    std::vector<Index> anew;
    for (Index i = 0; i < walkers; ++i) {
      const double stay = calendar(ends, i) - calendar(states_, i);
      const bool is_endless = stay >= endless / 2,
                 is_over = model_.horizon && calendar(ends, i) >= *model_.horizon * (1 - 1e-9);
      const bool is_discounted =
          orders[i] < 0 && jumped[i] == 0 &&
          random_.uniform() * ends(rows_.exposure, i) < restart_share * model_.discount_rate * stay;
      // With a horizon, late states must be sampled too.
      if (is_endless || is_over || (is_discounted && !model_.horizon)) anew.push_back(i);
      if (!is_endless) time += stay;
      const double change = ends(rows_.progress, i) - states_(rows_.progress, i);
      if (jumped[i] == 0 && change != 0) rise += std::copysign(1, change);
    }
    runner_.clear(ends);
    for (Index i = 0; i < walkers; ++i)
      ends(rows_.order, i) = jumped[i] > 0 || std::ranges::count(anew, i) > 0 ? 0 : orders[i];
    ends.row(rows_.longest).setZero();
    states_ = runner_.run(ends, random_());
    // One that found no jump to make is in the middle of a stay.
    for (Index i = 0; i < walkers; ++i) {
      if (states_(rows_.order, i) < 0) anew.push_back(i);
    }
    states_(Eigen::indexing::all, anew) = runner_.new_states(std::ssize(anew), random_());
    lives += static_cast<double>(anew.size()) + renewals.sum() + states_.row(rows_.renewals).sum();
    runner_.clear(states_);
    states_.row(rows_.stay).setZero();
  }

  /// A renewal leads to no new states, so it is seldom taken if anything else can be.
  std::size_t random_action() {
    std::size_t action = 0;
    for (int tries = 0; tries == 0 || (tries < 5 && !model_.actions[action].effect); ++tries)
      action =
          static_cast<std::size_t>(random_.uniform() * static_cast<double>(model_.actions.size()));
    return action;
  }

  CellOrder order_of(Index walker, double stay) {
    if (rule_ != nullptr) {
      CellOrder order = rule_->order_in(model_, rows_, states_.col(walker).data());
      order.delay *= 0.7 + 0.6 * random_.uniform();
      if (random_.uniform() > disobedience) return order;
    } else if (random_.uniform() >
               std::pow(least_zeal, (static_cast<double>(walker) + 0.5) / walkers)) {
      return {};
    }
    // Some act at once, and some at the last moment.
    return {.delay = stay * std::clamp(1.5 * random_.uniform() - 0.4, 0.0, 0.999),
            .action = static_cast<std::int64_t>(random_action())};
  }

  /// Cuts some of these stays short. Returns each one's order for its end.
  Eigen::RowVectorXd plan_actions(const WholeStates& alone) {
    Eigen::RowVectorXd orders = Eigen::RowVectorXd::Constant(walkers, -1);
    for (Index i = 0; i < walkers; ++i) {
      const double stay = calendar(alone, i) - calendar(states_, i);
      auto [level, delay, action] = order_of(i, stay);
      if (delay >= stay || (stay >= endless / 2 && delay > endless * 1e-6)) continue;
      if (model_.every) delay += wait_for_inspection(calendar(states_, i) + delay, *model_.every);
      if (delay >= stay) continue;
      states_(rows_.longest, i) = delay;
      orders[i] = static_cast<double>(1 + action);
    }
    return orders;
  }

  const ActedModel& model_;
  const RoughRule* rule_;
  const StayRunner& runner_;
  const StayRunner::StateRows& rows_;
  const double most_cost_;
  RandomStream random_;
  WholeStates states_;
  Index seen_ = 0;
};

/// Of any action, on a new structure.
double dearest_action(const ActedModel& model, const StayRunner& runner) {
  WholeStates states = runner.new_states(std::ssize(model.actions), 1);
  for (Index i = 0; i < states.cols(); ++i)
    states(runner.rows.order, i) = static_cast<double>(i + 1);
  return runner.run(states, 1).row(runner.rows.paid).maxCoeff();
}

}  // namespace

ExploredStates explore(const ActedModel& model, const StayRunner& runner, std::size_t count,
                       std::uint64_t seed, const Control& control) {
  const double dearest = dearest_action(model, runner);
  ExploredStates found{
      .states = {},
      .most_cost = model.discount_rate == 0 && dearest > 0 ? costs_of_a_stay * dearest : HUGE_VAL,
      .dearest = dearest};
  std::vector<std::unique_ptr<Walkers>> groups(walker_groups);
  const auto each = static_cast<Index>(count / walker_groups);
  parallel_for(control, groups.size(), 1, [&](std::size_t i) {
    groups[i] = std::make_unique<Walkers>(model, runner, found.most_cost, mixed(seed, i));
    groups[i]->walk(each, control);
  });
  found.states.resize(runner.rows.count, each * std::ssize(groups));
  double lives = 0, time = 0, rise = 0, stays = 0;
  for (Index first = 0; const auto& group : groups) {
    found.states.middleCols(first, each) = group->kept, first += each;
    lives += group->lives, time += group->time, rise += group->rise, stays += group->stays;
  }
  found.life = time / std::max(lives, double{walker_groups * walkers});
  found.stays = 1 + stays / std::max(lives, double{walker_groups * walkers});
  found.direction = rise < 0 ? -1 : 1;
  if (!(found.life > 0))
    throw InputError(
        "with no action, nothing ever happens in this model or costs anything; or else it fails at "
        "once. So there is nothing to maintain.");
  return found;
}

void explore_along(const RoughRule& rule, const ActedModel& model, const StayRunner& runner,
                   std::uint64_t seed, const Control& control, ExploredStates& explored) {
  const Index each = explored.states.cols() / Index{walker_groups};
  parallel_for(control, walker_groups / 2, 1, [&](std::size_t i) {
    Walkers group(model, runner, explored.most_cost, mixed(seed, i), &rule);
    group.walk(each, control);
    explored.states.middleCols(static_cast<Index>(i) * each, each) = group.kept;
  });
}

}  // namespace patina::detail
