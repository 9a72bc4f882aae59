#include "host/models/shared/correlation_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace patina::detail {
namespace {

Matrix read_matrix(const Field& field, std::size_t size) {
  const auto sized = [&](const Field& list) {
    if (list.items().size() != size)
      list.reject(fmt::format("is not a matrix of {0} by {0}", size),
                  "Give a row and a column for each variable.");
    return list.items();
  };
  Matrix matrix;
  for (const Field& row : sized(field)) {
    const std::size_t i = matrix.size();
    matrix.emplace_back();
    for (const Field& item : sized(row)) {
      const std::size_t j = matrix[i].size();
      const double value = matrix[i].emplace_back(item.any_number());
      if (std::abs(value) > 1)
        item.reject(fmt::format("{} is not a correlation", value), "Give one from -1 to 1.");
      if (i == j && value != 1)
        item.reject("has a diagonal that is not 1", "Give correlations, not covariances.");
      if (j < i && std::abs(value - matrix[j][i]) > 1e-12)
        item.reject(fmt::format("is not symmetric in row {} and column {}", i + 1, j + 1),
                    "Make it so.");
    }
  }
  return matrix;
}

}  // namespace

std::vector<std::size_t> correlated_variables(const Field& field, const NamedFields& variables) {
  std::vector<std::size_t> places;
  std::vector<std::string_view> names;
  for (const auto& [name, entry] : variables)
    names.emplace_back(name), places.push_back(places.size());
  if (!field.is_table()) {
    if (field.items().size() < places.size()) {
      std::erase_if(places, [&](std::size_t i) {
        return !variables[i].second.is_table() && !variables[i].second.is_text();
      });
    }
    std::ranges::sort(places, {}, [&](std::size_t i) { return variables[i].second.position(); });
    return places;
  }
  field.allow_only({"variables", "matrix"});
  places.clear();
  for (const Field& item : field.require("variables", R"(variables = ["R", "S"])").items()) {
    const std::size_t place = item.choice(names);
    if (std::ranges::count(places, place) > 0) item.reject("names a variable twice", "Keep one.");
    places.push_back(place);
  }
  return places;
}

Matrix read_correlation(const Field& field, const NamedFields& variables,
                        const std::vector<std::size_t>& random,
                        const std::function<HermiteSeries(std::size_t)>& series_of) {
  const std::vector<std::size_t> places = correlated_variables(field, variables);
  const Field given =
      field.is_table() ? field.require("matrix", "matrix = [[1, 0.5], [0.5, 1]]") : field;
  const Matrix wanted = read_matrix(given, places.size());

  std::map<std::size_t, HermiteSeries> known;
  const auto series = [&](std::size_t i) -> const HermiteSeries& {
    return (known.contains(i) ? known.find(i) : known.emplace(i, series_of(i)).first)->second;
  };
  const auto row_of = [&](std::size_t variable) {
    return static_cast<std::size_t>(std::ranges::find(random, variable) - random.begin());
  };
  Matrix normal(random.size(), std::vector<double>(random.size()));
  for (std::size_t i = 0; i < random.size(); ++i) normal[i][i] = 1;
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (wanted[i][j] == 0) continue;
      const std::size_t a = places[i], b = places[j];
      const auto found = normal_correlation(series(a), series(b), wanted[i][j]);
      if (!found) {
        given.reject(
            fmt::format("the laws of {} and {} cannot have a correlation of {}", variables[a].first,
                        variables[b].first, wanted[i][j]),
            fmt::format("Give one from {:.3g} to {:.3g}.", correlation_at(series(a), series(b), -1),
                        correlation_at(series(a), series(b), 1)));
      }
      if (*found != 0 && std::max(row_of(a), row_of(b)) < random.size())
        normal[row_of(a)][row_of(b)] = normal[row_of(b)][row_of(a)] = *found;
    }
  }
  const auto factor = cholesky(normal);
  if (!factor)
    given.reject("is not positive definite under these laws",
                 "Its correlations contradict each other: weaken some.");
  return *factor;
}

}  // namespace patina::detail
