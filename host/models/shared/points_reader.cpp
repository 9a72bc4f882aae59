#include "host/models/shared/points_reader.hpp"

#include <fmt/format.h>

#include "host/models/shared/formula_field.hpp"

namespace patina::detail {
namespace {

std::vector<double> read_column(const Field& table, std::string_view key) {
  const Field list =
      table.require(key, fmt::format(R"({} = [0, 0.5, 1], or file = "table.csv")", key));
  const std::vector<Field> items = list.items();
  if (items.size() < 2 || items.size() > max_table_points) {
    table.reject(fmt::format("its {} has {} values", key, items.size()),
                 fmt::format("Give from 2 to {}.", max_table_points));
  }
  std::vector<double> values;
  values.reserve(items.size());
  for (const Field& item : items) values.push_back(item.of_any_size().number());
  return values;
}

}  // namespace

void reject_point(const Field& table, std::string_view key, const std::vector<double>& values,
                  std::size_t place, const std::string& problem, const std::string& remedy) {
  constexpr std::size_t reach = 2;
  std::string text = fmt::format("{} = [{}", key, place > reach ? "..., " : "");
  std::size_t caret = 0;
  for (std::size_t i = place - std::min(place, reach); i < values.size() && i <= place + reach;
       ++i) {
    if (i == place) caret = text.size();
    text += fmt::format("{}{}", values[i], i + 1 < values.size() ? ", " : "]");
  }
  reject_at(table, text.ends_with(']') ? text : text + "...]", caret,
            fmt::format("at its point {}, {}", place + 1, problem), remedy);
}

TablePoints read_points(const Field& table, std::string_view y_key) {
  TablePoints points{read_column(table, "x"), read_column(table, y_key)};
  if (points.xs.size() != points.ys.size()) {
    table.reject(
        fmt::format("x has {} values, and {} has {}", points.xs.size(), y_key, points.ys.size()),
        "Give as many of each.");
  }
  for (std::size_t i = 1; i < points.xs.size(); ++i) {
    if (points.xs[i] > points.xs[i - 1]) continue;
    reject_point(table, "x", points.xs, i, "x does not increase",
                 points.xs[i] < points.xs[i - 1]
                     ? "Put the points in increasing order of x."
                     : R"(Give each x once. For steps, write interpolation = "step".)");
  }
  return points;
}

}  // namespace patina::detail
