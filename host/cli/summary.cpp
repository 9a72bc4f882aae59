#include "host/cli/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "host/cli/layout.hpp"
#include "host/cli/reliability_summary.hpp"
#include "host/common/sort_distinct.hpp"
#include "host/common/words.hpp"
#include "host/io/json.hpp"

namespace patina::cli {
namespace {

using detail::counted;
using detail::StudyData;

std::string describe_kind(const detail::CorrosionSpec& model) {
  return fmt::format("corrosion in {}, {} clock", counted(model.environments.size(), "environment"),
                     detail::clock_names.at(static_cast<std::size_t>(model.clock)));
}

std::string describe_kind(const detail::CrackSpec& model) {
  return fmt::format("a crack from {:g} to {:g} mm, in {}", model.initial_length,
                     model.critical_length, counted(model.modes.size(), "mode"));
}

std::string describe_kind(const detail::PdmpSpec& model) {
  const std::string variables = counted(model.variables.size(), "variable");
  if (model.limit_state) {
    const detail::RandomInputs& inputs = model.limit_state->inputs;
    const std::size_t processes = inputs.processes.size();
    return "a limit state of " + counted(inputs.variables.size(), "variable") +
           (processes == 0
                ? ""
                : fmt::format(" and {} process{}", processes, processes == 1 ? "" : "es"));
  }
  return fmt::format("a process of {}, with {} of jump", variables,
                     counted(model.jumps.size(), "kind"));
}

std::string describe_kind(const detail::BlackBoxSpec& model) { return model.description; }

/// Those of the simulation, where there are several.
std::string failure_modes(const Result& result) {
  if (result.failure_modes.size() < 2 || !result.sampling) return {};
  Rows rows{{}};
  for (const auto& [name, share] : result.failure_modes)
    rows.push_back({fmt::format("P(failure: {})", name), show_share(share, *result.sampling)});
  return aligned(rows);
}

/// With the outermost quantiles and the middle one.
std::string state_laws(const StudyData& study, const Result& result) {
  if (result.states.empty()) return {};
  const std::vector<double>& levels = study.output.quantiles;
  std::vector<std::size_t> shown;
  if (!levels.empty()) shown = {0, levels.size() / 2, levels.size() - 1};
  detail::sort_distinct(shown);
  Rows rows{{}, {"if not failed", "mean", "sd"}};
  for (const std::size_t i : shown)
    rows.back().push_back(fmt::format("{:.9g}% quantile", 100 * levels[i]));
  for (const StateSummary& state : result.states) {
    rows.push_back({state.name + " at " + show_time(state.time, study.time_unit), show(state.mean),
                    show(state.sd)});
    for (const std::size_t i : shown)
      rows.back().push_back(state.quantiles.empty() ? "-" : show(state.quantiles[i].value));
  }
  return aligned(rows);
}

std::string methods(std::span<const Result> results) {
  Rows rows;
  for (const Result& result : results) {
    const bool was_run = result.backend != "file";
    rows.push_back(
        {result.method, was_run ? fmt::format("{:.2f} s", result.seconds) : "", how_found(result)});
    if (result.sampling) rows.push_back({"", "", result.backend + ": " + result.details});
    for (const auto& [name, expansion] : result.processes) {
      if (&result == results.data())
        rows.push_back({"", "",
                        fmt::format("{}: order {}, variance error {:.2g}", name, expansion.order,
                                    expansion.variance_error)});
    }
    if (!result.choice.empty()) rows.push_back({"", "", "chosen because " + result.choice});
  }
  return aligned(rows);
}

Rows moment_rows(const StudyData& study, std::span<const Result> results) {
  Rows rows;
  const auto add = [&](const std::string& label, std::optional<Estimate> Result::*member) {
    if (std::ranges::none_of(results, [&](const Result& r) { return (r.*member).has_value(); }))
      return;
    rows.push_back({label});
    for (const Result& result : results) rows.back().push_back(show(result.*member));
  };
  const std::string unit = study.time_unit.empty() ? "" : " (" + study.time_unit + ")";
  const auto& horizon = results.front().horizon;
  add("mean exit time" + unit, &Result::mean_exit_time);
  add("sd of the exit time" + unit, &Result::sd_exit_time);
  if (results.size() == 1) add("second moment", &Result::second_moment);
  if (horizon) add("censored at " + show_time(*horizon, study.time_unit), &Result::censored_share);
  if (results.size() > 1) return rows;
  for (const Quantile& quantile : results.front().quantiles) {
    rows.push_back({fmt::format("{:.9g}% quantile{}", 100 * quantile.probability, unit),
                    quantile.time ? show(quantile.time) : "beyond the horizon"});
  }
  return rows;
}

std::string side_by_side(const StudyData& study, std::span<const Result> results) {
  Rows rows = moment_rows(study, results);
  if (results.size() > 1) {
    rows.insert(rows.begin(), {""});
    for (const Result& result : results) rows.front().push_back(result.method);
  }
  if (inputs_of(study.model) != nullptr) {
    const std::string tables =
        reliability_tables(study, results) + design_point_table(study, results);
    return rows.size() > (results.size() > 1 ? 1 : 0)
               ? aligned(rows) + tables
               : tables.substr(std::min<std::size_t>(1, tables.size()));
  }
  for (const CurvePoint& point : thinned(results.front().curve)) {
    rows.push_back({fmt::format("P(failed by {})", show_time(point.time, study.time_unit))});
    for (const Result& result : results) {
      const auto own = std::ranges::find(result.curve, point.time, &CurvePoint::time);
      rows.back().push_back(own == result.curve.end() ? "-" : show_probability(*own));
    }
  }
  return aligned(rows);
}

std::string simulation_in_full(const StudyData& study, const Result& result) {
  Rows rows{{"time", "P(failed by then)", "95% interval", "hazard", "mean residual life"}};
  for (const CurvePoint& point : thinned(result.curve)) {
    const Interval interval = point.interval.value_or(Interval{});
    rows.push_back({show_time(point.time, study.time_unit), show_probability(point),
                    fmt::format("{:.6g} to {:.6g}", interval.lower, interval.upper),
                    show(point.hazard), show(point.mean_residual_life)});
  }
  const std::vector<CurvePoint> points = thinned(result.curve);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (!result.censored_share) rows[i].resize(3);  // it has no lifetime
    if (points.front().instantaneous_probability)
      rows[i].insert(rows[i].begin() + 3,
                     i == 0 ? "P(g <= 0 then)" : show(points[i - 1].instantaneous_probability));
    if (points.front().beta)
      rows[i].insert(rows[i].begin() + 3, i == 0 ? "beta" : show(points[i - 1].beta));
  }
  return (result.censored_share ? aligned(moment_rows(study, {&result, 1})) + '\n' : "") +
         aligned(rows);
}

}  // namespace

