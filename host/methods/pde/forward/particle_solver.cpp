// Refines the particle solution, and estimates its error.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/control.hpp"
#include "host/base/words.hpp"
#include "host/methods/pde/forward/solvers.hpp"
#include "host/methods/pde/forward/sweep.hpp"

namespace patina::detail::pde {
namespace {

constexpr double first_nodes = 64;

/// Times the standard error among the shifts. Student's t with 7 degrees of freedom passes it with
/// probability 0.015.
constexpr double error_factor = 3.2;

/// In operations, each of about 10 ns of a core.
constexpr double most_work = 1.2e10, cheap_work = 2e8, survey_work = 1.5e7;

/// While solves are cheap, a small probability is refined to this relative error.
constexpr double rare_ambition = 0.03;

constexpr const char* too_long =
    "its lives have too many jumps, or too stiff a flow, for the solver's limit on work";

/// The mean of the shifts' solutions, with its standard error.
struct ResolutionLevel {
  double nodes;
  SweepOutcome outcome;
  std::vector<Estimate> numbers{};
};

class ParticleSolver {
 public:
  ParticleSolver(const ProcessLayout& layout, ForwardQuestion question, const Control& control)
      : layout_(layout),
        question_(std::move(question)),
        control_(control),
        sheet_(layout, question_) {}

  ForwardSolution solve() {
    begin();
    solution_.estimates = levels_.back().numbers;
    for (Estimate& estimate : solution_.estimates) estimate.error *= error_factor;
    double nodes = 4 * first_nodes;
    while (nodes > levels_.back().nodes && add_level(nodes, work_limit())) {
      solution_.coarser.emplace_back(levels_.end()[-2].nodes, solution_.estimates);
      solution_.estimates = estimates();
      try_fewer_particles();
      report_progress(control_, "pde", std::min(1 / shortfall(false), 1.0));
      nodes = next_nodes();
    }
    if (levels_.size() < 2) throw TooLarge(too_long);
    const ResolutionLevel& finest = levels_.back();
    solution_.converged = shortfall(false) <= 1;
    solution_.ledger = finest.outcome.ledgers.front();
    solution_.grid = "nodes";
    solution_.sizes = {{"nodes", static_cast<std::uint64_t>(finest.nodes)},
                       {"particles", finest.outcome.particles},
                       {"modes", finest.outcome.efforts.size()}};
    solution_.details =
        fmt::format("up to {} at once, in {}", counted(finest.outcome.particles, "particle"),
                    counted(finest.outcome.efforts.size(), "mode"));
    return std::move(solution_);
  }

 private:
  double usual_work() const { return question_.effort * most_work; }
  double work_limit() const { return (question_.insists ? 5 : 1) * usual_work(); }

  /// If lives are too long to follow to their end, the curve is still worth having.
  void begin() {
    const double work = usual_work() / 10;
    if (add_level(first_nodes, work)) return;
    if (question_.end < HUGE_VAL) throw TooLarge(too_long);
    question_.end = question_.times.back();
    solution_.reaches_end = false;
    if (!add_level(first_nodes, work)) throw TooLarge(too_long);
  }

  /// Where all is smooth, few particles with many nodes each are best; where a threshold cuts
  /// through the cells, many particles are. A trial decides, while much refinement is still to
  /// come.
  void try_fewer_particles() {
    const double missed = shortfall(false), work = levels_.back().outcome.work;
    if (missed < 3 || levels_.back().nodes < 16 * first_nodes || work > usual_work() / 16 ||
        !has_quadrature())
      return;
    ResolutionLevel usual = std::move(levels_.back());
    levels_.pop_back();
    const double usual_spread = spread_of(usual);
    nodes_a_particle_ *= 3;
    if (add_level(usual.nodes, work_limit())) {
      if (spread_of(levels_.back()) * std::pow(levels_.back().outcome.work / work, 0.7) <
          0.9 * usual_spread) {
        solution_.estimates = estimates();
        return;
      }
      levels_.pop_back();
    }
    nodes_a_particle_ /= 3;
    levels_.push_back(std::move(usual));
  }

  /// The norm of its standard errors, each over what is allowed.
  double spread_of(const ResolutionLevel& level) const {
    double sum = 0;
    for (const auto& [i, allowed] : targets())
      sum += level.numbers[i].error > 0 ? std::pow(level.numbers[i].error / allowed, 4) : 0;
    return std::pow(sum, 0.25);
  }

