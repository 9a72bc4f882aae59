#include "host/analyses/fleet/fleet_plan.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/base/files/sealed_file.hpp"
#include "host/base/parallel.hpp"
#include "host/engine/checkpoint_file.hpp"
#include "host/engine/open_view.hpp"

namespace patina::detail {
namespace {

/// So that any reader of JSON keeps a seed whole.
constexpr std::uint64_t seed_mask = (std::uint64_t{1} << 53) - 1;

/// Calls `check` on each in parallel, and throws the InputError of the first that has one.
template <class Check>
void check_each(const Control& control, std::size_t count, Check check) {
  constexpr std::size_t round = 1024;
  for (std::size_t first = 0; first < count; first += round) {
    std::vector<std::string> refusals(std::min(round, count - first));
    parallel_for(control, refusals.size(), 1, [&](std::size_t i) {
      try {
        check(first + i);
      } catch (const InputError& error) {
        refusals[i] = error.what();
      }
    });
    std::erase(refusals, "");
    if (!refusals.empty()) throw InputError(refusals.front());
  }
}

}  // namespace

FleetPlan::FleetPlan(const StudyData& study, const StudyVariants& variants,
                     const AssetTable& its_table, std::uint64_t seed, const Control& control)
    : table(its_table),
      study_(study),
      variants_(variants),
      control_(control),
      all_columns_(table.settings.size()) {
  if (study.view<OpenView>() == nullptr && study.view<TabledView>() == nullptr) {
    throw InputError(study.source +
                     ": --each takes the models that the kernels run, and not one that the host "
                     "evaluates. Use --sweep.");
  }
  std::iota(all_columns_.begin(), all_columns_.end(), 0);
  find_assets(seed);
  if (study.view<TabledView>() != nullptr) {
    families = built_in_families();
  } else {
    const std::vector<AssetFamily> tried = open_families();
    for (const AssetFamily& family : tried) add_checked(family);
  }
  std::ranges::stable_sort(families, std::greater(),
                           [](const AssetFamily& family) { return family.assets.size(); });
}

void FleetPlan::find_assets(std::uint64_t seed) {
  std::vector<std::pair<std::string, std::size_t>> texts(table.size());
  parallel_for(control_, table.size(), 256, [&](std::size_t row) {
    texts[row] = {fmt::to_string(seed), row};
    for (const Setting& setting : settings_of(row, all_columns_))
      texts[row].first.append("\n").append(setting.key).append("=").append(setting.value);
  });
  std::ranges::sort(texts);
  asset_of_row.resize(table.size());
  for (std::size_t i = 0; i < texts.size(); ++i) {
    const auto& [text, row] = texts[i];
    if (i == 0 || text != texts[i - 1].first)
      assets.push_back({row, 0, checksum(text) & seed_mask});
    ++assets.back().copies;
    asset_of_row[row] = assets.size() - 1;
  }
}

std::vector<Setting> FleetPlan::settings_of(std::size_t row,
                                            const std::vector<std::size_t>& columns) const {
  std::vector<Setting> settings;
  settings.reserve(columns.size());
  for (const std::size_t column : columns) settings.push_back(table.setting(row, column));
  return settings;
}

/// A sign that is known spares the kernels work. It is not assumed where the study's own value
/// suggests that the assets' have both.
OpenNumber FleetPlan::open_number(std::size_t row, std::size_t column) const {
  const double own = table.settings[column].own.number.value_or(1);
  return {{table.settings[column].key, "", table.table.source},
          own,
          own > 0 && table.number(row, column) >= 0};
}

/// All assets have the study's times.
StudyData FleetPlan::completed(StudyData read) const {
  read.output.times = study_.output.times;
  read.output.times_are_defaults = study_.output.times_are_defaults;
  if (read.output.times.back() > horizon_of(read.output))
    throw InputError("its horizon lies before the last of the study's times. Give output.times.");
  const auto first = std::ranges::upper_bound(read.output.times, 0.0);
  const auto* const model = read.view<NumericsView>();
  if (model != nullptr && first != read.output.times.end())
    read.model = model->with_time_scale(*first);
  return read;
}

/// The column that is blamed is one without which the study would take the row.
StudyData FleetPlan::checked_study(std::size_t asset) const {
  const std::size_t row = assets[asset].row;
  const std::vector<Setting> settings = settings_of(row, all_columns_);
  try {
    return completed(variants_.read(settings));
  } catch (const InputError& error) {
    std::vector<std::string> blamed, all;
    for (const std::size_t column : all_columns_) {
      const std::size_t place = table.settings[column].place;
      all.push_back(fmt::format(R"(column "{}" with "{:.60}")", table.headings[place],
                                table.table.rows[row].cell(place)));
      std::vector<Setting> others = settings;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(column));
      try {
        completed(variants_.read(others));
        blamed.push_back(all.back());
      } catch (const InputError&) {
        continue;
      }
    }
    throw InputError(fmt::format("{}, {}: {}", table.place_of(row),
                                 fmt::join(blamed.empty() ? all : blamed, " and "), error.what()));
  }
}

