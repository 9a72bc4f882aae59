#include "patina/patina.hpp"

#include <optional>
#include <utility>

#include "host/common/sort_distinct.hpp"
#include "host/compare/judge.hpp"
#include "host/engine/chain_sampler.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/io/curve_reader.hpp"
#include "host/io/json.hpp"
#include "host/io/text_file.hpp"
#include "host/pde/pde.hpp"
#include "host/quantization/quantization.hpp"

namespace patina {
namespace {

Result read_users_curve(const Study& study, const CurveFile& file) {
  return detail::read_curve(detail::read_text(file.path).content, file.path.string(), study.data(),
                            file.decimal_mark);
}

Study with_times_of(const Study& study, const Result& result) {
  detail::StudyData data = study.data();
  std::vector<double>& times = data.output.times;
  for (const CurvePoint& point : result.curve) times.push_back(point.time);
  detail::sort_distinct(times);
  if (times.size() * data.output.states.size() > detail::max_state_tallies)
    data.output.states.clear();
  return Study(std::move(data));
}

bool is_limit_state(const Study& study) {
  const auto* const spec = std::get_if<detail::PdmpSpec>(&study.data().model);
  return spec != nullptr && spec->is_limit_state;
}

}  // namespace

std::string_view version() { return PATINA_VERSION; }

Result simulate(const Study& study, const SimulationOptions& options, const Control& control) {
  return detail::run_monte_carlo(study.data(), options, control);
}

Result solve_pde(const Study& study, const PdeOptions& options, const Control& control) {
  return detail::run_pde(study.data(), options, control);
}

Result solve_quantization(const Study& study, const QuantizationOptions& options,
                          const Control& control) {
  if (is_limit_state(study)) {
    throw InputError(study.data().source +
                     ": a limit state has no jumps to quantize. Use `patina simulate`.");
  }
  const auto chains = detail::sample_jump_chains(study.data(), control);
  return detail::run_quantization(*chains, study.data().output, options, control);
}

Comparison compare(const Study& study, const ComparisonOptions& options, const Control& control) {
  detail::check(options.pde);
  detail::check(options.quantization);
  if (is_limit_state(study) && !options.against) {
    throw InputError(study.data().source +
                     ": no solver takes a limit state. Use `patina simulate`, or give your own "
                     "curve with --against.");
  }
  const bool has_pde = !std::holds_alternative<detail::PdmpSpec>(study.data().model);
  std::optional<Result> users;
  if (options.against) users = read_users_curve(study, *options.against);
  const Study asked = users ? with_times_of(study, *users) : study;

  std::vector<Result> results{simulate(asked, options.simulation, control)};
  bool interrupted = results.front().partial;
  try {
    if (!interrupted && has_pde) results.push_back(solve_pde(asked, options.pde, control));
    if (!interrupted && !is_limit_state(study))
      results.push_back(solve_quantization(asked, options.quantization, control));
  } catch (const Interrupted&) {
    interrupted = true;
  }
  if (users) results.push_back(std::move(*users));

  Comparison comparison = detail::judge(std::move(results));
  comparison.partial = interrupted;
  if (interrupted && comparison.verdict == Verdict::agree) comparison.verdict = Verdict::incomplete;
  return comparison;
}

std::string to_json(const Study& study, const Result& result) {
  return detail::result_json(study.data(), result);
}

std::string to_json(const Study& study, const Comparison& comparison) {
  return detail::comparison_json(study.data(), comparison);
}

}  // namespace patina
