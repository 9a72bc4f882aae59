// All that a new solver takes: its own code, and one row.
#include "host/methods/method.hpp"
#include "tests/extension/exact_law.hpp"

namespace patina::toy {
namespace {

using namespace detail;

Refusal refusal_of_exact(const StudyData& study) {
  if (study.view<ExactLawView>() != nullptr) return std::nullopt;
  return "this model has no closed form.";
}

Result run_exact(const MethodCall& call) {
  const ExactLawView& law = *call.study.view<ExactLawView>();
  Result result;
  result.backend = "host", result.details = "in closed form";
  result.mean_exit_time = {law.mean_life(), 0};
  for (const double time : call.study.output.times)
    result.curve.push_back({time, {law.failed_by(time), 0}});
  return result;
}

[[maybe_unused]] const Method& row = methods().emplace_back(
    Method{"exact", MethodRole::solver, "A closed form", run_exact, refusal_of_exact,
           [](const StudyData&, const Method&) { return true; }});

}  // namespace

}  // namespace patina::toy
