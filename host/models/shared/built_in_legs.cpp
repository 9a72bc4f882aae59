// The legs in which populations take a built-in model: its start, and then one stay each.
#include <algorithm>
#include <variant>

#include "host/models/shared/built_in_model.hpp"
#include "host/models/shared/population_chains.hpp"

namespace patina::detail {
namespace {

/// The time is the first field of a state.
LegModel built_in_legs(const PlainModel& built) {
  LegModel legs{on_both_back_ends(left_alone(built))};
  legs.runnable.has_legs = true;
  legs.most_legs = max_stays;
  std::visit(
      [&]<class Model>(const Tabled<Model>&) {
        legs.width = end_value_count + state_width<Model>;
        legs.draws_at_birth = Model::draws_at_start, legs.draws_later = Model::draws_per_stay;
      },
      built);
  legs.state.time = end_value_count;
  for (std::size_t column = end_value_count + 1; column < legs.width; ++column)
    legs.state.others.push_back(column);
  return legs;
}

template <PathModel Model>
void describe_by(Tabled<Model> tabled, ChainSource& source) {
  using Real = typename Model::Scalar;
  source.next_stage = [model = tabled.parameters](std::uint32_t stage) {
    return model.next_stage(stage);
  };
  source.coordinates = Model::coordinate_count;
  source.describe = [tabled = std::move(tabled)](std::uint32_t stage,
                                                 std::span<const double> fields, double* point) {
    typename Model::template State<Real> state;
    auto field = fields.begin();
    decltype(state)::for_each_field([&](Real& value) { value = static_cast<Real>(*field++); },
                                    state);
    const Model model = tabled.on_host();
    std::ranges::copy(model.coordinates(state), point);
    return static_cast<std::int32_t>(model.mode(stage, state));
  };
}

}  // namespace

LegModel BuiltInModel::legs(const Output& /*output*/, Precision precision) const {
  return built_in_legs(tabled(precision));
}

std::unique_ptr<JumpChains> BuiltInModel::jump_chains(const Output& /*output*/,
                                                      double typical_length,
                                                      const Control& control) const {
  const PlainModel built = tabled(Precision::float64);
  ChainSource source{built_in_legs(built), infinity, typical_length};
  source.legs.state.others.insert(source.legs.state.others.begin(), source.legs.state.time);
  std::visit([&](const auto& model) { describe_by(model, source); }, built);
  return population_chains(std::move(source), control);
}

}  // namespace patina::detail
