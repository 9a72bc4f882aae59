// Several simulators of one model that work at once.
#include <algorithm>
#include <utility>

#include "host/engine/simulators.hpp"

namespace patina::detail {
namespace {

class SimulatorGroup final : public Simulator {
 public:
  explicit SimulatorGroup(std::vector<std::unique_ptr<Simulator>> members)
      : members_(std::move(members)) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    return start_tally(experiment, paths, bins)();
  }

  PendingTally start_tally(const Experiment& experiment, PathRange paths,
                           const Bins& bins) override {
    std::vector<PendingTally> pending;
    for (std::uint64_t before = 0; const auto& member : members_) {
      const PathRange own =
          share_of_paths(paths, before, member->concurrent_paths(), concurrent_paths());
      before += member->concurrent_paths();
      if (own.count > 0) pending.push_back(member->start_tally(experiment, own, bins));
    }
    return [pending, &bins] {
      Tally total(bins);
      for (const PendingTally& part : pending) total += part();
      return total;
    };
  }

  PendingTallies start_tallies(std::vector<Piece> pieces) override {
    std::vector<PendingTallies> pending;
    for (std::uint64_t before = 0; const auto& member : members_) {
      pending.push_back(member->start_tallies(
          share_of_pieces(pieces, before, member->concurrent_paths(), concurrent_paths())));
      before += member->concurrent_paths();
    }
    return [pending] {
      std::vector<Tally> totals = pending.front()();
      for (const PendingTallies& part : std::span(pending).subspan(1)) {
        for (std::size_t i = 0; const Tally& tally : part()) totals[i++] += tally;
      }
      return totals;
    };
  }

  std::unique_ptr<Population> populate() override { return members_.front()->populate(); }
  bool works_alone() const override { return true; }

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

Tally repeated(Tally doubled, std::uint64_t count, const Bins& bins) {
  Tally all(bins);
  for (std::uint64_t left = count; left > 0; left /= 2) {
    if (left % 2 == 1) all += doubled;
    doubled += doubled;
  }
  return all;
}

class IdenticalPaths final : public Simulator {
 public:
  explicit IdenticalPaths(std::unique_ptr<Simulator> simulator) : one_(std::move(simulator)) {}

  Tally tally(const Experiment& experiment, PathRange paths, const Bins& bins) override {
    if (paths.count == 0) return Tally(bins);
    return repeated(one_->tally(experiment, {paths.first, 1}, bins), paths.count, bins);
  }

  PendingTallies start_tallies(std::vector<Piece> pieces) override {
    std::vector<Piece> firsts = pieces;
    for (Piece& piece : firsts) piece.paths.count = std::min<std::uint64_t>(piece.paths.count, 1);
    return [pieces = std::move(pieces), pending = one_->start_tallies(std::move(firsts))] {
      std::vector<Tally> tallies = pending();
      for (std::size_t i = 0; i < pieces.size(); ++i)
        tallies[i] = repeated(std::move(tallies[i]), pieces[i].paths.count, *pieces[i].bins);
      return tallies;
    };
  }

  std::uint64_t exit_times(const Experiment& experiment, std::uint64_t first,
                           std::span<double> times) override {
    if (times.empty()) return 0;
    const std::uint64_t stays = one_->exit_times(experiment, first, times.first(1));
    std::ranges::fill(times.subspan(1), times.front());
    return stays * times.size();
  }

  OrderStatistics order_statistics(const Experiment& experiment, PathRange paths,
                                   const std::vector<std::uint32_t>& ranks) override {
    OrderStatistics found{std::vector<double>(ranks.size())};
    found.stays = exit_times(experiment, paths.first, found.times) / ranks.size() * paths.count;
    return found;
  }

  std::unique_ptr<Population> populate() override { return one_->populate(); }
  std::uint64_t concurrent_paths() const override { return max_batch; }
  void stop_on(const std::atomic<bool>* flag) override { one_->stop_on(flag); }

 private:
  std::unique_ptr<Simulator> one_;
};

}  // namespace

std::unique_ptr<Simulator> group_of(std::vector<std::unique_ptr<Simulator>> members) {
  if (members.size() == 1) return std::move(members.front());
  return std::make_unique<SimulatorGroup>(std::move(members));
}

std::unique_ptr<Simulator> with_identical_paths(std::unique_ptr<Simulator> simulator) {
  return std::make_unique<IdenticalPaths>(std::move(simulator));
}

}  // namespace patina::detail