std::string how_found(const Result& result) {
  const std::string evaluations = show_count(result.evaluations.value_or(0)) + " evaluations";
  if (result.is_approximation) return result.details + "; " + evaluations;
  if (const auto& sampling = result.sampling) {
    return fmt::format("{} paths{}{}, seed {}, {} precision", show_count(sampling->paths),
                       result.partial ? " (partial)" : "",
                       result.evaluations ? ", " + evaluations : "", result.seed.value_or(0),
                       detail::name_of(sampling->precision));
  }
  if (const auto& convergence = result.convergence) {
    std::string grid = convergence->grid;
    std::ranges::replace(grid, '_', ' ');
    if (!convergence->observed_order) return "the mean does not depend on the " + grid;
    return fmt::format("observed order {:.1f} in the {}", *convergence->observed_order, grid);
  }
  if (!result.sizes.contains("chains")) return result.details;
  return fmt::format("{} grids of {} points, from {} chains", result.sizes.at("grids"),
                     show_count(result.sizes.at("points")), show_count(result.sizes.at("chains")));
}

std::string describe(const detail::ModelSpec& model) {
  return std::visit([](const auto& kind) { return describe_kind(kind); }, model);
}

std::string summary(const StudyData& study, std::span<const Result> results) {
  const Result& first = results.front();
  std::string text =
      fmt::format("{}: {}\n\n{}\n{}", study.source, describe(study.model), methods(results),
                  results.size() == 1 && first.sampling ? simulation_in_full(study, first)
                                                        : side_by_side(study, results));
  text += thinning_note(first.curve) + failure_modes(first) + state_laws(study, first);
  if (first.censored_share && first.censored_share->value > 0) {
    text += "\nThe moments count a life that passes the horizon as ending there.";
  }
  if (first.is_approximation)
    return text +
           "\nThis is an approximation, and has no error bar; `patina compare` shows its gap.\n";
  if (!first.sampling) return text + "\n± is the solver's estimate of its own error.\n";
  return text +
         (results.size() == 1
              ? "\n± is one standard error.\n"
              : "\n± is one standard error for a simulation, and a solver's own estimate.\n");
}

}  // namespace patina::cli
