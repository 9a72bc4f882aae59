#include "host/methods/maintenance/maintenance_files.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/files/sealed_file.hpp"
#include "host/methods/maintenance/maintenance_view.hpp"

namespace patina::detail {
namespace {

constexpr FileKind grids_file{"grids", 1, "Make them again with `patina maintain --save-grids`."};
constexpr FileKind rule_file{"rule", 1, "Make it again with `patina maintain --save-rule`."};

// These list the fields in the order of the files, for reading and writing alike.

void visit_grids(auto& file, auto& grids) {
  file(grids.fingerprint, grids.seed, grids.points, grids.lives, grids.longest_life);
  for (auto* const grid : {&grids.fine, &grids.coarse}) {
    file(grid->tree.splits, grid->first_row);
    for (auto* const log : {&grid->stays, &grid->starts})
      file(log->dimension, log->states, log->stays);
  }
}

/// `max_jumps` is 0 for no limit.
void visit_rule(auto& file, auto& rule, auto& max_jumps) {
  file(rule.fingerprint, rule.terms.reward, rule.terms.discount_rate, max_jumps, rule.kind,
       rule.tree.splits, rule.answers, rule.jumps_left, rule.lowest, rule.highest);
}

void expect_model(const SealedReader& file, std::uint64_t fingerprint, const StudyData& study) {
  if (fingerprint != fingerprint_of(study))
    file.refuse("it was made for another model or horizon than that of " + study.source);
}

bool is_sound(const StayLog& log, std::size_t cells, const StateAxes& axes) {
  if (log.dimension != axes.dimension() || log.states.size() != log.size() * log.dimension)
    return false;
  for (std::size_t row = 0; row < log.size(); ++row) {
    const auto [length, peak, next_damage, next] = log.stays[row];
    if (!(log.mode(row) >= 0 && log.mode(row) < static_cast<float>(axes.modes.size())) ||
        next < SampledStay::at_horizon || std::cmp_greater_equal(next, cells) ||
        !std::isfinite(length + peak + next_damage + log.damage(row)))
      return false;
  }
  return log.size() > 0;
}

bool is_sound(const Grid& grid, const StateAxes& axes) {
  const std::size_t cells = grid.tree.cells();
  return detail::is_sound(grid.tree, axes.dimension()) && is_sound(grid.stays, cells, axes) &&
         is_sound(grid.starts, cells, axes) && grid.first_row.size() == cells + 1 &&
         std::ranges::is_sorted(grid.first_row) && grid.first_row.back() == grid.stays.size();
}

}  // namespace

bool is_sound(const CellTree& tree, std::size_t dimension) {
  for (std::int32_t node = 0; node < std::ssize(tree.splits); ++node) {
    const CellTree::Split& split = tree.splits.begin()[node];
    if (split.axis < 0 || std::cmp_greater_equal(split.axis, dimension)) return false;
    for (const std::int32_t branch : {split.below, split.above}) {
      if (branch >= 0 ? branch <= node || branch >= std::ssize(tree.splits)
                      : -1 - branch > std::ssize(tree.splits))
        return false;
    }
  }
  return true;
}

std::string file_of(const GridsData& grids) {
  SealedWriter file;
  visit_grids(file, grids);
  return file.sealed(grids_file);
}

std::string file_of(const RuleData& rule) {
  SealedWriter file;
  const std::int64_t max_jumps = rule.terms.max_jumps.value_or(0);
  visit_rule(file, rule, max_jumps);
  return file.sealed(rule_file);
}

GridsData read_grids(const std::filesystem::path& file, const StudyData& study) {
  SealedReader reader(file, grids_file);
  GridsData grids;
  visit_grids(reader, grids);
  expect_model(reader, grids.fingerprint, study);
  const StateAxes axes = maintained_model(study).state_axes();
  reader.expect(is_sound(grids.fine, axes) && is_sound(grids.coarse, axes) &&
                grids.longest_life > 0);
  return grids;
}

RuleData read_rule(const std::filesystem::path& file, const StudyData& study) {
  SealedReader reader(file, rule_file);
  RuleData rule;
  std::int64_t max_jumps = 0;
  visit_rule(reader, rule, max_jumps);
  if (max_jumps > 0) rule.terms.max_jumps = max_jumps;
  expect_model(reader, rule.fingerprint, study);
  const std::size_t cells = rule.tree.cells(),
                    dimension = maintained_model(study).state_axes().dimension();
  reader.expect(is_sound(rule.tree, dimension) && !rule.jumps_left.empty() &&
                rule.jumps_left.front() == 1 && std::ranges::is_sorted(rule.jumps_left) &&
                rule.answers.size() == cells * rule.jumps_left.size() &&
                rule.lowest.size() == cells * dimension &&
                rule.highest.size() == cells * dimension);
  return rule;
}

}  // namespace patina::detail
