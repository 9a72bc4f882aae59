#include "host/output/sweep_files.hpp"

#include <sstream>

#include "host/output/csv.hpp"
#include "host/output/json.hpp"
#include "host/output/json_parts.hpp"
#include "patina/patina.hpp"

namespace patina::detail {
namespace {

Json document_of(const SweepRun& run, bool is_compared) {
  if (run.plan) return Json::parse(to_json(run.study, *run.plan));
  return Json::parse(is_compared ? to_json(run.study, run.outcome)
                                 : to_json(run.study, run.outcome.results.front()));
}

}  // namespace

std::string sweep_json(const Sweep& sweep) {
  Json whole = document(sweep.runs.front().study.data(), {});
  whole["sweep"] = {{"key", sweep.key}, {"values", Json::array()}};
  for (const SweepRun& run : sweep.runs) {
    const std::optional<double> number = number_in(run.value);
    const Json value = number ? Json(*number) : Json(run.value);
    whole["sweep"]["values"].push_back(value);
    Json own = document_of(run, sweep.is_compared());
    if (run.change) own["results"][0]["change_in_mean"] = json_of(run.change);
    for (const char* const list : {"results", "differences", "gaps"}) {
      for (Json& entry : own[list]) {
        entry["sweep_value"] = value;
        whole[list].push_back(entry);
      }
    }
  }
  if (sweep.is_compared()) {
    const auto coarseness = [](const SweepRun& run) {
      return run.outcome.resolution.value_or(HUGE_VAL);
    };
    whole["resolution"] =
        or_null(std::ranges::max_element(sweep.runs, {}, coarseness)->outcome.resolution);
    whole["independent"] = std::ranges::all_of(
        sweep.runs, [](const SweepRun& run) { return run.outcome.is_independent; });
    whole["verdict"] = name_of(sweep.verdict());
  }
  return text_of(whole);
}

std::string sweep_csv(const Sweep& sweep) {
  std::string text;
  for (const SweepRun& run : sweep.runs) {
    std::istringstream rows(run.plan ? intervention_csv(run.plan->service.curve)
                                     : curve_csv(run.outcome.results));
    std::string row;
    std::getline(rows, row);
    if (text.empty()) text = "sweep_value," + row + '\n';
    const std::string cell = number_in(run.value) ? run.value : text_cell(run.value);
    while (std::getline(rows, row)) text.append(cell).append(",").append(row).append("\n");
  }
  return text;
}

}  // namespace patina::detail
