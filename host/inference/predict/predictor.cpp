#include "host/inference/predict/predictor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/base/control.hpp"
#include "host/base/words.hpp"
#include "host/engine/replicate_pool.hpp"
#include "host/inference/predict/misgivings.hpp"
#include "host/inference/predict/pooled_futures.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t survival_marks = 8, band_steps = 24, most_sightings = 100'000;
constexpr std::uint64_t least_particles = 1024, most_particles = 1U << 24, largest_island = 8192;
constexpr std::size_t most_states_kept = 1U << 23, most_variables_shown = 12;
constexpr double fewest_failures = 10;  ///< among the futures, that a date can rest on

/// A record since its last replacement, in the age of that part.
struct History {
  double origin = 0, age = 0;
  std::vector<Sighting> past{};
};

/// Marks of survival keep too many paths from failing in one leg.
History history_of(const Record& record, const Records& records) {
  History history;
  for (const auto& [time, kind, value] : record.sightings) {
    if (kind == Sighting::repair &&
        records.repairs[static_cast<std::size_t>(value)] == replacement) {
      history = {time};
    } else {
      history.past.push_back({time - history.origin, kind, value});
    }
  }
  const auto failure = std::ranges::find(history.past, Sighting::failed, &Sighting::kind);
  if (failure != history.past.end()) {
    throw InputError(fmt::format(
        R"({}: "{}" has failed, at {:.9g}, so there is nothing to predict. If it was renewed, add a row that says "replaced".)",
        records.source, record.name, history.origin + failure->time));
  }
  history.age = record.last_time() - history.origin;
  const std::vector<Sighting> own = history.past;
  for (std::size_t mark = 1; mark < survival_marks; ++mark) {
    const double gap = history.age / survival_marks, time = gap * static_cast<double>(mark);
    const auto is_near = [&](const Sighting& one) { return std::abs(one.time - time) <= gap / 2; };
    if (std::ranges::none_of(own, is_near) && gap > 0) history.past.push_back({time});
  }
  if (own.empty()) history.past.push_back({history.age});
  std::ranges::stable_sort(history.past, {}, &Sighting::time);
  return history;
}

std::size_t longest_record(const Records& records) {
  std::size_t most = 0;
  for (const Record& record : records.specimens) most = std::max(most, record.sightings.size());
  if (most > most_sightings)
    throw InputError(
        fmt::format("{}: a record has over {} rows. Thin it out.", records.source, most_sightings));
  return most;
}

class Predictor {
 public:
  Predictor(const MeasuredStudy& study, const Records& records, const OutlookOptions& options,
            const Control& control)
      : study_(study),
        output_(study.data.output),
        records_(records),
        options_(options),
        control_(control),
        unknowns_(is_fitted(study) ? Unknowns(study, plain_error_of(study)) : Unknowns()),
        shown_(shown_states()) {
    std::vector<OpenKey> keys = unknowns_.keys;
    for (const std::string& key : records.keys) keys.push_back({key});
    InspectedModel model = study.open(keys, unknowns_.keeps_correlation);
    const auto first = std::ranges::upper_bound(output_.times, 0.0);
    if (first != output_.times.end()) model.spec.time_scale = *first;
    const std::size_t rows = longest_record(records);
    choose_sizes(rows);
    program_ = std::make_unique<FilterProgram>(
        std::move(model), records.repairs, shown_,
        rows + survival_marks + std::max(output_.times.size(), band_steps), members_);
    SimulationOptions asked = options.simulation;
    asked.paths = islands_ * members_ * records.specimens.size();
    const double work = 100 * static_cast<double>(rows + survival_marks);
    pool_ = std::make_unique<ReplicatePool>(
        study.data, program_->legs, JobSetting{JobSetting::guided, Precision::float64, 0, work},
        asked, control, context_);
  }