/// A row that needs the model's form as formulas is a family of its own.
std::vector<AssetFamily> FleetPlan::built_in_families() {
  std::vector<double> horizons(assets.size());
  check_each(control_, table.size(), [&](std::size_t row) {
    const std::size_t asset = asset_of_row[row];
    if (assets[asset].row != row) return;
    const StudyData own = checked_study(asset);
    horizons[asset] = horizon_of(own.output);
    if (own.view<TabledView>() != nullptr) assets[asset].built_in = own.model;
  });
  std::vector<AssetFamily> found;
  std::map<double, std::size_t> by_horizon;
  for (std::size_t asset = 0; asset < assets.size(); ++asset) {
    const std::size_t place =
        assets[asset].built_in ? by_horizon.try_emplace(horizons[asset], found.size()).first->second
                               : found.size();
    if (place == found.size()) found.push_back({all_columns_});
    found[place].assets.push_back(asset);
  }
  return found;
}

/// What is open for a row depends on the study and on that row alone.
std::vector<AssetFamily> FleetPlan::open_families() const {
  std::vector<char> may_be_open(all_columns_.size());
  parallel_for(control_, all_columns_.size(), 1, [&](std::size_t column) {
    OpenNumber number = open_number(0, column);
    number.is_non_negative = false;
    const std::optional<StudyData> open = variants_.read_open({}, {&number, 1});
    may_be_open[column] = open && open->output.states == study_.output.states ? 1 : 0;
  });
  std::vector<AssetFamily> found;
  std::map<std::string, std::size_t> places;
  for (std::size_t asset = 0; asset < assets.size(); ++asset) {
    const std::size_t row = assets[asset].row;
    AssetFamily own;
    std::string mark;
    for (const std::size_t column : all_columns_) {
      const bool is_open = may_be_open[column] != 0 && table.number(row, column);
      (is_open ? own.open : own.fixed).push_back(column);
      mark += !is_open ? '=' + table.setting(row, column).value + '\n'
              : open_number(row, column).is_non_negative ? "+"
                                                         : "?";
    }
    const std::size_t place = places.try_emplace(mark, found.size()).first->second;
    if (place == found.size()) found.push_back(std::move(own));
    found[place].assets.push_back(asset);
  }
  return found;
}

std::optional<StudyData> FleetPlan::open_study_of(const AssetFamily& family) const {
  const std::size_t row = assets[family.assets.front()].row;
  std::vector<OpenNumber> numbers;
  numbers.reserve(family.open.size());
  for (const std::size_t column : family.open) numbers.push_back(open_number(row, column));
  return variants_.read_open(settings_of(row, family.fixed), numbers);
}

/// To read every row as a study would take longer than to simulate it. So those are read that hold
/// a column's least or greatest value, or are the first to give one of the reader's checks a new
/// sign.
void FleetPlan::add_checked(const AssetFamily& family) {
  std::optional<StudyData> open;
  try {
    if (!family.open.empty()) {
      study_of(family);
      open = open_study_of(family);
    }
  } catch (const InputError&) {
    open.reset();  // its fixed values do not go with the study's own for the open ones
  }
  std::vector<std::size_t> by_row = family.assets, telling;
  std::ranges::sort(by_row, {}, [this](std::size_t asset) { return assets[asset].row; });
  if (open) {
    const auto checks = open->view<OpenView>()->open_checks();
    std::vector<unsigned> seen;
    for (const std::size_t asset : by_row) {
      const std::vector<double> values = checks(parameters_of(family, asset));
      seen.resize(values.size());
      bool is_new = false;
      for (std::size_t i = 0; i < values.size(); ++i) {
        const unsigned sort = !std::isfinite(values[i]) ? 1
                              : values[i] < 0           ? 2
                              : values[i] > 0           ? 4
                                                        : 8;
        is_new = is_new || (seen[i] & sort) == 0;
        seen[i] |= sort;
      }
      if (is_new) telling.push_back(asset);
    }
    for (const std::size_t column : family.open) {
      const auto [least, greatest] = std::ranges::minmax(
          by_row, {}, [&](std::size_t asset) { return table.number(assets[asset].row, column); });
      for (const std::size_t asset : {least, greatest}) {
        if (std::ranges::count(telling, asset) == 0) telling.push_back(asset);
      }
    }
    families.push_back(family);
  } else {
    telling = by_row;
    for (const std::size_t asset : family.assets) families.push_back({all_columns_, {}, {asset}});
  }
  check_each(control_, telling.size(), [&](std::size_t i) { checked_study(telling[i]); });
}

StudyData FleetPlan::study_of(const AssetFamily& family) const {
  const std::size_t row = assets[family.assets.front()].row;
  StudyData own =
      family.fixed.empty() ? study_ : completed(variants_.read(settings_of(row, family.fixed)));
  if (family.open.empty()) return own;
  const std::optional<StudyData> open = open_study_of(family);
  if (!open || open->output.states != own.output.states)
    throw InputError("these numbers cannot be left open together");
  own.model = own.view<OpenView>()->with_paths_of(*open, 1);
  return own;
}

std::vector<double> FleetPlan::parameters_of(const AssetFamily& family, std::size_t asset) const {
  std::vector<double> values;
  values.reserve(family.open.size());
  for (const std::size_t column : family.open)
    values.push_back(table.number(assets[asset].row, column).value_or(0));
  return values;
}

std::uint64_t FleetPlan::fingerprint() const {
  SealedWriter writer;
  writer(tally_fingerprint(study_));
  for (const PlannedAsset& asset : assets) writer(asset.seed);
  return checksum(writer.sealed({"fleet", 1, ""}));
}

}  // namespace patina::detail
