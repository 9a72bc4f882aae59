// RODAS, the L-stable Rosenbrock method of order 4(3) of Hairer and Wanner (1996). Each stage
// solves
//
//     (1 / gamma - h J) k = f(stage) + the sum of c k over the earlier stages + h d df/dt
#include <algorithm>
#include <map>
#include <numeric>
#include <span>
#include <unordered_map>

#include "host/models/pdmp/stepping/checks.hpp"
#include "host/models/pdmp/stepping/ode_steps.hpp"
#include "patina/error.hpp"

namespace patina::detail::formula {
namespace {

constexpr double diagonal_weight = 0.25;

struct RosenbrockStage {
  double time, drift;
  std::array<double, 5> to_state, to_slope;
};

constexpr std::array<RosenbrockStage, 6> rosenbrock_stages{{
    {0, 0.25, {}, {}},
    {0.386, -0.1043, {1.544}, {-5.6688}},
    {0.21,
     0.1035,
     {0.9466785280815826, 0.2557011698983284},
     {-2.430093356833875, -0.2063599157091915}},
    {0.63,
     -0.0362,
     {3.314825187068521, 2.896124015972201, 0.9986419139977817},
     {-0.1073529058151375, -9.594562251023355, -20.47028614809616}},
    {1,
     0,
     {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
     {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160}},
    {1,
     0,
     {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1},
     {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
      -6.058818238834054}},
}};

/// Of a and b in the interpolant y + h u (mean + (1 - u) (a + u b)).
constexpr std::array<double, 5> bow_weights{10.12623508344586, -7.487995877610167,
                                            -34.80091861555747, -7.992771707568823,
                                            1.025137723295662};
constexpr std::array<double, 5> twist_weights{-0.6762803392801253, 6.087714651680015,
                                              16.43084320892478, 24.76722511418386,
                                              -6.594389125716872};

/// For the Jacobian's entries and the products that factor it.
constexpr std::size_t most_matrix_work = 40'000;

Expr combined(const std::array<double, 5>& weights, std::span<const Expr> slopes, Expr sum) {
  for (std::size_t i = 0; i < std::min(slopes.size(), weights.size()); ++i)
    sum = sum + weights.at(i) * slopes[i];
  return sum;
}

/// Where a slope is infinite, as that of a root at 0 is, the control of the error must do.
Expr finite_or_zero(Expr slope) { return select(Checks::is_finite(slope), slope, 0); }

/// The LU factors of 1 / gamma - h J, without its zeros. There is no pivoting: a small pivot shows
/// as a large error, and a shorter step makes the diagonal dominant.
class StageMatrix {
 public:
  StageMatrix(const OdeSystem& system, Expr length) : rows_(system.variables.size()) {
    const std::vector<std::vector<std::size_t>> pattern = pattern_of(system);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      std::map<std::size_t, Expr>& row = rows_[ranks_[i]];
      for (const std::size_t j : pattern[i])
        row[ranks_[j]] =
            -(length * finite_or_zero(derivative(system.derivatives[i], system.variables[j])));
      Expr& diagonal = row.try_emplace(ranks_[i], length.graph->constant(0)).first->second;
      diagonal = diagonal + 1 / diagonal_weight;
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) eliminate(i);
  }

  std::vector<Expr> solve(const std::vector<Expr>& right) const {
    std::vector<Expr> x(right.size()), solution(right.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[ranks_[i]] = right[i];
    for (std::size_t i = 0; i < x.size(); ++i) {
      for (auto entry = rows_[i].begin(); entry->first < i; ++entry)
        x[i] = x[i] - entry->second * x[entry->first];
    }
    for (std::size_t i = x.size(); i-- > 0;) {
      for (auto entry = rows_[i].rbegin(); entry->first > i; ++entry)
        x[i] = x[i] - entry->second * x[entry->first];
      x[i] = x[i] * rows_[i].at(i);
    }
    for (std::size_t i = 0; i < x.size(); ++i) solution[i] = x[ranks_[i]];
    return solution;
  }

 private:
  void count_work() {
    if (++work_ <= most_matrix_work) return;
    throw InputError(
        "model.integrator: too many variables act on each other for Rosenbrock's method. Leave out "
        "this key.");
  }

  /// The variables that each derivative uses. Those with the fewest links are ranked first, which
  /// keeps the factors sparse.
  std::vector<std::vector<std::size_t>> pattern_of(const OdeSystem& system) {
    std::unordered_map<NodeId, std::size_t> places;
    for (const Expr variable : system.variables) places.emplace(variable.id, places.size());
    std::vector<std::vector<std::size_t>> pattern(rows_.size());
    std::vector<std::size_t> links(rows_.size()), order(rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      for (const Expr part : ancestry({&system.derivatives[i], 1})) {
        const auto found = places.find(part.id);
        if (found == places.end()) continue;
        count_work();
        ++links[i], ++links[pattern[i].emplace_back(found->second)];
      }
    }
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return links[i]; });
    ranks_.resize(order.size());
    for (std::size_t rank = 0; rank < order.size(); ++rank) ranks_[order[rank]] = rank;
    return pattern;
  }