  std::vector<Outlook> run() {
    std::vector<Outlook> all;
    all.reserve(records_.specimens.size());
    for (const Record& record : records_.specimens)
      all.push_back({.record = record, .risk = options_.risk});
    if (!options_.is_fleet) return predict(all.front(), nullptr), all;
    for (std::size_t first = 0; first < all.size(); first += pool_->batch()) {
      report_progress(control_, "predicting",
                      static_cast<double>(first) / static_cast<double>(all.size()));
      pool_->for_each(std::min<std::size_t>(pool_->batch(), all.size() - first),
                      [&](std::size_t i, Population& members) {
                        try {
                          predict(all[first + i], &members);
                        } catch (const InputError& error) {
                          all[first + i].error = error.what();
                        } catch (const ComputationError& error) {
                          all[first + i].error = error.what();
                        }
                      });
    }
    return all;
  }

 private:
  /// Those that the study asks for, and then its first variables.
  std::vector<std::size_t> shown_states() const {
    std::vector<std::size_t> shown = output_.states;
    for (std::size_t i = 0;
         i < std::min(study_.model.spec.stated_variables(), most_variables_shown); ++i) {
      if (std::ranges::count(shown, i) == 0) shown.push_back(i);
    }
    return shown;
  }

  void choose_sizes(std::size_t rows) {
    const PdmpSpec& spec = study_.model.spec;
    const bool is_slow = !spec.jumps.empty() || spec.may_be_costly || rows > 100;
    const auto for_risk =
        static_cast<std::uint64_t>(std::min(4 * fewest_failures / options_.risk, 0x1p22));
    const std::uint64_t usual = options_.is_fleet ? 1U << 14 : is_slow ? 1U << 16 : 1U << 18;
    const std::uint64_t particles =
        options_.simulation.paths.value_or(options_.is_fleet ? usual : std::max(usual, for_risk));
    if (particles < least_particles || particles > most_particles) {
      throw InputError(fmt::format("--paths: {} is not allowed. Give from {} to {} particles.",
                                   particles, least_particles, most_particles));
    }
    islands_ = std::max<std::uint64_t>(particles < 1U << 16 ? 16 : 32,
                                       (particles - 1) / largest_island + 1);
    members_ = particles / islands_;
  }

  FilterTask task_for(const Record& record, const History& history,
                      std::span<const double> times) const {
    FilterTask task{*program_,
                    unknowns_,
                    record.settings,
                    history.past,
                    history.past.size(),
                    horizon_of(output_) - history.origin,
                    members_,
                    program_->draws_later && members_ < largest_island ? 4U : 1U};
    for (const double time : times) task.sightings.push_back({time - history.origin});
    task.stride = islands_ * members_ * task.futures * (times.size() + 1) *
                      program_->states.size() / most_states_kept +
                  1;
    return task;
  }

  /// On these members, or else on all threads.
  std::vector<IslandOutcome> run_islands(const FilterTask& task, std::size_t count,
                                         const std::string& name, Population* members) {
    std::vector<IslandOutcome> islands(count);
    const std::uint64_t seed =
        mixed(options_.simulation.seed, options_.is_fleet ? checksum(name) : 0);
    const auto run_one = [&](std::size_t i, Population& own) {
      islands[i] = run_island(task, own, mixed(seed, i));
    };
    for (std::size_t i = 0; i < count && members != nullptr; ++i) run_one(i, *members);
    for (std::size_t first = 0; first < count && members == nullptr; first += pool_->batch()) {
      report_progress(control_, "updating",
                      static_cast<double>(first) / static_cast<double>(count));
      pool_->for_each(std::min<std::size_t>(pool_->batch(), count - first),
                      [&](std::size_t i, Population& own) { run_one(first + i, own); });
    }
    return islands;
  }

