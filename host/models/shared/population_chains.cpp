#include "host/models/shared/population_chains.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "host/base/parallel.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t chain_stream = 0xC4A1'7500'0000'0000;

/// So many populations share the chains, whatever the threads.
constexpr std::size_t chain_groups = 32;

class PopulationChains final : public JumpChains {
 public:
  PopulationChains(ChainSource source, const Control& control)
      : source_(std::move(source)),
        control_(control),
        simulator_(source_.legs.runnable.on_cpu(instruction_sets().front(), 1)) {
    simulator_->stop_on(control.stop);
  }

  double typical_length() const override { return source_.typical_length; }

  ChainLayer start(std::size_t count, std::uint64_t seed) override {
    groups_.resize(std::clamp<std::size_t>(count / 4096, 1, chain_groups));
    parallel_for(control_, groups_.size(), 1, [&](std::size_t i) {
      ChainGroup& group = groups_[i];
      group = {simulator_->populate(), mixed(seed ^ chain_stream, i)};
      group.ages.resize(share_of_paths({0, count}, i, 1, groups_.size()).count);
      group.members->start(group.ages.size());
    });
    legs_ = stage_ = 0;
    return next_layer(1);
  }

  ChainLayer advance(std::uint32_t jumps) override {
    for (std::uint32_t jump = 0; jump < jumps; ++jump) stage_ = source_.next_stage(stage_);
    return legs_ > source_.legs.most_legs ? ChainLayer() : next_layer(jumps);
  }

 private:
  struct ChainGroup {
    std::unique_ptr<Population> members;
    std::uint64_t seed = 0;
    std::vector<double> ages{};  ///< at the last layer
  };

  ChainLayer next_layer(std::uint32_t legs) {
    std::vector<std::size_t> firsts{0};
    for (const ChainGroup& group : groups_) firsts.push_back(firsts.back() + group.ages.size());
    const std::size_t dimension = source_.coordinates + 1;
    ChainLayer layer{dimension, std::vector(firsts.back(), ChainLayer::failed),
                     std::vector<double>(firsts.back() * dimension)};
    parallel_for(control_, groups_.size(), 1,
                 [&](std::size_t i) { follow(groups_[i], legs, firsts[i], layer); });
    legs_ += legs;
    return layer;
  }

  void follow(ChainGroup& group, std::uint32_t legs, std::size_t first, ChainLayer& layer) const {
    Population& members = *group.members;
    std::vector<std::size_t> chains(members.size());
    std::iota(chains.begin(), chains.end(), 0);
    const auto stay_of = [&](std::size_t chain) -> double& {
      return layer.points[(first + chain + 1) * layer.dimension - 1];
    };
    std::vector<double> ages;
    for (std::uint32_t leg = 0; leg < legs && !chains.empty(); ++leg, members.sort({})) {
      members.advance({{mixed(group.seed, legs_ + leg), source_.horizon}});
      const std::vector<double> times = column_of(members, end_time);
      if (source_.describe_fault) throw_if_fault(members, times);
      const bool is_last = leg + 1 == legs;
      const std::vector<double> rows = is_last ? states_of(members) : std::vector<double>();
      std::size_t kept = 0;
      for (std::size_t row = 0; row < times.size(); ++row) {
        const std::size_t chain = chains[row];
        if (times[row] != paused_time) {
          stay_of(chain) = std::min(times[row] - group.ages[chain], 2 * source_.horizon);
          continue;
        }
        chains[kept++] = chain;
        if (!is_last) continue;
        const auto state = std::span(rows).subspan(row * state_width(), state_width());
        stay_of(chain) = ages.emplace_back(state[0]) - group.ages[chain];
        layer.modes[first + chain] = source_.describe(
            stage_, state.subspan(1), &layer.points[(first + chain) * layer.dimension]);
      }
      chains.resize(kept);
    }
    group.ages = std::move(ages);
  }

  static std::vector<double> column_of(Population& members, std::size_t column) {
    std::vector<double> values(members.size());
    members.read(column, values);
    return values;
  }

  std::size_t state_width() const { return 1 + source_.legs.state.others.size(); }

  /// Row by row: the time, and the other columns.
  std::vector<double> states_of(Population& members) const {
    const StateColumns& columns = source_.legs.state;
    std::vector<double> rows(members.size() * state_width());
    for (std::size_t i = 0; i < state_width(); ++i) {
      const auto values = column_of(members, i == 0 ? columns.time : columns.others[i - 1]);
      for (std::size_t row = 0; row < values.size(); ++row)
        rows[row * state_width() + i] = values[row];
    }
    return rows;
  }

  void throw_if_fault(Population& members, const std::vector<double>& times) const {
    const std::vector<double> causes = column_of(members, end_cause);
    for (std::size_t row = 0; row < times.size(); ++row) {
      if (times[row] == paused_time || (times[row] >= 0 && causes[row] != fault_cause)) continue;
      std::vector<double> end;
      while (end.size() < source_.end_width) end.push_back(column_of(members, end.size())[row]);
      throw ComputationError(
          source_.describe_fault(end) +
          (times[row] < 0 ? "" : " `patina simulate` names a path that can be replayed."));
    }
  }

  ChainSource source_;
  const Control& control_;
  std::unique_ptr<Simulator> simulator_;
  std::vector<ChainGroup> groups_;
  std::uint64_t legs_ = 0;
  std::uint32_t stage_ = 0;  ///< at the next layer
};

}  // namespace

std::unique_ptr<JumpChains> population_chains(ChainSource source, const Control& control) {
  return std::make_unique<PopulationChains>(std::move(source), control);
}

}  // namespace patina::detail
