#include "host/methods/pde/forward/modes.hpp"

#include <algorithm>
#include <cstring>
#include <set>

namespace patina::detail::pde {
namespace {

constexpr std::size_t most_values_of_a_mode = 40;

/// The columns of no unit come first.
std::size_t shared_columns(const ProcessLayout& layout) {
  return layout.blocks.empty() ? layout.first_passenger : layout.blocks.front().first;
}

/// Most values are small whole numbers, which take one byte.
void put_number(double value, std::string& key) {
  if (value >= 0 && value < 127 && value == static_cast<int>(value))
    return key.push_back(static_cast<char>(value));
  key.push_back(127);
  key.resize(key.size() + sizeof value);
  std::memcpy(&key[key.size() - sizeof value], &value, sizeof value);
}

double take_number(const char*& place) {
  double value = *place++;
  if (value == 127) std::memcpy(&value, place, sizeof value), place += sizeof value;
  return value;
}

}  // namespace

void pack_mode(const ProcessLayout& layout, FixedRow row, std::string& key) {
  const auto put_columns = [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i)
      put_number(layout.columns[i].is_continuous && row[i] != 0 ? 1 : row[i], key);
  };
  key.clear();
  put_columns(1, shared_columns(layout));
  for (const UnitBlock& block : layout.blocks) {
    const bool is_discrete =
        block.count > 0 && !layout.columns[block.first + block.width - 1].is_continuous;
    for (std::size_t unit = 0; unit < block.count;) {
      const std::size_t end = is_discrete ? ProcessLayout::end_of_run(block, row, unit) : unit + 1;
      put_number(static_cast<double>(end - unit), key);
      put_columns(block.first + unit * block.width, block.first + (unit + 1) * block.width);
      unit = end;
    }
  }
}

void unpack_mode(const ProcessLayout& layout, const std::string& key, StateRow row) {
  const char* place = key.data();
  row[0] = 0;
  for (std::size_t i = 1; i < shared_columns(layout); ++i) row[i] = take_number(place);
  for (const UnitBlock& block : layout.blocks) {
    for (std::size_t i = block.first; i < block.first + block.count * block.width;) {
      const std::size_t end = i + static_cast<std::size_t>(take_number(place)) * block.width;
      for (const std::size_t copied = i + block.width; i < copied; ++i) row[i] = take_number(place);
      for (; i < end; ++i) row[i] = row[i - block.width];
    }
  }
  std::ranges::fill(row.subspan(layout.first_passenger), 0);
  row.back() = 1;
}

TooManyModes::TooManyModes(const ProcessLayout& layout,
                           const std::vector<const std::string*>& keys) {
  std::vector<std::set<double>> values(layout.first_passenger);
  std::vector<double> row(layout.width());
  for (std::size_t i = 0; i < keys.size(); i += 1 + keys.size() / 1'000) {
    unpack_mode(layout, *keys[i], row);
    for (std::size_t column = 0; column < values.size(); ++column)
      values[column].insert(row[column]);
  }
  for (std::size_t column = 0; column < values.size(); ++column) {
    if (values[column].size() > 1 && !layout.columns[column].is_continuous)
      varying.push_back(column);
    if (values[column].size() > most_values_of_a_mode) many_valued.push_back(column);
  }
}

}  // namespace patina::detail::pde
