#include "host/decisions/optimize/valuation.hpp"

#include <fmt/format.h>

#include "host/base/words.hpp"
#include "host/engine/open_view.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/method.hpp"
#include "host/models/pdmp/stepping/programs.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

/// A limit that plain paths would see fewer times than this is met by the methods for rare events.
constexpr double telling_failures = 400;
constexpr std::size_t shared_runs = 100;

Setting key_of(const VariedKey& varied, const StudyVariants& variants) {
  std::map<std::string, std::string> known = variants.parameter_keys();
  known.merge(variants.variable_keys());
  const Setting setting{known.contains(varied.name) ? known[varied.name] : varied.name, "",
                        "--vary"};
  if (!setting.key.starts_with("output.") && variants.contents_of(setting).exists) return setting;
  std::vector<std::string_view> names;
  names.reserve(known.size());
  for (const auto& [name, key] : known) names.emplace_back(name);
  throw InputError(fmt::format("--vary {}: the model has no such parameter. {}", varied.name,
                               suggestion(varied.name.substr(varied.name.rfind('.') + 1), names)));
}

}  // namespace

Valuation::Valuation(const StudyData& study, const StudyVariants& variants,
                     const OptimumProblem& problem, const SimulationOptions& options,
                     const Control& control)
    : time(study.output.times_are_defaults
               ? study.output.horizon.value_or(study.output.times.back())
               : study.output.times.back()),
      variants_(variants),
      problem_(problem),
      options_(options),
      control_(control),
      observed_{"output.states", toml_of(Json::array({problem.minimized})), "--minimize"} {
  if (study.view<PathsView>() == nullptr)
    throw InputError(
        study.source +
        ": only a model from formulas has a variable to minimize. Write it as formulas.");
  if (study.output.times_are_defaults && !study.output.horizon && study.limit_state() == nullptr)
    throw InputError(study.source +
                     ": it does not say when the costs end. Give output.times or output.horizon.");
  std::vector<double> lows, highs;
  for (const VariedKey& varied : problem.keys) {
    const Setting setting = key_of(varied, variants);
    if (std::ranges::count(keys_, setting.key, &Setting::key) > 0)
      throw InputError("--vary " + varied.name + ": it is given twice. Keep one.");
    keys_.push_back(setting), lows.push_back(varied.low), highs.push_back(varied.high);
  }
  // The reader checks what it can of each end of the ranges.
  const StudyData closed = variants.read(settings_at(lows));
  variants.read(settings_at(highs));
  std::vector<double> middles;
  middles.reserve(problem.keys.size());
  for (std::size_t i = 0; i < lows.size(); ++i) {
    std::vector<double> between = lows;
    between[i] += 0.5;
    is_whole.push_back(lows[i] == std::round(lows[i]) && highs[i] == std::round(highs[i]) &&
                       refuses(between));
    middles.push_back(is_whole[i] ? lows[i] : (lows[i] + highs[i]) / 2);
  }
  const std::optional<StudyData> open = open_at(middles);
  is_open_ = open.has_value();
  is_costly = closed.view<PathsView>()->simulated().may_be_costly;
  integrator_ = study.view<PathsView>()->simulated().integrator;
  compile(open.value_or(closed));
}

std::vector<Setting> Valuation::settings_at(std::span<const double> values) const {
  std::vector<Setting> settings = keys_;
  for (std::size_t i = 0; i < values.size(); ++i) settings[i].value = fmt::format("{}", values[i]);
  settings.push_back(observed_);
  return settings;
}

bool Valuation::refuses(std::span<const double> values) const try {
  variants_.read(settings_at(values));
  return false;
} catch (const InputError&) {
  return true;
}

std::optional<StudyData> Valuation::open_at(std::span<const double> values) const {
  std::vector<OpenNumber> numbers;
  numbers.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    numbers.push_back({keys_[i], values[i], problem_.keys[i].low >= 0});
  return variants_.read_open({&observed_, 1}, numbers);
}

void Valuation::compile(const StudyData& study) {
  PdmpSpec spec = study.view<PathsView>()->simulated();
  spec.time_scale = time, spec.integrator = integrator_;
  formula::Stepper stepper(spec, Precision::float64);
  stepper.additions.reported = {value_of_state(stepper, study.output.states.front())};
  stepper.additions.stops = {stepper.machine.graph.horizon()};
  SimulationOptions sized = options_;
  sized.paths = options_.paths.value_or(1'000'000) * (is_open_ ? 10 : 1);
  paths_ = std::make_unique<PathValues>(stepper, study, sized, control_);
}

Estimate Valuation::rare_risk(std::span<const double> values, const ValuationEffort& effort) const {
  StudyData study = variants_.read(settings_at(values));
  if (const auto open = is_open_ ? open_at(values) : std::nullopt)
    study.model = study.view<OpenView>()->with_paths_of(*open, shared_runs);
  if (time > 0) study.model = study.view<NumericsView>()->with_time_scale(time);
  study.output = {
      .times = {time}, .horizon = time > 0 ? std::optional(time) : std::nullopt, .quantiles = {}};
  SimulationOptions asked = options_;
  asked.seed = effort.seed, asked.target_error = effort.risk_error, asked.paths = 4 * effort.paths;
  asked.method = SamplingMethod::automatic, asked.precision = Precision::float64;
  const Result result =
      run_method(method_of(asked.method), {study, {asked}, {control_.threads, control_.stop}});
  if (result.partial) throw Interrupted();
  return result.curve.back().failure_probability;
}

std::array<Estimate, 2> Valuation::at(std::span<const double> values,
                                      const ValuationEffort& effort) {
  ++evaluations;
  if (!is_open_) compile(variants_.read(settings_at(values)));
  const Eigen::MatrixXd moments = paths_->moments(
      {effort.seed, time, {}, is_open_ ? values.data() : nullptr}, effort.paths,
      [](const Eigen::MatrixXd& ends) {
        Eigen::MatrixXd columns(ends.rows(), 2);
        columns << ends.col(1), (ends.col(0).array() < censored_time).cast<double>();
        return columns;
      });
  if (!moments.allFinite())
    throw ComputationError(
        fmt::format("{} is not finite on some paths, with {} = {}. Narrow the ranges.",
                    problem_.minimized, problem_.keys[0].name, values[0]));
  if (!paths_->has_draws) return {Estimate{moments(0, 1), 0}, Estimate{moments(0, 2), 0}};
  const auto paths = static_cast<double>(effort.paths);
  const double failures = std::round(moments(0, 2) * paths);
  const bool is_rare = problem_.risk && *problem_.risk * paths < telling_failures &&
                       failures * std::pow(effort.risk_error, 2) < 1;
  return {ratio_of_means(moments, 1, 0, effort.paths),
          is_rare ? rare_risk(values, effort)
                  : share_of(static_cast<std::uint64_t>(failures), effort.paths)};
}

}  // namespace patina::detail
