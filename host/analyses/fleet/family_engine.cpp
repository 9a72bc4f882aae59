#include "host/analyses/fleet/family_engine.hpp"

#include <array>

#include "host/base/control.hpp"
#include "host/engine/pilot.hpp"

namespace patina::detail {
namespace {

StudyData in_way(StudyData study, const PathWay& way) {
  if (way.stiffness == PathWay::tries_stiff) {
    const auto* const model = study.view<NumericsView>();
    if (auto stiff = model != nullptr ? model->as_stiff() : nullptr) study.model = std::move(stiff);
  }
  return with_arithmetic(std::move(study), way.arithmetic);
}

}  // namespace

FamilyEngine::FamilyEngine(const FleetPlan& plan, const AssetFamily& family,
                           const StudyData& its_study, const PathWay& its_way)
    : way(its_way),
      study(in_way(its_study, way)),
      model(runnable(study, way.arithmetic.precision)),
      on_one_thread(model.on_cpu(instruction_sets().front(), 1)),
      work_per_path(detail::work_per_path(model, horizon_of(study.output), {})),
      plan_(plan),
      family_(family) {
  model.is_of_fleet = true;
  if (work_per_path > 0) return;
  std::array<double, 8> times{};
  const std::uint64_t stays =
      on_one_thread->exit_times({pilot_seed, horizon_of(study.output)}, 0, times);
  work_per_path = static_cast<double>(stays) / times.size();
}

ChosenBackend FamilyEngine::backend_for(double paths, bool is_main, SimulationOptions options,
                                        const Control& control) const {
  const int threads = thread_count(control);
  options.paths = static_cast<std::uint64_t>(std::min(paths, 1e18));
  if (!is_main && !repays_compiling(model, paths * work_per_path, threads))
    options.backend = Backend::cpu;
  return choose_backend(model, horizon_of(study.output), options, threads, work_per_path);
}

AssetNumbers FamilyEngine::numbers_of(std::size_t asset) const {
  const PlannedAsset& planned = plan_.assets[asset];
  AssetNumbers numbers{planned.seed, plan_.parameters_of(family_, asset)};
  if (const auto* const own = dynamic_cast<const TabledView*>(planned.built_in.get()))
    numbers.model =
        std::make_shared<AssetModel>(AssetModel{left_alone(own->tabled(way.arithmetic.precision))});
  return numbers;
}

Piece FamilyEngine::piece_of(const AssetNumbers& numbers, const AssetProgress& progress,
                             PathRange paths) const {
  return {numbers.experiment(effective_horizon(progress.bins, study.output)), paths,
          &progress.bins};
}

}  // namespace patina::detail