  /// Leaves the multipliers left of the diagonal, and on it the pivot's inverse.
  void eliminate(std::size_t i) {
    std::map<std::size_t, Expr>& row = rows_[i];
    for (auto entry = row.begin(); entry->first < i; ++entry) {
      const std::map<std::size_t, Expr>& above = rows_[entry->first];
      const Expr multiplier = entry->second = entry->second * above.at(entry->first);
      for (auto other = above.upper_bound(entry->first); other != above.end(); ++other) {
        count_work();
        Expr& own = row.try_emplace(other->first, multiplier.graph->constant(0)).first->second;
        own = own - multiplier * other->second;
      }
    }
    row.at(i) = 1 / row.at(i);
  }

  std::vector<std::map<std::size_t, Expr>> rows_;  ///< by rank, as their columns are
  std::vector<std::size_t> ranks_;
  std::size_t work_ = 0;
};

/// A stiff variable ends a step where it should, however it got there. But events are found on the
/// interpolant, so its defect at this share of the step counts as an error too.
std::vector<Expr> errors_within(double share, const OdeSystem& system, const StageMatrix& matrix,
                                std::span<const std::array<Expr, 3>> interpolants, Expr length) {
  Frame state = system.others_at(share * length);
  for (std::size_t i = 0; const auto& [mean, bow, twist] : interpolants) {
    const Expr from = system.variables[i++];
    state.set(from, from + share * length * (mean + (1 - share) * (bow + share * twist)));
  }
  std::vector<Expr> defects;
  for (const auto& [mean, bow, twist] : interpolants) {
    const Expr slope = mean + (1 - 2 * share) * bow + share * (2 - 3 * share) * twist;
    defects.push_back(state(system.derivatives[defects.size()]) - slope);
  }
  return matrix.solve(defects);
}

}  // namespace

std::vector<OdeStep> rosenbrock_step(const OdeSystem& system, Expr length) {
  const StageMatrix matrix(system, length);
  const Expr zero = length.graph->constant(0);
  std::vector<OdeStep> steps(system.variables.size());
  std::vector<std::vector<Expr>> slopes(steps.size());
  for (const auto& [time, drift, to_state, to_slope] : rosenbrock_stages) {
    Frame state = time == 0 ? Frame() : system.others_at(time * length);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      steps[i].mean = combined(to_state, slopes[i], zero);
      state.set(system.variables[i],
                steps[i].stages.emplace_back(system.variables[i] + length * steps[i].mean));
    }
    std::vector<Expr> right;
    for (const Expr derivative : system.derivatives) {
      const Expr own =
          state(derivative) + drift * (length * finite_or_zero(system.drift(derivative)));
      right.push_back(combined(to_slope, slopes[right.size()], own));
    }
    for (std::size_t i = 0; const Expr slope : matrix.solve(right)) slopes[i++].push_back(slope);
  }

  std::vector<std::array<Expr, 3>> interpolants;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const Expr mean = steps[i].mean + slopes[i].back();
    const Expr bow = combined(bow_weights, slopes[i], zero),
               twist = combined(twist_weights, slopes[i], zero);
    interpolants.push_back({mean, bow, twist});
    steps[i].mean = mean;
    steps[i].end = system.variables[i] + length * mean;
    steps[i].late = mean - bow - twist;
    steps[i].cubic = {mean + bow, mean + (bow + 2 * twist) * (1.0 / 3),
                      mean + (twist - bow) * (1.0 / 3), steps[i].late};
  }
  const std::vector<Expr> early = errors_within(0.3, system, matrix, interpolants, length),
                          later = errors_within(0.7, system, matrix, interpolants, length);
  for (std::size_t i = 0; i < steps.size(); ++i)
    steps[i].estimate = length * (abs(slopes[i].back()) + 0.5 * (abs(early[i]) + abs(later[i])));
  return steps;
}

}  // namespace patina::detail::formula
