// Shows a built-in model to the maintenance solver, in double precision.
#include <algorithm>
#include <utility>
#include <variant>

#include "host/models/shared/built_in_model.hpp"
#include "host/models/shared/walker.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t life_stream = 0x57A1'5000'0000'0000;

template <PathModel Model>
class ModelDegradation final : public Degradation {
 public:
  ModelDegradation(Tabled<Model> model, double horizon)
      : tabled_(std::move(model)), model_(tabled_.on_host()), horizon_(horizon) {}

  std::size_t dimension() const override { return Model::observed_count + 1; }

  void sample_lives(std::uint64_t seed, std::uint64_t first, std::size_t count,
                    StayLog& log) const override {
    for (std::uint64_t life = first; life < first + count; ++life) sample_life(seed, life, log);
  }

  void damages_after(std::span<const float> state, std::span<double> delays) const override {
    const auto flow = flow_from(state);
    for (double& delay : delays) delay = model_.damage(flow, static_cast<Real>(delay));
  }

  void delays_to(std::span<const float> state, std::span<double> levels) const override {
    const auto flow = flow_from(state);
    for (double& level : levels)
      level = std::max<double>(model_.time_of_damage(flow, static_cast<Real>(level)), 0);
  }

 private:
  using Real = typename Model::Scalar;

  void sample_life(std::uint64_t seed, std::uint64_t life, StayLog& log) const {
    for (Walker walker(model_, seed ^ life_stream, life);;) {
      const auto state = walker.state();
      const std::uint32_t stage = walker.stage();
      const auto stay = walker.step(model_);
      const auto seen = model_.observe(stage, state, stay.flow);
      if (walker.stays() > 1)
        log.stays.back().next_damage = static_cast<float>(seen.value[damage_axis]);
      for (const Real value : seen.value) log.states.push_back(static_cast<float>(value));
      log.states.push_back(static_cast<float>(state.time));

      const Real own_end = stay.survives ? stay.next.time : model_.exit_time(stay.flow);
      const Real end = std::min(own_end, static_cast<Real>(horizon_));
      const auto damage = static_cast<float>(model_.damage(stay.flow, end));
      const bool is_cut = end < own_end || walker.stays() == max_stays;
      const std::int32_t next = is_cut          ? SampledStay::at_horizon
                                : stay.survives ? 0
                                                : SampledStay::failed;
      log.stays.push_back({static_cast<float>(end - state.time), damage, damage, next});
      if (next != 0) return;
    }
  }

  auto flow_from(std::span<const float> state) const {
    Observation<Real, Model::observed_count> seen{};
    std::copy_n(state.begin(), Model::observed_count, seen.value);
    return model_.flow_from(seen);
  }

  Tabled<Model> tabled_;
  Model model_;
  double horizon_;
};

}  // namespace

std::unique_ptr<Degradation> BuiltInModel::degradation(const StudyData& study) const {
  return std::visit(
      [&]<class Model>(const Tabled<Model>& model) -> std::unique_ptr<Degradation> {
        return std::make_unique<ModelDegradation<Model>>(model, horizon_of(study.output));
      },
      tabled(Precision::float64));
}

}  // namespace patina::detail
