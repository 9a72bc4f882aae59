#include "host/analyses/readings/measurement_layout.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "host/base/files/calendar.hpp"
#include "host/base/files/units.hpp"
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

Roles stated_roles(const std::string& stated, const Table& table, const MeasuredColumns& found,
                   const Vocabulary& vocabulary) {
  const std::map<std::string, ColumnQuantity> known{
      {"cycles", ColumnQuantity::time},       {"time", ColumnQuantity::time},
      {"length", ColumnQuantity::reading},    {"reading", ColumnQuantity::reading},
      {"specimen", ColumnQuantity::specimen}, {"skip", ColumnQuantity::skipped}};
  Roles roles;
  for (const std::string& word : parse_heading(stated).words) {
    const auto match = known.find(word == lower_case(vocabulary.observed) ? "reading" : word);
    if (match == known.end()) {
      throw InputError(
          fmt::format("--columns: \"{}\" is not known. {}", word, columns_remedy(vocabulary)));
    }
    roles.push_back(match->second);
  }
  if (roles.empty() || roles.size() > found.columns.size()) {
    table.reject(found.data.front(),
                 fmt::format("--columns names {} columns, but the table has {}", roles.size(),
                             found.columns.size()),
                 columns_remedy(vocabulary));
  }
  // Only a wide table's last name repeats, and only over numbers.
  const bool is_long = !columns_of(roles, ColumnQuantity::specimen).empty();
  const ColumnQuantity last = roles.back();
  const std::size_t named = roles.size();
  for (std::size_t index = roles.size(); index < found.columns.size(); ++index) {
    roles.push_back(is_long || !found.columns[index].is_numeric ? ColumnQuantity::skipped : last);
  }
  // A column that is not named keeps what its heading says of a parameter or an outcome.
  for (const MeasuredColumn& column : found.columns) {
    const ColumnQuantity headed = column.meaning.quantity;
    if (column.index >= named && headed >= ColumnQuantity::origin &&
        headed <= ColumnQuantity::remark)
      roles[column.index] = headed;
  }
  return roles;
}

/// The letter of a name such as "B" or "b12"; or else 0.
char letter_of(const std::string& title) {
  const bool is_letter_name = std::isalpha(static_cast<unsigned char>(title[0])) != 0 &&
                              title.find_first_not_of("0123456789", 1) == std::string::npos;
  return is_letter_name ? lower_case(title)[0] : '\0';
}

/// Skips the other columns of a quantity, if just one is `preferred`.
void keep_if_alone(ColumnQuantity quantity, Roles& roles, const auto& is_preferred) {
  const Indices all = columns_of(roles, quantity);
  if (std::ranges::count_if(all, is_preferred) != 1) return;
  for (const std::size_t index : all) {
    if (!is_preferred(index)) roles[index] = ColumnQuantity::skipped;
  }
}

/// A test machine logs its seconds and its dates beside the cycles.
void skip_spare_columns(Roles& roles, const MeasuredColumns& found, const Vocabulary& vocabulary) {
  const auto meaning = [&](std::size_t index) { return found.columns[index].meaning; };
  const auto says_cycles = [&](std::size_t index) {
    return lower_case(found.columns[index].title).find("cycle") != std::string::npos;
  };
  const auto unit = [&](std::size_t index) {
    return meaning(index).unit.empty() && says_cycles(index) ? "cycles" : meaning(index).unit;
  };
  if (!vocabulary.is_of_cracks())
    keep_if_alone(ColumnQuantity::reading, roles,
                  [&](std::size_t i) { return meaning(i).is_exact; });
  if (columns_of(roles, ColumnQuantity::reading).size() <= 1) {
    keep_if_alone(ColumnQuantity::time, roles, [&](std::size_t i) {
      return time_factor(unit(i), vocabulary.time_unit).has_value();
    });
    const bool are_all_cycles =
        std::ranges::all_of(columns_of(roles, ColumnQuantity::time), [&](std::size_t i) {
          return says_cycles(i) ||
                 parse_heading(found.columns[i].title).words == std::vector<std::string>{"time"};
        });
    if (!vocabulary.is_of_cracks() || are_all_cycles)
      keep_if_alone(ColumnQuantity::time, roles, [&](std::size_t i) {
        return !unit(i).empty() && !vocabulary.time_unit.empty() &&
               time_factor(unit(i), vocabulary.time_unit) == 1;
      });
  }
  const bool has_time = !columns_of(roles, ColumnQuantity::time).empty();
  std::ranges::replace(roles, ColumnQuantity::date,
                       has_time ? ColumnQuantity::skipped : ColumnQuantity::time);
}