  void predict(Outlook& outlook, Population* members) {
    const Stopwatch stopwatch;
    const History history = history_of(outlook.record, records_);
    const double now = outlook.record.last_time();
    if (now > horizon_of(output_)) {
      throw InputError(fmt::format(
          R"({}: the record of "{}" goes on to {:.9g}, beyond the study's horizon. Raise output.horizon, or check the unit of time.)",
          records_.source, outlook.record.name, now));
    }
    const std::span later(std::ranges::upper_bound(output_.times, now), output_.times.end());
    const std::span looked_at = later.first(output_.states.empty() ? 0 : later.size());
    const auto islands = run_islands(task_for(outlook.record, history, looked_at), islands_,
                                     outlook.record.name, members);
    const std::optional<std::string> misgiving =
        misgiving_of(history.past, islands, history.origin);
    if (std::ranges::all_of(islands, [](const IslandOutcome& one) { return one.lives.empty(); })) {
      throw ComputationError(fmt::format(
          R"(the model does not explain the readings of "{}": {}, and no path is left to predict from. {})",
          outlook.record.name, misgiving.value_or("they are impossible"), remedy));
    }
    const PooledFutures futures(islands);
    Result& life = outlook.life;
    life = provenance();
    outlook.explained = !misgiving;
    if (misgiving) {
      life.warnings.push_back(fmt::format(
          "the model does not explain the readings: {}. Do not rely on this prediction; "
          "no next inspection is given. {}",
          *misgiving, remedy));
    } else if (futures.effective_islands() < static_cast<double>(islands_) / 4) {
      life.warnings.emplace_back(
          "few of the particles match the record, so the errors are rough. Raise --paths.");
    }
    outlook.log_likelihood = futures.log_evidence();
    add_states(futures, now, looked_at, outlook);
    const ReplicatedSample remaining =
        futures.remaining_lives(history.age, horizon_of(output_) - history.origin);
    if (options_.on_remaining_life) options_.on_remaining_life(remaining);
    if (!study_.model.spec.failures.empty())
      add_life(futures, remaining, horizon_of(output_) - history.origin - history.age, outlook);
    if (members == nullptr && study_.model.observed) add_band(history, remaining, outlook);
    life.seconds = stopwatch.seconds();
  }

  Result provenance() const {
    Result life;
    life.method = "particle-filter", life.backend = pool_->backend(),
    life.details = pool_->hardware();
    life.seed = options_.simulation.seed, life.horizon = output_.horizon;
    life.sizes = {{"replicates", islands_}, {"particles", members_}};
    return life;
  }

  void add_states(const PooledFutures& futures, double now, std::span<const double> times,
                  Outlook& outlook) const {
    const std::optional<Formula>& observed = study_.model.observed;
    const PdmpSpec& spec = study_.model.spec;
    const auto summary = [&](std::size_t time, std::size_t place, const std::string& name) {
      StateSummary state = futures.state(time, place, output_.quantiles);
      state.name = name, state.time = time == 0 ? now : times[time - 1];
      return state;
    };
    if (observed) outlook.present.push_back(summary(0, 0, observed->text));
    for (std::size_t i = 0; i < shown_.size(); ++i) {
      const std::size_t stated = spec.stated_variables(), place = i + (observed ? 1 : 0);
      const std::string& name = shown_[i] < stated ? spec.variables[shown_[i]].name
                                                   : spec.observed[shown_[i] - stated].name;
      if (!observed || name != observed->text) outlook.present.push_back(summary(0, place, name));
      for (std::size_t time = 1; time <= times.size() && i < output_.states.size(); ++time)
        outlook.life.states.push_back(summary(time, place, name));
    }
    std::ranges::stable_sort(outlook.life.states, {}, &StateSummary::time);
  }

