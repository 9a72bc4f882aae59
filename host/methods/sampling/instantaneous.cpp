#include "host/methods/sampling/instantaneous.hpp"

#include "host/base/control.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/pilot.hpp"
#include "host/engine/runner.hpp"
#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t times_on_all_paths = 64;

}  // namespace

void add_instantaneous(const StudyData& study, const SimulationOptions& options,
                       const Control& control, Result& result) {
  const auto* const view = study.view<InstantView>();
  if (view == nullptr || !result.sampling || result.partial) return;
  const std::vector<double>& times = study.output.times;
  const std::optional<Runnable> frozen = view->frozen_at(times, result.sampling->precision);
  if (!frozen) return;
  const Runnable& model = *frozen;
  const ChosenBackend backend = choose_backend(model, 0, options, thread_count(control));
  const Bins bins = make_bins({1, 1, 0, 1, {}}, {});
  const std::uint64_t all = result.sampling->paths;
  const std::uint64_t paths =
      times.size() > times_on_all_paths ? all / times.size() * times_on_all_paths + 1 : all;
  for (std::size_t i = 0; i < times.size() && !result.partial; ++i) {
    const RunContext alone;
    const Control quiet{control.threads, control.stop};
    const SimulationOptions plain{.first_path = options.first_path, .batch = options.batch};
    Runner runner(*backend.simulator, {options.seed, static_cast<double>(i)}, bins, 1, model, plain,
                  quiet, alone);
    result.partial = !runner.run_to(paths, static_cast<double>(paths));
    if (result.partial) break;
    result.curve[i].instantaneous_probability =
        share_of(paths - runner.tally().counts[bins.grid.censored_bin], paths);
    report_progress(control, "instantaneous",
                    static_cast<double>(i + 1) / static_cast<double>(times.size()));
  }
}

}  // namespace patina::detail
