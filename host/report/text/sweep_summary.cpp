// A sweep for people to read, with a column for each value.
#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/output/json.hpp"
#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"
#include "host/study/study.hpp"

namespace patina::report {
namespace {

using detail::SweepRun;

/// Into the last column, in the row with that label, which is added if need be.
void set_cell(TextRows& rows, const std::string& label, const std::string& text) {
  auto row = std::ranges::find_if(rows, [&](const auto& one) { return one[0] == label; });
  if (row == rows.end()) row = rows.insert(row, {label});
  row->resize(rows.front().size(), "-");
  row->back() = text;
}

TextTable plans_table(const detail::Sweep& sweep) {
  TextRows rows{{sweep.key}};
  for (const SweepRun& run : sweep.runs) {
    if (!run.plan) continue;
    rows.front().push_back(run.value);
    for (const std::vector<std::string>& own : plan_rows(run.study.data(), *run.plan)) {
      if (!own.empty()) set_cell(rows, own[0], own[1]);
    }
  }
  for (auto& row : rows) row.resize(rows.front().size(), "-");
  return {rows};
}

/// The means of what the study observes.
TextTable observed_table(const detail::StudyData& study, std::span<const Result> columns) {
  TextRows rows{{"mean if not failed"}};
  for (const Result& result : columns) {
    rows.front().push_back(result.method);
    for (const StateSummary& state : result.states)
      set_cell(rows, state.name + " at " + show_time(state.time, study.time_unit),
               show(state.mean));
  }
  for (auto& row : rows) row.resize(rows.front().size(), "-");
  return rows.size() > 1 ? TextTable{rows} : TextTable{};
}

/// Of the method in this place among each run's results.
Summary method_tables(const detail::Sweep& sweep, std::size_t place) {
  const SweepRun& first = sweep.runs.front();
  std::vector<Result> columns;
  for (const SweepRun& run : sweep.runs) {
    if (place >= run.outcome.results.size()) continue;
    columns.push_back(run.outcome.results[place]);
    const bool is_alike = columns.back().method == first.outcome.results[place].method;
    columns.back().method = is_alike ? run.value : run.value + ", by " + columns.back().method;
  }
  const Result& leader = first.outcome.results[place];
  return Summary()
      .add(leader.method + ": " + how_found(leader))
      .add(side_by_side(first.study.data(), columns))
      .add(observed_table(first.study.data(), columns));
}

TextTable changes_table(const detail::Sweep& sweep) {
  const SweepRun& first = sweep.runs.front();
  TextRows rows{{sweep.key, with_unit("change in the simulated mean from " + first.value,
                                      first.study.time_unit())}};
  for (const SweepRun& run : sweep.runs) {
    if (run.change) rows.push_back({run.value, show(run.change)});
  }
  return {rows};
}

}  // namespace

Summary sweep_summary(const detail::Sweep& sweep) {
  const SweepRun& first = sweep.runs.front();
  Summary summary;
  summary.add(fmt::format("{}: {}, by {}", first.study.data().source,
                          first.study.data().model->facts.description, sweep.key));
  summary.add(plans_table(sweep));
  for (std::size_t i = 0; i < first.outcome.results.size() && !first.plan; ++i)
    summary.add(method_tables(sweep, i));
  summary.add(changes_table(sweep));
  for (const SweepRun& run : sweep.runs) {
    if (sweep.is_compared() && run.outcome.verdict != Verdict::agree)
      summary.add("At " + run.value + ':').add(discrepancies(run.outcome, run.study.time_unit()));
  }
  return summary.add("± is one standard error for a simulation, and a solver's own estimate.");
}

std::string sweep_in_words(const detail::Sweep& sweep) {
  const std::string values = detail::counted(sweep.runs.size(), "value") + " of " + sweep.key;
  if (!sweep.is_compared()) return values + ", all run with the same seed.";
  return fmt::format("Verdict: {}. The methods agree at {} of {}.",
                     detail::name_of(sweep.verdict()),
                     std::ranges::count(sweep.runs, Verdict::agree,
                                        [](const SweepRun& run) { return run.outcome.verdict; }),
                     values);
}

}  // namespace patina::report
