#include "host/models/crack/readings/measurement_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <set>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

using Roles = std::vector<ColumnQuantity>;
using Indices = std::vector<std::size_t>;

Indices columns_of(const Roles& roles, ColumnQuantity quantity) {
  Indices indices;
  for (std::size_t index = 0; index < roles.size(); ++index) {
    if (roles[index] == quantity) indices.push_back(index);
  }
  return indices;
}

Roles stated_roles(const std::string& stated, const Table& table, const MeasuredColumns& found) {
  Roles roles;
  for (const std::string& word : parse_heading(stated).words) {
    if (!is_among(word, {"cycles", "length", "specimen", "skip"})) {
      throw InputError(fmt::format("--columns: \"{}\" is not known. {}", word, columns_remedy));
    }
    roles.push_back(word == "skip" ? ColumnQuantity::skipped : meaning_of(word).quantity);
  }
  if (roles.empty() || roles.size() > found.columns.size()) {
    table.reject(found.data.front(),
                 fmt::format("--columns names {} columns, but the table has {}", roles.size(),
                             found.columns.size()),
                 columns_remedy);
  }
  // Only a wide table's last name repeats, and only over numbers.
  const bool is_long = !columns_of(roles, ColumnQuantity::specimen).empty();
  const ColumnQuantity last = roles.back();
  for (std::size_t index = roles.size(); index < found.columns.size(); ++index) {
    roles.push_back(is_long || !found.columns[index].is_numeric ? ColumnQuantity::skipped : last);
  }
  return roles;
}

/// The letter of a name such as "B" or "b12"; or else 0.
char letter_of(const std::string& title) {
  const bool is_letter_name = std::isalpha(static_cast<unsigned char>(title[0])) != 0 &&
                              title.find_first_not_of("0123456789", 1) == std::string::npos;
  return is_letter_name ? lower_case(title)[0] : '\0';
}

Roles headed_roles(const MeasuredColumns& found) {
  // Among specimens A, B, C and so on, "A" is no length and "N" no count of cycles.
  const bool is_lettered = std::ranges::any_of(found.columns, [](const MeasuredColumn& column) {
    return column.index > 1 && letter_of(column.title) == 'b';
  });
  Roles roles;
  for (const auto& [index, title, meaning, is_numeric] : found.columns) {
    ColumnQuantity role = is_lettered && index > 0 && letter_of(title) != 0
                              ? ColumnQuantity::unknown
                              : meaning.quantity;
    if (!is_numeric && lower_case(title) == "crack") role = ColumnQuantity::label;
    if (!is_numeric && role == ColumnQuantity::unknown) role = ColumnQuantity::skipped;
    roles.push_back(role);
  }
  if (columns_of(roles, ColumnQuantity::specimen).empty())
    std::ranges::replace(roles, ColumnQuantity::label, ColumnQuantity::specimen);
  std::ranges::replace(roles, ColumnQuantity::label, ColumnQuantity::skipped);

  // Spreadsheets and data frames write row numbers under an empty first heading.
  const bool has_row_numbers =
      found.header != nullptr && is_among(found.header->cell(0), {"", "#"}) && roles.size() > 2 &&
      columns_of(roles, roles[1]).size() == 1 && roles[1] != ColumnQuantity::unknown;
  if (has_row_numbers) roles[0] = ColumnQuantity::skipped;
  return roles;
}

/// Gives the unknown columns the quantity that no heading names, where only one layout fits.
void complete(Roles& roles, const MeasuredColumns& found) {
  const Indices cycles = columns_of(roles, ColumnQuantity::cycles);
  const Indices lengths = columns_of(roles, ColumnQuantity::length);
  const Indices unknown = columns_of(roles, ColumnQuantity::unknown);
  if (cycles.empty() == lengths.empty() || unknown.empty()) return;

  const Indices& known = cycles.empty() ? lengths : cycles;
  const bool is_long = !columns_of(roles, ColumnQuantity::specimen).empty();
  const auto stem = [&](std::size_t index) {
    const std::string& title = found.columns[index].title;
    return title.substr(0, title.find_last_not_of("0123456789") + 1);
  };
  const bool are_numbered = std::ranges::all_of(
      unknown, [&](std::size_t index) { return stem(index) == stem(unknown[0]); });
  const bool keys_a_wide_table =
      known.size() == 1 && (known[0] < unknown[0] || are_numbered) && !is_long;
  const bool is_the_only_one = unknown.size() == 1 && (known.size() == 1 || unknown[0] < known[0]);
  if (keys_a_wide_table || is_the_only_one) {
    std::ranges::replace(roles, ColumnQuantity::unknown,
                         cycles.empty() ? ColumnQuantity::cycles : ColumnQuantity::length);
  }
}

std::string why_unclear(const Roles& roles, const MeasuredColumns& found) {
  if (found.header == nullptr && !columns_of(roles, ColumnQuantity::unknown).empty())
    return "the columns have no headings";
  const auto count = [&](ColumnQuantity quantity) { return columns_of(roles, quantity).size(); };
  const std::string headings =
      found.header == nullptr ? "" : fmt::format("{}", fmt::join(found.header->cells, ", "));
  return fmt::format(
      "the layout is not clear: the columns \"{:.100}\" hold {} of cycles, {} of lengths and {} of "
      "specimens",
      headings, count(ColumnQuantity::cycles), count(ColumnQuantity::length),
      count(ColumnQuantity::specimen));
}

}  // namespace

Layout find_layout(const Table& table, const MeasuredColumns& found, const std::string& stated) {
  Roles roles = stated.empty() ? headed_roles(found) : stated_roles(stated, table, found);
  Layout layout;
  layout.is_guess = stated.empty() && !columns_of(roles, ColumnQuantity::unknown).empty();
  complete(roles, found);
  const Indices cycles = columns_of(roles, ColumnQuantity::cycles);
  const Indices lengths = columns_of(roles, ColumnQuantity::length);
  const Indices names = columns_of(roles, ColumnQuantity::specimen);
  const std::size_t count = std::max(cycles.size(), lengths.size());
  const std::size_t fewer = std::min(cycles.size(), lengths.size());
  if (fewer == 0 || (fewer > 1 && fewer < count) || names.size() > (count == 1 ? 1 : 0)) {
    table.reject(found.header != nullptr ? *found.header : found.data.front(),
                 why_unclear(roles, found), columns_remedy);
  }

  std::set<std::string> taken;
  for (std::size_t i = 0; i < count; ++i) {
    ReadingSeries series{
        {}, cycles[std::min(i, cycles.size() - 1)], lengths[std::min(i, lengths.size() - 1)]};
    const std::size_t own = cycles.size() > lengths.size() ? series.cycles : series.length;
    series.name = count == 1 ? "1" : found.columns[own].title;
    if (!taken.insert(series.name).second) series.name += fmt::format(" (column {})", own + 1);
    layout.series.push_back(series);
  }
  if (!names.empty()) layout.specimen = names[0];
  for (std::size_t index = 0; index < roles.size(); ++index) {
    if (roles[index] != ColumnQuantity::skipped && roles[index] != ColumnQuantity::unknown)
      continue;
    layout.ignored.push_back(index);
    if (stated.empty() && count == 1 && names.empty())
      layout.is_guess = true;  // it may name specimens
  }
  return layout;
}

}  // namespace patina::detail