Roles headed_roles(const MeasuredColumns& found, const Vocabulary& vocabulary) {
  // Among specimens A, B, C and so on, "A" is no length and "N" no count of cycles.
  const bool is_lettered = std::ranges::any_of(found.columns, [](const MeasuredColumn& column) {
    return column.index > 1 && letter_of(column.title) == 'b' && column.meaning.key.empty();
  });
  Roles roles;
  for (const auto& [index, title, meaning, is_numeric] : found.columns) {
    ColumnQuantity role = is_lettered && index > 0 && letter_of(title) != 0 && !meaning.is_exact &&
                                  meaning.key.empty()
                              ? ColumnQuantity::unknown
                              : meaning.quantity;
    if (!is_numeric && lower_case(title) == "crack") role = ColumnQuantity::label;
    if (!is_numeric && role == ColumnQuantity::unknown) role = ColumnQuantity::skipped;
    if (role == ColumnQuantity::unknown && is_date(found.data.front().cell(index)))
      role = ColumnQuantity::date;
    roles.push_back(role);
  }
  skip_spare_columns(roles, found, vocabulary);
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
  const Indices cycles = columns_of(roles, ColumnQuantity::time);
  const Indices lengths = columns_of(roles, ColumnQuantity::reading);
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
                         cycles.empty() ? ColumnQuantity::time : ColumnQuantity::reading);
  }
}

std::string why_unclear(const Roles& roles, const MeasuredColumns& found,
                        const Vocabulary& vocabulary) {
  if (found.header == nullptr && !columns_of(roles, ColumnQuantity::unknown).empty())
    return "the columns have no headings";
  const auto count = [&](ColumnQuantity quantity) { return columns_of(roles, quantity).size(); };
  const std::string headings =
      found.header == nullptr ? "" : fmt::format("{}", fmt::join(found.header->cells, ", "));
  return fmt::format(
      "the layout is not clear: the columns \"{:.100}\" hold {} of {}, {} of {} and {} of "
      "specimens",
      headings, count(ColumnQuantity::time), vocabulary.is_of_cracks() ? "cycles" : "times",
      count(ColumnQuantity::reading), vocabulary.is_of_cracks() ? "lengths" : "readings",
      count(ColumnQuantity::specimen));
}

}  // namespace

std::string columns_remedy(const Vocabulary& vocabulary) {
  const bool is_of_cracks = vocabulary.is_of_cracks();
  return fmt::format(
      "{2}Name the columns in order with --columns: specimen,{0},{1} for a long table, and {1},{0} "
      "or {0},{1} for a wide one, as the last name repeats; skip leaves one out.",
      is_of_cracks ? "cycles" : "time", is_of_cracks ? "length" : "reading",
      is_of_cracks ? "" : fmt::format("Head them specimen, time and {}. ", vocabulary.observed));
}

Layout find_layout(const Table& table, const MeasuredColumns& found, const std::string& stated,
                   const Vocabulary& vocabulary) {
  Roles roles = stated.empty() ? headed_roles(found, vocabulary)
                               : stated_roles(stated, table, found, vocabulary);
  Layout layout;
  layout.is_guess = stated.empty() && !columns_of(roles, ColumnQuantity::unknown).empty();
  complete(roles, found);
  const Indices cycles = columns_of(roles, ColumnQuantity::time);
  const Indices lengths = columns_of(roles, ColumnQuantity::reading);
  const Indices names = columns_of(roles, ColumnQuantity::specimen);
  const std::size_t count = std::max(cycles.size(), lengths.size());
  const std::size_t fewer = std::min(cycles.size(), lengths.size());
  const bool is_of_lives = !vocabulary.is_of_cracks() && cycles.size() == 1 && lengths.empty() &&
                           columns_of(roles, ColumnQuantity::unknown).empty();
  if ((fewer == 0 && !is_of_lives) || (fewer > 1 && fewer < count) ||
      names.size() > (count == 1 ? 1 : 0)) {
    table.reject(found.header != nullptr ? *found.header : found.data.front(),
                 why_unclear(roles, found, vocabulary), columns_remedy(vocabulary));
  }

  std::set<std::string> taken;
  for (std::size_t i = 0; i < count; ++i) {
    ReadingSeries series{{}, cycles[std::min(i, cycles.size() - 1)]};
    if (!is_of_lives) series.reading = lengths[std::min(i, lengths.size() - 1)];
    const std::size_t own =
        cycles.size() > lengths.size() ? series.time : series.reading.value_or(0);
    series.name = count == 1 ? "1" : found.columns[own].title;
    if (!taken.insert(series.name).second) series.name += fmt::format(" (column {})", own + 1);
    layout.series.push_back(series);
  }
  if (!names.empty()) layout.specimen = names[0];
  layout.parameters = columns_of(roles, ColumnQuantity::parameter);
  layout.outcomes = columns_of(roles, ColumnQuantity::outcome);
  for (const std::size_t index : columns_of(roles, ColumnQuantity::remark))
    layout.outcomes.push_back(index);
  for (const std::size_t index : columns_of(roles, ColumnQuantity::origin)) layout.origin = index;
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
