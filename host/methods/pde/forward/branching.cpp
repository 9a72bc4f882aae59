#include "host/methods/pde/forward/branching.hpp"

#include <algorithm>
#include <numeric>

#include "patina/error.hpp"

namespace patina::detail::pde {

void absorb(StateRow into, FixedRow other, std::size_t first_passenger) {
  const double mass = into.back() + other.back();
  for (std::size_t i = first_passenger; i + 1 < into.size() && mass > 0; ++i)
    into[i] += (other[i] - into[i]) * (other.back() / mass);
  into.back() = mass;
}

BranchFate fate_of(const ProcessLayout& layout, StateEvaluator& values) {
  for (std::size_t mode = 0; mode < layout.failures.size(); ++mode) {
    if (values.holds(layout.failures[mode])) return {BranchFate::failed, mode};
  }
  for (const LaidLapse& lapse : layout.lapses) {
    if (values.holds(lapse.happens)) return {BranchFate::lapsed, lapse.message};
  }
  return {};
}

void Brancher::start(const NodeShare& share) {
  std::vector<double> row(layout_.width());
  row.back() = 1;
  jump(layout_.start, row, share);
}

void Brancher::jump(const LaidJump& given, FixedRow row, const NodeShare& share) {
  open_.clear();
  splitter.split(given, row, share, open_);
  settle_open();
}

void Brancher::settle(FixedRow row, const NodeShare& share) {
  open_.clear();
  layout_.sort_units(open_.add(row, {share}));
  settle_open();
}

const LaidJump* Brancher::due_jump(FixedRow row) {
  const LaidJump* due = nullptr;
  for (const JumpFamily& family : layout_.forced) {
    layout_.each_distinct(family, row, [&](const LaidJump& member, double /*units*/) {
      if (!values_.holds(member.trigger)) return true;
      if (due != nullptr) throw OrderMatters(family.block.value_or(0));
      due = &member;
      return family.is_coupled;
    });
    if (due != nullptr) break;
  }
  return due;
}

/// Round by round, so that outcomes that meet again are followed once.
void Brancher::settle_open() {
  ended.clear();
  const std::size_t most_rounds = 1'000 + 4 * layout_.width();
  for (std::size_t round = 0; open_.size() > 0; ++round) {
    next_.clear();
    for (std::size_t i = 0; i < open_.size(); ++i) {
      const StateRow row = open_.row(i);
      Branches::BranchTag tag = open_.tags[i];
      values_.load(row);
      if (tag.fate.kind == BranchFate::alive) tag.fate = fate_of(layout_, values_);
      const LaidJump* const due = tag.fate.kind == BranchFate::alive ? due_jump(row) : nullptr;
      if (due == nullptr) {
        ended.add(row, tag);
      } else if (round < most_rounds) {
        splitter.split(*due, row, tag.share, next_);
      } else if (row.back() > 1e-30) {
        throw ComputationError(
            "forced jumps follow each other for ever, at one instant. Let each make its own "
            "condition false.");
      }
    }
    std::swap(open_, next_);
    if (open_.size() > next_.size() && next_.size() > 1) join_equals();
  }
}

void Brancher::join_equals() {
  const auto state_of = [this](std::size_t i) {
    return open_.row(i).first(layout_.first_passenger);
  };
  std::vector<std::size_t> order(open_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::ranges::lexicographical_compare, state_of);
  for (std::size_t first = 0, i = 1; i < order.size(); ++i) {
    Branches::BranchTag &kept = open_.tags[order[first]], &own = open_.tags[order[i]];
    if (kept.fate.kind != BranchFate::alive || own.fate.kind != BranchFate::alive ||
        !std::ranges::equal(state_of(order[first]), state_of(order[i]))) {
      first = i;
      continue;
    }
    absorb(open_.row(order[first]), open_.row(order[i]), layout_.first_passenger);
    kept.share.count += own.share.count;
    open_.row(order[i]).back() = 0;
  }
  next_.clear();
  for (std::size_t i = 0; i < open_.size(); ++i) {
    if (open_.row(i).back() > 0) next_.add(open_.row(i), open_.tags[i]);
  }
  std::swap(open_, next_);
}

}  // namespace patina::detail::pde