  bool add_level(double nodes, double work) {
    const bool is_pictured = nodes <= 16 * first_nodes;
    const double step_tolerance = std::min(
        std::max(1e-3 * question_.tolerance * first_nodes / nodes, 1e-4 * question_.tolerance),
        1e-6);
    ResolutionLevel level{
        nodes, sweep(layout_, question_,
                     {nodes, lattice_shifts, step_tolerance, work,
                      is_pictured ? Picturing::values : Picturing::none, false, nodes_a_particle_,
                      levels_.empty() ? 0 : bytes_a_node() * nodes,
                      levels_.empty() ? ModeEfforts() : levels_.back().outcome.efforts},
                     control_)};
    work_ += level.outcome.work;
    if (!level.outcome.is_whole) return false;
    if (is_pictured)
      solution_.laws = std::exchange(level.outcome.samples, {}).laws(layout_, question_);
    std::vector<std::vector<double>> solutions;
    solutions.reserve(lattice_shifts);
    for (const MassLedger& ledger : level.outcome.ledgers)
      solutions.push_back(sheet_.numbers_of(ledger));
    level.numbers = averaged(solutions);
    levels_.push_back(std::move(level));
    return true;
  }

  double bytes_a_node() const {
    return static_cast<double>(levels_.back().outcome.bytes) / levels_.back().nodes;
  }

  bool has_quadrature() const {
    return !layout_.random.empty() || !layout_.ageing.empty() ||
           std::ranges::any_of(layout_.draws, [](const DrawRule& rule) {
             return rule.is_continuous() || rule.kind == DrawRule::count;
           });
  }

  /// The spread among the shifts, of this level or as the last would have it; and so much of the
  /// change between them as that does not explain.
  std::vector<Estimate> estimates() const {
    const ResolutionLevel &fine = levels_.back(), &coarse = levels_.end()[-2];
    const double ratio = coarse.nodes / fine.nodes, lost = lost_mass(fine.outcome.ledgers.front());
    const double unseen = has_quadrature() ? 1 / (lattice_shifts * fine.nodes) : 0;
    std::vector<Estimate> all = fine.numbers;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto [value, spread] = fine.numbers[i];
      const auto [earlier, earlier_spread] = coarse.numbers[i];
      const double change = std::isnan(earlier) ? 0
                                                : std::abs(value - earlier) -
                                                      2.5 * std::hypot(spread, earlier_spread);
      double& error = all[i].error =
          error_factor *
              std::max(spread, std::isnan(earlier) ? 0 : earlier_spread * std::pow(ratio, 1.25)) +
          std::max(change, 0.0);
      if (sheet_.is_probability(i)) {
        // A probability moves in steps of a node's mass, which all the shifts may share by chance.
        // And where few nodes or none have failed, they may have missed a part.
        const double smaller = std::max(std::min(value, 1 - value), 0.0),
                     rounding = integration_error() * smaller;
        if (std::abs(value - earlier) > rounding + lost)
          error = std::max(error, std::min({unseen, smaller / 10, step_of(i)}));
        error += lost + (error >= smaller / 3 - 1e-12 ? unseen : 0) +
                 (has_quadrature() ? rounding : 0) + 1e-13 * value;
      } else {
        error += (integration_error() + 10 * lost / alive_for(i)) * size_of(i);
      }
    }
    return all;
  }

  /// Of a small probability on the curve: the part of it that is due to the heaviest node.
  double step_of(std::size_t i) const {
    if (i >= sheet_.first_mode || levels_.back().numbers[i].value > rare_ambition) return 1;
    double heaviest = 0;
    for (const MassLedger& ledger : levels_.back().outcome.ledgers)
      heaviest = std::max(heaviest, std::ranges::max(std::span(ledger.heaviest).first(i + 1)));
    return heaviest / lattice_shifts;
  }

  /// A bound, from the tolerance of the steps.
  double integration_error() const { return 1e-3 * question_.tolerance; }

  double alive_for(std::size_t i) const {
    return i == sheet_.mean
               ? 1
               : levels_.back().outcome.ledgers.front().alive[(i - sheet_.first_observed) /
                                                              layout_.observed.size()];
  }

  /// What the error of a mean is relative to.
  double size_of(std::size_t i) const {
    if (i == sheet_.mean) return levels_.back().numbers[i].value;
    return levels_.back().outcome.ledgers.front().observed_sizes[i - sheet_.first_observed] /
           alive_for(i);
  }

  /// The largest error, over what is allowed.
  double shortfall(bool is_ambitious) const {
    double worst = 0;
    for (auto [i, allowed] : targets()) {
      const auto [value, error] = solution_.estimates[i];
      if (is_ambitious && value > 0 && sheet_.is_probability(i))
        allowed = std::min(allowed, rare_ambition * value);
      if (error > 0) worst = std::max(worst, error / allowed);
    }
    return worst;
  }

