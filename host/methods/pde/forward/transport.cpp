#include "host/methods/pde/forward/transport.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail::pde {
namespace {

/// A particle waits for the next generation once all but exp(-this) of it has jumped.
constexpr double most_hazard = 5;
constexpr int most_stretches = 256;

/// A life that lasts so long never ends.
constexpr double eternity = 1e30;

/// The places of the times from `start` and before `stop`, or up to it.
std::pair<std::size_t, std::size_t> times_within(const std::vector<double>& times, double start,
                                                 double stop, bool takes_stop) {
  const auto first_from = [&](double time) {
    return static_cast<std::size_t>(std::ranges::lower_bound(times, time) - times.begin());
  };
  return {first_from(start * (1 - same_instant)),
          first_from(stop * (takes_stop ? 1 + same_instant : 1 - same_instant) +
                     (takes_stop ? 1e-300 : 0))};
}

}  // namespace

Transport::Transport(const ProcessLayout& layout, const ForwardQuestion& question,
                     double step_tolerance, Picturing picturing)
    : layout_(layout),
      question_(question),
      picturing_(picturing),
      flow_(layout, step_tolerance, question.time_scale),
      times_(layout, flow_, question.landmarks),
      brancher_(layout),
      values_(layout) {}

void Transport::deposit_branches() {
  Branches& ended = brancher_.ended;
  for (std::size_t i = 0; i < ended.size(); ++i) {
    const StateRow row = ended.row(i);
    if (ended.tags[i].fate.kind == BranchFate::alive) {
      deposit_->rows.insert(deposit_->rows.end(), row.begin(), row.end());
    } else {
      deposit_->ended.push_back({row[0], row.back(), ended.tags[i].fate});
    }
  }
  deposit_->work += static_cast<double>(ended.size()) * cost_of_a_row();
}

void Transport::start(const ShiftedLattice& lattice, double nodes, Deposit& deposit) {
  deposit_ = &deposit;
  brancher_.splitter.lattice = lattice;
  brancher_.start({nodes, 0, 0});
  deposit_branches();
}

double Transport::carry(FixedRow particle, std::uint64_t rank, NodeShare share,
                        const ShiftedLattice& lattice, Deposit& deposit) {
  deposit_ = &deposit;
  brancher_.splitter.lattice = lattice;
  row_.assign(particle.begin(), particle.end());
  times_.restart(rank, lattice);
  const std::uint64_t before = operations(), flowed = flow_.operations();
  travel(share);
  deposit.work += static_cast<double>(operations() - before);
  return static_cast<double>(flow_.operations() - flowed);
}

void Transport::travel(NodeShare share) {
  Deposit& deposit = *deposit_;
  const double end = std::min(question_.end, eternity);
  double room = most_hazard;
  for (int stretch = 0; stretch < most_stretches && room > 0.1; ++stretch) {
    const double start = row_[0], date = layout_.next_date(start);
    before_ = row_;
    if (start >= end * (1 - same_instant)) {
      observe(end, end, true);
      return deposit.ended.push_back({end, row_.back(), {}});
    }
    values_.load(before_);
    const double aged = times_.begin_stretch(before_, values_, room);
    const FlowEnd reason = flow_.follow(row_, std::min({date, end, aged}), room);
    deposit.work += 2 * cost_of_a_row();
    if (reason == FlowEnd::broken)
      return deposit.ended.push_back(
          {row_[0], row_.back(), {BranchFate::lapsed, layout_.messages.size()}});
    observe(start, row_[0], false);
    const double hazard = std::max(flow_.hazard(), 0.0) + times_.clocks_hazard(row_[0]);
    if (hazard > 0) shed_jumps(start, share);
    row_.back() *= std::exp(-hazard);
    room -= hazard;
    if (reason == FlowEnd::pause) break;

    if (date <= row_[0] * (1 + same_instant)) layout_.raise_flags(row_, start);
    ++share.series;
    brancher_.settle(
        row_, {share.count * std::sqrt(times_.kept()), share.first, share.axis, share.series});
    Branches& ended = brancher_.ended;
    if (ended.size() != 1 || ended.tags[0].fate.kind != BranchFate::alive ||
        ended.tags[0].share.axis != share.axis)
      return deposit_branches();
    std::ranges::copy(ended.row(0), row_.begin());
  }
  if (row_.back() > 0) deposit.rows.insert(deposit.rows.end(), row_.begin(), row_.end());
}

void Transport::shed_jumps(double start, NodeShare& share) {
  for (const JumpNode& node : times_.nodes(row_[0], share)) {
    node_ = before_;
    node_.back() *= node.chance;
    if (!(node_.back() > 0)) continue;
    if (const LaidJump* const jump = times_.jump_of(node)) {
      flow_.move_to_time(std::clamp(node.time, start, row_[0]), node_);
      brancher_.jump(*jump, node_, node.share);
      deposit_branches();
    } else {
      flow_.move_to_hazard(node.hazard, node_);
      jump_by_rates(node.share);
    }
  }
}

void Transport::jump_by_rates(const NodeShare& share) {
  const double mass = node_.back();
  values_.load(node_);
  rates_.clear();
  double total = 0;
  const LaidJump* wrong = nullptr;
  for (const JumpFamily& family : layout_.random) {
    layout_.each_distinct(family, node_, [&](const LaidJump& jump, double units) {
      const double rate = units * values_(jump.trigger);
      if (rate > 0) total += rates_.emplace_back(&jump, rate).second;
      if (!(rate >= 0 && rate < HUGE_VAL)) wrong = &jump;
      return true;
    });
  }
  if (wrong != nullptr)
    return deposit_->ended.push_back({node_[0], mass, {BranchFate::lapsed, wrong->message}});
  if (rates_.empty()) {  // at the very edge of where a rate is positive
    brancher_.settle(node_, share);
    deposit_branches();
  }
  for (const auto& [jump, rate] : rates_) {
    node_.back() = mass * (rate / total);
    brancher_.jump(*jump, node_, share);
    deposit_branches();
  }
}

void Transport::observe(double start, double stop, bool is_last) {
  const auto state_at = [&](double time) {
    node_ = before_;
    if (!is_last)
      node_.back() *= std::exp(-flow_.move_to_time(time, node_) - times_.clocks_hazard(time));
    values_.load(node_);
    return node_.back();
  };
  const std::size_t formulas = layout_.observed.size();
  for (auto [i, last] = times_within(question_.asked, start, stop, is_last);
       formulas > 0 && i < last; ++i) {
    const double mass = state_at(question_.asked[i]);
    deposit_->observed.resize(question_.asked.size() * (1 + 2 * formulas));
    std::vector<double>& sums = deposit_->observed;
    std::size_t next = i * (1 + 2 * formulas);
    sums[next++] += mass;
    for (const NodeId formula : layout_.observed)
      sums[next++] += mass * values_(formula), sums[next++] += mass * std::abs(values_(formula));
  }
  for (auto [i, last] = times_within(question_.pictured, start, stop, is_last);
       picturing_ != Picturing::none && i < last; ++i) {
    const double mass = state_at(question_.pictured[i]);
    if (picturing_ == Picturing::states) {
      layout_.sort_units(node_);
      deposit_->snapshots.insert(deposit_->snapshots.end(), node_.begin(), node_.end());
      continue;
    }
    for (std::size_t k = 0; k < layout_.shown.size(); ++k)
      deposit_->samples.add(i, k, values_(layout_.shown[k].value), mass);
  }
}

}  // namespace patina::detail::pde
