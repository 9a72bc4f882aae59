#include "host/engine/simulator_group.hpp"

#include <utility>

namespace patina::detail {
namespace {

class SimulatorGroup final : public Simulator {
 public:
  explicit SimulatorGroup(std::vector<std::unique_ptr<Simulator>> members)
      : members_(std::move(members)) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    std::vector<PendingTally> pending;
    std::uint64_t before = 0;
    for (const auto& member : members_) {
      const PathRange own =
          share_of_paths(paths, before, member->concurrent_paths(), concurrent_paths());
      before += member->concurrent_paths();
      if (own.count > 0) pending.push_back(member->start_tally(experiment, own, bins));
    }
    Tally total(bins);
    for (const PendingTally& part : pending) total += part();
    return total;
  }

  std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                           std::span<double> times) override {
    return members_.front()->exit_times(experiment, first, times);
  }

  OrderStatistics order_statistics(const Experiment& experiment, PathRange paths,
                                   const std::vector<std::uint32_t>& ranks) override {
    return members_.front()->order_statistics(experiment, paths, ranks);
  }

  std::uint64_t concurrent_paths() const override {
    std::uint64_t sum = 0;
    for (const auto& member : members_) sum += member->concurrent_paths();
    return sum;
  }

 private:
  std::vector<std::unique_ptr<Simulator>> members_;
};

}  // namespace

std::unique_ptr<Simulator> group_of(std::vector<std::unique_ptr<Simulator>> members) {
  return std::make_unique<SimulatorGroup>(std::move(members));
}

}  // namespace patina::detail