  /// The numbers that the tolerance is for, each with the error that it allows.
  std::vector<std::pair<std::size_t, double>> targets() const {
    std::vector<std::pair<std::size_t, double>> all;
    const auto hold = [&all](std::size_t i, double allowed) { all.emplace_back(i, allowed); };
    const double tolerance = question_.tolerance;
    const bool may_fail = !layout_.failures.empty(), has_end = may_fail && solution_.reaches_end;
    for (std::size_t i = 0; i < sheet_.first_mode && may_fail; ++i) {
      if (std::ranges::binary_search(question_.asked, question_.times[i]))
        hold(i, curve_leeway * tolerance);
    }
    for (std::size_t i = sheet_.first_mode; i < sheet_.first_observed && has_end; ++i)
      hold(i, (layout_.failures.size() > 1 ? 1 : curve_leeway) * tolerance);
    if (has_end && (question_.end < HUGE_VAL || solution_.estimates[sheet_.survival].value == 0))
      hold(sheet_.mean, tolerance * size_of(sheet_.mean));
    for (std::size_t i = sheet_.first_observed; i < sheet_.mean; ++i)
      hold(i, curve_leeway * tolerance * yardstick_of(i) / alive_for(i));
    return all;
  }

  /// The largest size of an observed value at any time; for a probability, 1.
  double yardstick_of(std::size_t i) const {
    const std::size_t formulas = layout_.observed.size(),
                      formula = (i - sheet_.first_observed) % formulas;
    const Op op = layout_.nodes[layout_.observed[formula]].op;
    double largest = op == Op::negate || (op >= Op::less && op <= Op::either) ? 1 : 0;
    for (std::size_t k = sheet_.first_observed + formula; k < sheet_.mean; k += formulas)
      largest = std::max(largest, size_of(k));
    return largest;
  }

  /// The error falls about as the nodes to the power 0.8. No more than the last means that it is
  /// done.
  double next_nodes() const {
    const SweepOutcome& last = levels_.back().outcome;
    for (const auto& [message, mass] : last.ledgers.front().lapsed) {
      if (mass > tolerated_lapse) return 0;
    }
    const bool is_met = shortfall(false) <= 1;
    if (is_met && shortfall(true) <= 1) return 0;
    // An error that is inherited from a far coarser level goes with the next one, however near.
    const double own =
        is_met ? shortfall(true)
               : std::min(shortfall(false), 1.5 * error_factor * spread_of(levels_.back()));
    const double needed = std::pow(own, 1.25);
    // A tolerance that is out of reach is not worth all the work.
    const double limit = is_met                                  ? cheap_work
                         : needed * last.work > 2 * work_limit() ? usual_work() / 3
                                                                 : work_limit();
    const double room = 0.8 * most_bytes / static_cast<double>(fewest_at_once(layout_, question_));
    const double affordable = std::min((limit - work_) / last.work,
                                       std::min(room / bytes_a_node(), 1e7) / levels_.back().nodes);
    const double wanted = needed > 12 ? 6 : std::max(1.5 * needed, 2.0);
    return affordable < 2 ? 0 : std::round(levels_.back().nodes * std::min(wanted, affordable));
  }

  const ProcessLayout& layout_;
  ForwardQuestion question_;
  const Control& control_;
  AnswerSheet sheet_;
  std::vector<ResolutionLevel> levels_;
  ForwardSolution solution_;
  double work_ = 0, nodes_a_particle_ = SweepPlan().nodes_a_particle;
};

}  // namespace

void survey(const ProcessLayout& layout, const ForwardQuestion& question, const Control& control) {
  const auto core = std::span(layout.columns).first(layout.first_passenger).subspan(1);
  const auto continuous =
      static_cast<std::size_t>(std::ranges::count_if(core, &StateColumn::is_continuous));
  for (const double nodes : {6.0, first_nodes}) {
    if (continuous > most_dimensions)
      sweep(layout, question, {nodes, 1, 1e-5, survey_work, Picturing::states}, control);
  }
  if (continuous < core.size())
    sweep(layout, question, {1, 1, 1e-4, 4 * survey_work, Picturing::none, true}, control);
}

ForwardSolution solve_by_particles(const ProcessLayout& layout, ForwardQuestion question,
                                   const Control& control) {
  return ParticleSolver(layout, std::move(question), control).solve();
}

}  // namespace patina::detail::pde
