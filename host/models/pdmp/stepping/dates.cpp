// The fixed dates at which a model changes, and its hazard may with it.
#include <algorithm>
#include <cmath>

#include "host/base/sort_distinct.hpp"
#include "host/formula/frame.hpp"
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail::formula {
namespace {

/// The constants that the time is compared with, itself or as a variable that keeps pace with it.
std::vector<double> dates_in_formulas(const PdmpSpec& spec) {
  Graph graph = *spec.graph;
  const Expr time = graph.input(time_input);
  Frame start;
  for (std::uint32_t input = first_variable_input; const auto& variable : spec.variables) {
    const Expr initial{&graph, variable.initial.node};
    const bool is_age = variable.derivative && Expr{&graph, variable.derivative->node}.is(1);
    if (is_age && initial.is(0)) start.set(graph.input(input), time);
    if (!variable.derivative && !variable.flow) start.set(graph.input(input), initial);
    ++input;
  }
  std::vector<Expr> roots;
  for (const Formula* const formula : spec.formulas()) roots.push_back({&graph, formula->node});
  std::vector<double> dates;
  for (const Expr part : ancestry(roots)) {
    if (part.op() == Op::table && start(part.operand(0)).id == time.id) {
      const Polyline& line = *graph.line(part.operand(1));
      if (!line.slopes)
        std::ranges::copy_if(*line.knots, std::back_inserter(dates),
                             [](double x) { return x > 0; });
    }
    if (part.op() != Op::less && part.op() != Op::less_equal) continue;
    for (const std::size_t side : {0UL, 1UL}) {
      const double date = start(part.operand(1 - side)).constant().value_or(0);
      if (date > 0 && start(part.operand(side)).id == time.id) dates.push_back(date);
    }
  }
  return dates;
}

}  // namespace

std::vector<double> dates_around(const PdmpSpec& spec, std::span<const double> times) {
  std::vector<double> listed = dates_in_formulas(spec);
  std::vector<PdmpSpec::Calendar> calendars = spec.unit_calendars;
  for (const PdmpSpec::Jump& jump : spec.jumps) calendars.push_back(jump.calendar);
  for (const auto& [dates, period, open_date, open_period] : calendars)
    listed.insert(listed.end(), dates.begin(), dates.end());
  sort_distinct(listed);

  std::vector<double> around;
  for (const double time : times) {
    const auto next = std::ranges::upper_bound(listed, time) - listed.begin();
    std::vector<double> near(listed.begin() + std::max(next - 2, 0L),
                             listed.begin() + std::min(next + 2, std::ssize(listed)));
    for (const auto& [dates, period, open_date, open_period] : calendars) {
      if (!period) continue;
      const double every = *period, passed = std::floor((time - dates.front()) / every);
      for (const double count : {passed - 1, passed, passed + 1, passed + 2}) {
        if (count >= 0) near.push_back(dates.front() + count * every);
      }
    }
    for (double& date : near) date = static_cast<float>(std::min(date, 1e38));  // as bins have it
    sort_distinct(near);
    const auto after = std::ranges::upper_bound(near, static_cast<float>(time)) - near.begin();
    around.insert(around.end(), near.begin() + std::max(after - 2, 0L),
                  near.begin() + std::min(after + 1, std::ssize(near)));
  }
  sort_distinct(around);
  return around;
}

}  // namespace patina::detail::formula
