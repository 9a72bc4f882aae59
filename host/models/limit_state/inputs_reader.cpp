#include "host/models/limit_state/inputs_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

/// The places among the variables of the matrix's rows: as listed, or else as they are written.
std::vector<std::size_t> correlated_variables(const Field& field, const NamedFields& variables) {
  std::vector<std::size_t> places;
  std::vector<std::string_view> names;
  for (const auto& [name, entry] : variables)
    names.emplace_back(name), places.push_back(places.size());
  if (!field.is_table()) {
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

/// Cholesky's factor of the correlations of the normal variables behind the random ones.
Matrix read_correlation(const Field& field, const NamedFields& variables,
                        const RandomInputs& inputs) {
  const std::vector<std::size_t> places = correlated_variables(field, variables);
  const Field given =
      field.is_table() ? field.require("matrix", "matrix = [[1, 0.5], [0.5, 1]]") : field;
  const Matrix wanted = read_matrix(given, places.size());

  std::vector<HermiteSeries> series;
  series.reserve(inputs.variables.size());
  for (const RandomInputs::InputVariable& variable : inputs.variables)
    series.emplace_back(variable.law);
  const std::vector<std::size_t>& random = inputs.random;
  const auto row_of = [&](std::size_t variable) {
    return static_cast<std::size_t>(std::ranges::find(random, variable) - random.begin());
  };
  Matrix normal(random.size(), std::vector<double>(random.size()));
  for (std::size_t i = 0; i < random.size(); ++i) normal[i][i] = 1;
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const std::size_t a = places[i], b = places[j];
      const auto found = normal_correlation(series[a], series[b], wanted[i][j]);
      if (!found) {
        given.reject(
            fmt::format("the laws of {} and {} cannot have a correlation of {}", variables[a].first,
                        variables[b].first, wanted[i][j]),
            fmt::format("Give one from {:.3g} to {:.3g}.", correlation_at(series[a], series[b], -1),
                        correlation_at(series[a], series[b], 1)));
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

constexpr std::size_t max_processes = 8;

// The most correlation lengths in a span: for a smooth process to keep to its error, and for any.
constexpr double most_resolved_lengths = 150, most_lengths = 2000;

Process read_process(const std::string& name, const Field& field, double span) {
  field.allow_only({"mean", "sd", "correlation", "length", "order", "variance_error"});
  Process process{name, field.require("mean", "mean = 3").number(),
                  field.require("sd", "sd = 0.5").positive()};
  Covariance& covariance = process.covariance;
  covariance.kind = static_cast<Correlation>(
      field.require("correlation", R"(correlation = "squared-exponential")")
          .choice(correlation_names));
  covariance.length = field.require("length", "length = 10").positive();

  std::optional<std::size_t> order;
  double error = covariance.is_smooth() ? 1e-4 : 0.02;
  if (const auto given = field.find("order")) order = given->whole_number(1, max_expansion_order);
  if (const auto given = field.find("variance_error")) {
    if (order) given->reject("the order is given too", "Keep one of them.");
    error = given->positive();
    if (error < 1e-10 || error >= 1)
      given->reject("is out of range", "Give a share from 1e-10 to below 1.");
  }
  process.wanted_error = order ? 0.02 : error;
  if (span <= (order ? most_lengths : most_resolved_lengths) * covariance.length)
    process.expansion =
        std::make_shared<Expansion>(covariance, expanded_span(span, covariance), order, error);
  return process;
}

}  // namespace

RandomInputs read_inputs(const Field& model, const NamedFields& variables,
                         const NamedFields& processes, std::optional<double> span) {
  RandomInputs inputs;
  for (const auto& [name, entry] : variables) {
    const Law law = read_law(entry);
    if (is_random(law)) inputs.random.push_back(inputs.variables.size());
    inputs.variables.push_back({name, law});
  }
  if (const auto correlation = model.find("correlation"))
    inputs.factor = read_correlation(*correlation, variables, inputs);
  for (const auto& [name, entry] : processes) {
    if (inputs.processes.size() == max_processes)
      entry.reject(fmt::format("a model has at most {} processes", max_processes), "Merge some.");
    if (!span) entry.reject("a process needs the times of interest", "Add output.times.");
    inputs.processes.push_back(read_process(name, entry, *span));
  }
  return inputs;
}

}  // namespace patina::detail
