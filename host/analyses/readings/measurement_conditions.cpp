// The columns of a table that are not read, but may tell that its tests differ.
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <set>

#include "host/analyses/readings/measurement_layout.hpp"
#include "host/base/files/cell_text.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// The stress intensity is no load: it rises as the crack grows.
bool names_a_load(std::string_view title) {
  const std::string text = lower_case(title);
  const auto has_any = [&](Names parts) {
    return std::ranges::any_of(
        parts, [&](std::string_view part) { return text.find(part) != std::string::npos; });
  };
  if (has_any(
          {"intensity", "sqrt", "√", "^0.5", "^1/2", "½", "kmax", "strength", "modulus", "yield"}))
    return false;
  const auto [words, unit] = parse_heading(std::string(title));
  const auto is_symbol = [](const std::string& word) {
    return is_among(word,
                    {"s",    "ds",   "sa", "smax", "smin", "p",   "dp", "pmax", "pmin", "f",
                     "fmax", "fmin", "r",  "mpa",  "ksi",  "psi", "kn", "lbf",  "kip",  "kips"});
  };
  if (std::ranges::count(words, "k") + std::ranges::count(words, "dk") > 0) return false;
  return has_any({"stress", "load", "force", "amplitude", "pressure", "sigma", "σ"}) ||
         (is_symbol(unit) && unit.size() > 1) || std::ranges::any_of(words, is_symbol);
}

/// Its size, with a decimal mark of either kind and any unit after it; or else NaN.
double leading_number(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  char* end = nullptr;
  const double value = std::strtod(cell.c_str(), &end);
  return end == cell.c_str() ? NAN : value;
}

bool are_one_load(const std::string& a, const std::string& b) {
  const double x = leading_number(a), y = leading_number(b);
  return a == b || std::abs(x - y) <= load_scatter * std::max(std::abs(x), std::abs(y));
}

}  // namespace

std::vector<std::string> check_conditions(const Table& table, const MeasuredColumns& found,
                                          const Layout& layout, bool is_of_cracks,
                                          bool may_refuse) {
  std::vector<std::string> warnings;
  for (const std::size_t column : layout.ignored) {
    std::map<std::string_view, std::set<std::string>> by_specimen;
    std::set<std::string> all;
    for (const TableRow& row : found.data) {
      const bool is_header = found.header != nullptr && row.cells == found.header->cells;
      if (row.is_comment() || is_header || is_missing(row.cell(column))) continue;
      by_specimen[layout.specimen ? row.cell(*layout.specimen) : ""].emplace(row.cell(column));
      all.emplace(row.cell(column));
    }
    if (all.size() < 2) continue;
    const std::string& title = found.columns[column].title;
    const auto other = std::ranges::find_if_not(
        all, [&](const std::string& load) { return are_one_load(*all.begin(), load); });
    const bool parts_specimens =
        other != all.end() && all.size() < by_specimen.size() &&
        std::ranges::all_of(by_specimen, [](const auto& own) { return own.second.size() == 1; });
    if (!is_of_cracks && other != all.end() && (names_a_load(title) || parts_specimens)) {
      warnings.push_back(
          fmt::format("{}: \"{}\" differs, as {:.20} and {:.20}, and is not used. If it is a "
                      "parameter, head it by the study's name for it.",
                      table.source, title, *all.begin(), *other));
    } else if (names_a_load(title) && other != all.end()) {
      const std::string problem = fmt::format(
          "{}: the loads in \"{}\" differ, as {:.20} and {:.20}, and a crack model has one load. "
          "Give each load a table of its own, or fit a study that has the load as a parameter, "
          "with --study.",
          table.source, title, *all.begin(), *other);
      if (may_refuse) throw InputError(problem + " If it is no load, skip it by --columns.");
      warnings.push_back(problem);
    } else if (parts_specimens) {
      warnings.push_back(fmt::format(
          "{}: \"{}\" parts the specimens into {} groups, and is not used. If they differ in load, "
          "geometry or environment, give each group a table of its own.",
          table.source, title, all.size()));
    }
  }
  return warnings;
}

}  // namespace patina::detail