  /// `room` is the time that is left to the horizon.
  void add_life(const PooledFutures& futures, const ReplicatedSample& remaining, double room,
                Outlook& outlook) const {
    const double now = outlook.record.last_time();
    const auto within = [&](const Estimate& time) {
      return time.value <= room ? std::optional(time) : std::nullopt;
    };
    const auto from_now = [&](std::optional<Estimate> time) {
      return time ? std::optional(Estimate{now + time->value, time->error}) : time;
    };
    Result& life = outlook.life;
    const Estimate censored = futures.share_of_cause(std::nullopt);
    if (output_.horizon) life.censored_share = censored;
    if (output_.horizon || censored.value == 0) {
      outlook.mean_remaining_life = remaining.mean();
      life.mean_exit_time = from_now(remaining.mean()), life.sd_exit_time = remaining.sd();
    }
    for (const double probability : output_.quantiles) {
      outlook.remaining_life.push_back({probability, within(remaining.quantile(probability))});
      life.quantiles.push_back({probability, from_now(outlook.remaining_life.back().time)});
    }
    const bool chooses_times = output_.times_are_defaults && !options_.is_fleet &&
                               censored.value < (output_.horizon ? 0.005 : 0.9);
    for (const double time :
         chooses_times ? times_across(remaining, now, 1 - censored.value) : output_.times) {
      if (time > horizon_of(output_)) break;
      life.curve.push_back({time, time > now ? remaining.probability_by(
                                                   time < horizon_of(output_) ? time - now : room)
                                             : Estimate{}});
    }
    for (std::uint32_t cause = 0; const std::string& name : program_->legs.runnable.failure_modes)
      life.failure_modes[name] = futures.share_of_cause(cause++);
    if (!outlook.explained) return;
    if (options_.risk * static_cast<double>(remaining.size()) < fewest_failures) {
      life.warnings.push_back(fmt::format(
          "too few futures show a risk of {:g}, so no next inspection is given. Raise --paths.",
          options_.risk));
      return;
    }
    outlook.next_inspection = from_now(within(remaining.quantile(options_.risk)));
    if (!outlook.next_inspection && output_.horizon)
      outlook.next_inspection = {*output_.horizon, 0};
  }

  /// From a few islands, as the times are known only now.
  void add_band(const History& history, const ReplicatedSample& remaining, Outlook& outlook) {
    const double now = outlook.record.last_time(), span = remaining.quantile(0.9).value;
    std::vector<double> times;
    for (std::size_t step = 1; step <= band_steps && span < 1e29; ++step)
      times.push_back(
          std::min(now + span * static_cast<double>(step) / band_steps, horizon_of(output_)));
    const auto islands =
        run_islands(task_for(outlook.record, history, times), 2, outlook.record.name, nullptr);
    if (islands[0].lives.empty() || islands[1].lives.empty()) return;
    for (std::size_t time = 0; time <= times.size(); ++time) {
      outlook.band.push_back(PooledFutures(islands).state(time, 0, std::array{0.05, 0.5, 0.95}));
      outlook.band.back().time = time == 0 ? now : times[time - 1];
    }
  }

  static constexpr const char* remedy =
      "Check the readings, their units, the measurement error and the laws of the model.";

  const MeasuredStudy& study_;
  const Output& output_;
  const Records& records_;
  const OutlookOptions& options_;
  const Control& control_;
  const Unknowns unknowns_;
  const std::vector<std::size_t> shown_;
  const RunContext context_{};
  std::uint64_t islands_ = 0, members_ = 0;
  std::unique_ptr<FilterProgram> program_;
  std::unique_ptr<ReplicatePool> pool_;
};

}  // namespace

std::vector<Outlook> predict_each(const MeasuredStudy& study, const Records& records,
                                  const OutlookOptions& options, const Control& control) {
  if (!(options.risk >= 1e-6 && options.risk <= 0.5))
    throw InputError(fmt::format("--risk: {} is not allowed. Give a probability from 1e-06 to 0.5.",
                                 options.risk));
  study.check(records, true);
  if (options.is_fleet || records.keys.empty())
    return Predictor(study, records, options, control).run();
  // Not every number of a model can be left open.
  Records alone = records;
  std::vector<Setting> settings;
  for (const double value : std::exchange(alone.specimens.front().settings, {}))
    settings.push_back({records.keys[settings.size()], fmt::format("{}", value), records.source});
  alone.keys.clear();
  const MeasuredStudy own = study.with(settings);
  return Predictor(own, alone, options, control).run();
}

}  // namespace patina::detail
