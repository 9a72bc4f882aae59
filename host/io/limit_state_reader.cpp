// Reads kind = "limit-state", as a model whose variables never change and that fails when g <= 0.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/formula/laws.hpp"
#include "host/io/formula_reader.hpp"
#include "host/io/law_reader.hpp"
#include "host/io/model_readers.hpp"
#include "host/study/nataf.hpp"

namespace patina::detail {
namespace {

/// The places among the variables of the matrix's rows: as listed, or else as they are written.
std::vector<std::size_t> correlated_variables(const Field& field,
                                              const FormulaReader::Entries& variables) {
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

/// Cholesky's factor of the correlations of the normal variables behind those of the study.
Matrix read_correlation(const Field& field, const FormulaReader::Entries& variables,
                        const std::vector<Law>& laws) {
  const std::vector<std::size_t> places = correlated_variables(field, variables);
  const Field given =
      field.is_table() ? field.require("matrix", "matrix = [[1, 0.5], [0.5, 1]]") : field;
  const Matrix wanted = read_matrix(given, places.size());

  const std::vector<HermiteSeries> series(laws.begin(), laws.end());
  Matrix normal(laws.size(), std::vector<double>(laws.size()));
  for (std::size_t i = 0; i < laws.size(); ++i) normal[i][i] = 1;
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
      normal[a][b] = normal[b][a] = *found;
    }
  }
  const auto factor = cholesky(normal);
  if (!factor)
    given.reject("is not positive definite under these laws",
                 "Its correlations contradict each other: weaken some.");
  return *factor;
}

}  // namespace

PdmpSpec read_limit_state(const Field& field) {
  field.allow_only(limit_state_keys);
  FormulaReader formulas({"t"});
  const FormulaReader::Entries variables = formulas.add_variables(
      field.require("variables", R"(variables.R = { law = "normal", mean = 5, sd = 0.3 })"));
  if (const auto parameters = field.find("parameters"))
    formulas.define(*parameters, formulas.names);

  std::vector<Law> laws;
  std::vector<formula::Expr> draws;
  for (const auto& [name, entry] : variables) {
    laws.push_back(read_law(entry));
    draws.push_back(formulas.graph().new_draw());
  }
  const auto correlation = field.find("correlation");
  const Matrix factor = correlation ? read_correlation(*correlation, variables, laws) : Matrix();

  PdmpSpec spec;
  spec.is_limit_state = true;
  for (std::size_t i = 0; i < laws.size(); ++i) {
    formula::Expr value = formula::value_of(laws[i], draws[i]);
    if (correlation && factor[i][i] != 1) {
      formula::Expr z = formulas.graph().constant(0);
      for (std::size_t j = 0; j <= i; ++j)
        z = z + factor[i][j] * formula::make(Op::normal_of, draws[j]);
      value = formula::value_at_normal(laws[i], z);
    }
    spec.variables.push_back(
        {variables[i].first,
         {variables[i].second.place(), std::string(form_of(laws[i]).name), value.id}});
  }

  const Field g = field.require("g", "g = \"R - S\"");
  Formula failure = formulas.read(g, formulas.names);
  if (formulas.of(failure).is_condition() && !formulas.of(failure).constant())
    g.reject("is a condition, and not a number",
             "Write a margin that is 0 or less at failure, such as R - S.");
  failure.node = (formulas.of(failure) <= 0).id;
  spec.failures.push_back({"g", failure});
  formulas.finish(field, spec);
  return spec;
}

}  // namespace patina::detail
