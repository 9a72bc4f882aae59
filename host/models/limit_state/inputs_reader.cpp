#include "host/models/limit_state/inputs_reader.hpp"

#include <fmt/format.h>

#include "host/models/shared/law_reader.hpp"

namespace patina::detail {
namespace {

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
                         const NamedFields& processes, std::optional<double> span,
                         std::span<const Law> laws) {
  RandomInputs inputs;
  for (const auto& [name, entry] : variables) {
    const Law law = laws.empty() ? read_law(entry) : laws[inputs.variables.size()];
    if (is_random(law)) inputs.random.push_back(inputs.variables.size());
    inputs.variables.push_back({name, law});
  }
  if (const auto correlation = model.find("correlation")) {
    inputs.factor = read_correlation(*correlation, variables, inputs.random, [&](std::size_t i) {
      return HermiteSeries(inputs.variables[i].law);
    });
  }
  for (const auto& [name, entry] : processes) {
    if (inputs.processes.size() == max_processes)
      entry.reject(fmt::format("a model has at most {} processes", max_processes), "Merge some.");
    if (!span) entry.reject("a process needs the times of interest", "Add output.times.");
    inputs.processes.push_back(read_process(name, entry, *span));
  }
  return inputs;
}

}  // namespace patina::detail
