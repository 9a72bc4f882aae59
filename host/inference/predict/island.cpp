#include "host/inference/predict/island.hpp"

#include <algorithm>
#include <numeric>

#include "host/inference/predict/mover.hpp"
#include "host/math/random_stream.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Rows = std::vector<std::uint32_t>;

/// Below this share of effective members, they are resampled and moved.
constexpr double least_effective = 0.5;
constexpr int most_rounds = 8, most_replays = 600;
constexpr double wanted_acceptance = 0.3, useless_acceptance = 0.05;

Rows first_rows(std::size_t count) {
  Rows rows(count);
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

double effective_count(const Eigen::ArrayXd& log_weights) {
  const Eigen::ArrayXd weights = (log_weights - log_weights.maxCoeff()).exp();
  return std::pow(weights.sum(), 2) / weights.square().sum();
}

class Island {
 public:
  Island(const FilterTask& task, Population& members, std::uint64_t seed)
      : task_(task),
        program_(task.program),
        members_(members),
        random_(seed),
        on_host_(task.unknowns.uncertainty.cols() + std::ssize(task.unknowns.variables)),
        taped_(static_cast<Index>(program_.tape_length)) {}

  IslandOutcome run() {
    start();
    for (std::size_t next = 0; next < task_.past; ++next) {
      if (!take_sighting(next)) return {.foresights = std::move(outcome_.foresights)};
    }
    outcome_.log_evidence = log_evidence();
    follow_futures();
    return std::move(outcome_);
  }

 private:
  Index size() const { return log_weights_.size(); }

  /// Of the rows as the last leg left them.
  Eigen::ArrayXd column(std::size_t number) {
    Eigen::ArrayXd values(rows_in_use_);
    members_.read(number, {values.data(), rows_in_use_});
    return values;
  }

  void write(std::size_t number, const Eigen::ArrayXd& values) {
    members_.write(number, {values.data(), static_cast<std::size_t>(values.size())});
  }
  void fill(std::size_t number, double value) {
    write(number, Eigen::ArrayXd::Constant(static_cast<Index>(rows_in_use_), value));
  }

  void advance(const Rows& parents) {
    members_.resample(parents);
    members_.advance({{random_(), task_.horizon}});
    rows_in_use_ = parents.size();
  }

  /// Gives each member a row of its own, and then one copy more if `doubles`. None of them moves.
  void spread(bool doubles) {
    Rows parents = rows_;
    if (doubles) parents.insert(parents.end(), rows_.begin(), rows_.end());
    advance(parents);
    rows_ = first_rows(rows_.size());
  }

  void set_tapes(const Eigen::MatrixXd& scores) {
    const Eigen::MatrixXd tapes = scores.bottomRows(taped_);
    members_.set_table(program_.first_tape, {tapes.data(), static_cast<std::size_t>(tapes.size())});
  }

  /// Has the first rows start new paths, with these scores.
  void give_birth(const Eigen::MatrixXd& scores) {
    const Unknowns& unknowns = task_.unknowns;
    const Index uncertain = unknowns.uncertainty.cols(), count = scores.cols();
    const Eigen::VectorXd centre = unknowns.first_guess();
    Eigen::MatrixXd open(unknowns.keys.size(), count);
    for (Index i = 0; i < count && open.rows() > 0; ++i) {
      unknowns.at(centre + unknowns.uncertainty * scores.col(i).head(uncertain))
          .fill(scores.col(i).data() + uncertain, open.col(i).data());
    }
    for (Index k = 0; const std::size_t number : program_.open) {
      write(number, k < open.rows()
                        ? Eigen::ArrayXd(open.row(k).transpose())
                        : Eigen::ArrayXd::Constant(
                              count, task_.settings[static_cast<std::size_t>(k - open.rows())]));
      ++k;
    }
    write(program_.is_unborn, Eigen::ArrayXd::Ones(count));
    write(program_.tape_row, Eigen::ArrayXd::LinSpaced(count, 0, static_cast<double>(count - 1)));
    set_tapes(scores);
  }

  void start() {
    std::vector<double> table;
    for (const auto& [time, kind, value] : task_.sightings)
      table.insert(table.end(), {time, static_cast<double>(kind), value});
    table.push_back(HUGE_VAL);
    members_.set_table(program_.first_sighting, table);
    members_.start(rows_in_use_ = task_.members);
    members_.advance({{random_(), task_.horizon}});
    const auto count = static_cast<Index>(task_.members);
    scores_.resize(on_host_ + taped_, count);
    for (double& score : scores_.reshaped()) score = random_.normal();
    log_weights_ = Eigen::ArrayXd::Zero(count);
    rows_ = first_rows(task_.members);
    give_birth(scores_);
  }

  /// The rows that have paused. Throws if one has gone wrong.
  Rows survivors(const Eigen::ArrayXd& times) {
    const Eigen::ArrayXd causes = column(end_cause);
    Rows paused;
    for (std::uint32_t row = 0; row < rows_in_use_; ++row) {
      if (times[row] == paused_time) paused.push_back(row);
      if (times[row] == paused_time || (times[row] >= 0 && causes[row] != fault_cause)) continue;
      std::vector<double> end;
      while (end.size() < program_.end_width) end.push_back(column(end.size())[row]);
      throw ComputationError(program_.describe_fault(end));
    }
    return paused;
  }

  /// The members become these ones of themselves.
  void keep(const Rows& chosen) {
    Rows rows;
    rows.reserve(chosen.size());
    for (const std::uint32_t member : chosen) rows.push_back(rows_[member]);
    rows_ = std::move(rows);
    log_weights_ = log_weights_(chosen).eval();
    if (is_moving_) scores_ = scores_(Eigen::indexing::all, chosen).eval(), has_new_order_ = true;
  }

  Eigen::ArrayXd of_members(std::size_t number) { return column(number)(rows_); }

  double log_evidence() const {
    const double most = log_weights_.maxCoeff();
    return log_scale_ + most +
           std::log((log_weights_ - most).exp().sum() / static_cast<double>(task_.members));
  }

  /// Takes the members on, until they have passed so many sightings.
  void go_on(std::size_t target) {
    if (std::exchange(has_new_order_, false) && program_.draws_later && is_moving_) {
      spread(false);
      const Eigen::ArrayXd used = column(program_.taped);
      for (Index i = 0; i < size();
           ++i) {  // copies must not share the draws that are still to come
        for (auto k = static_cast<Index>(used[i]); k < taped_; ++k)
          scores_(on_host_ + k, i) = random_.normal();
      }
      write(program_.tape_row,
            Eigen::ArrayXd::LinSpaced(size(), 0, static_cast<double>(size() - 1)));
      set_tapes(scores_);
    }
    fill(program_.target, static_cast<double>(target));
    advance(rows_);
    rows_ = first_rows(rows_.size());
  }

  /// Returns false if no member is left.
  bool take_sighting(std::size_t place) {
    Foresight& seen = outcome_.foresights.emplace_back(Foresight{log_evidence()});
    go_on(place + 1);
    const Rows alive = survivors(column(end_time));
    if (alive.empty()) return false;
    if (std::ssize(alive) < size()) keep(alive);
    seen.survival = std::exp(log_evidence() - seen.log_evidence);
    if (!task_.sightings[place].is_inspection()) return is_even(log_weights_) || renew(1);

    Eigen::ArrayXd last = of_members(program_.log_last);
    Eigen::ArrayXd weights = (log_weights_ - log_weights_.maxCoeff()).exp();
    weights /= weights.sum();
    const Eigen::ArrayXd finds = weights * of_members(program_.chance_found);
    seen.found = finds.sum(), seen.outcome = (weights * last.exp()).sum();
    seen.below = (finds * of_members(program_.chance_below)).sum();
    if (!((log_weights_ + last).maxCoeff() > -HUGE_VAL)) return false;
    // A sharp reading is taken in by powers of its likelihood, with moves between them.
    for (double power = 0; power < 1;) {
      const double more =
          is_moving_ && replays_ < most_replays ? bearable_power(last, 1 - power) : 1 - power;
      log_weights_ += more * last;
      power = more < 1 - power ? power + more : 1;
      if (power == 1 && is_even(log_weights_)) break;
      renew(power);
      last = of_members(program_.log_last);
    }
    return true;
  }

  bool is_even(const Eigen::ArrayXd& log_weights) const {
    return effective_count(log_weights) >= least_effective * static_cast<double>(task_.members);
  }

  /// The most of `left` that keeps half of the effective members which the sighting allows at all.
  double bearable_power(const Eigen::ArrayXd& last, double left) const {
    const double wanted = least_effective * effective_count(log_weights_ + 1e-300 * last);
    const auto will_do = [&](double power) {
      return effective_count(log_weights_ + power * last) >= wanted;
    };
    if (will_do(left)) return left;
    double lower = -40, upper = 0;  // logarithms of its share of `left`
    for (int halving = 0; halving < 9; ++halving) {
      const double middle = (lower + upper) / 2;
      (will_do(left * std::exp(middle)) ? lower : upper) = middle;
    }
    return left * std::exp(lower);
  }

  void resample() {
    log_scale_ = log_evidence();
    const Eigen::ArrayXd weights = (log_weights_ - log_weights_.maxCoeff()).exp();
    const std::vector<std::size_t> chosen =
        RandomStream(random_(), RandomStream::updating)
            .spread_over({weights.data(), rows_.size()}, task_.members);
    keep({chosen.begin(), chosen.end()});
    log_weights_.setZero();
  }

  /// Resamples and moves the members, whose last sighting counts with this power.
  bool renew(double power) {
    resample();
    if (is_moving_ && scores_.rows() > 0 && replays_ < most_replays) move(power);
    if (!is_moving_) draw_afresh();
    return true;
  }

  void move(double power) {
    const Eigen::ArrayXd used = of_members(program_.taped);
    const Index moved = on_host_ + std::min(static_cast<Index>(used.maxCoeff()), taped_);
    const bool is_off_tape = (used > static_cast<double>(taped_)).count() > size() / 2;
    if (moved == 0) return;
    double mixing = 0, acceptance = 0;
    for (int round = 0; round < most_rounds && mixing < 1; ++round, ++replays_) {
      acceptance = replay(moved, power);
      mixing += acceptance * std::max(step_ * step_, 0.5);
      step_ = std::clamp(step_ * std::exp(2 * (acceptance - wanted_acceptance)), 0.01, 1.0);
      // Draws past the tape are made anew, and few such paths match many readings.
      if (is_off_tape && acceptance < useless_acceptance) {
        is_moving_ = false;
        return;
      }
    }
  }

  /// One step of Metropolis's method, in which each proposal is followed from its birth. Returns
  /// the share that is accepted.
  double replay(Index moved, double power) {
    const Index count = size();
    Eigen::MatrixXd proposed = scores_;
    // Each half is moved by the law of the other, as a member's own would favour staying near it.
    const Index half = count / 2;
    Eigen::VectorXd log_ratios(count);
    log_ratios.head(half) = GaussianMover(scores_.topRightCorner(moved, count - half))
                                .move(proposed.topLeftCorner(moved, half), step_, random_);
    log_ratios.tail(count - half) =
        GaussianMover(scores_.topLeftCorner(moved, half))
            .move(proposed.topRightCorner(moved, count - half), step_, random_);
    spread(true);
    give_birth(proposed);
    advance(first_rows(rows_in_use_));
    const Eigen::ArrayXd times = column(end_time);
    const Eigen::ArrayXd fits = column(program_.log_before) + power * column(program_.log_last);
    double accepted = 0;
    for (Index i = 0; i < count; ++i) {
      const bool accepts =
          std::log(random_.uniform()) < fits[i] - fits[count + i] + log_ratios[i] &&
          times[i] == paused_time;
      rows_[static_cast<std::size_t>(i)] = static_cast<std::uint32_t>(accepts ? i : count + i);
      if (accepts) scores_.col(i) = proposed.col(i), ++accepted;
    }
    return accepted / static_cast<double>(count);
  }

  /// Copies then share nothing of their futures, as waits have no memory.
  void draw_afresh() {
    if (!program_.draws_later) return;
    spread(false);
    fill(program_.taped, static_cast<double>(taped_));
    const auto uniforms = [this] {
      Eigen::ArrayXd values(rows_in_use_);
      for (double& value : values) value = random_.uniform();
      return values;
    };
    if (program_.wait) write(*program_.wait, -uniforms().log());
    if (program_.pick) write(*program_.pick, uniforms());
  }

  void follow_futures() {
    if (size() < static_cast<Index>(task_.members) || !log_weights_.isZero(0)) renew(1);
    is_moving_ = false;
    const Rows once = rows_;
    for (std::size_t future = 1; future < task_.futures; ++future)
      rows_.insert(rows_.end(), once.begin(), once.end());
    draw_afresh();
    for (std::size_t passed = task_.past; !rows_.empty(); ++passed) {
      go_on(passed);
      const Eigen::ArrayXd times = column(end_time), causes = column(end_cause);
      rows_ = survivors(times);
      for (Index row = 0; row < times.size(); ++row) {
        if (times[row] == paused_time) continue;
        outcome_.lives.push_back(times[row]);
        outcome_.causes.push_back(static_cast<std::uint32_t>(causes[row]));
      }
      if (passed > task_.sightings.size()) break;
      auto& states = outcome_.states.emplace_back();
      for (const std::size_t number : program_.states) {
        const Eigen::ArrayXd values = of_members(number);
        std::vector<double>& kept = states.emplace_back();
        for (Index i = 0; i < values.size(); i += static_cast<Index>(task_.stride))
          kept.push_back(values[i]);
      }
    }
  }

  const FilterTask& task_;
  const FilterProgram& program_;
  Population& members_;
  ScoreStream random_;
  const Index on_host_, taped_;  ///< the two parts of a member's scores

  std::size_t rows_in_use_ = 0;
  Rows rows_;  ///< of each member
  Eigen::MatrixXd scores_;
  Eigen::ArrayXd log_weights_;
  double log_scale_ = 0, step_ = 1;
  int replays_ = 0;
  bool is_moving_ = true;
  bool has_new_order_ = false;  ///< so that the tapes in the table are not the members' own
  IslandOutcome outcome_;
};

}  // namespace

IslandOutcome run_island(const FilterTask& task, Population& members, std::uint64_t seed) {
  return Island(task, members, seed).run();
}

}  // namespace patina::detail
