// Samples the jump chains of a built-in model, in double precision.
#include <algorithm>
#include <utility>
#include <variant>

#include "host/base/parallel.hpp"
#include "host/models/shared/built_in_model.hpp"
#include "host/models/shared/walker.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t chain_stream = 0xC4A1'7500'0000'0000;
constexpr std::size_t stays_per_task = 4096;

template <PathModel Model>
class ChainSampler final : public JumpChains {
 public:
  ChainSampler(Tabled<Model> model, double typical_length, const Control& control)
      : tabled_(std::move(model)),
        model_(tabled_.on_host()),
        typical_length_(typical_length),
        control_(control) {}

  double typical_length() const override { return typical_length_; }

  ChainLayer start(std::size_t count, std::uint64_t seed) override {
    walkers_.resize(count);
    ChainLayer layer = empty_layer();
    parallel_for(control_, count, stays_per_task, [&](std::size_t row) {
      walkers_[row] = Walker(model_, seed ^ chain_stream, row);
      describe(row, layer);
    });
    return layer;
  }

  ChainLayer advance(std::uint32_t jumps) override {
    if (walkers_.empty() || walkers_.front().stays() >= max_stays) return {};
    ChainLayer layer = empty_layer();
    parallel_for(control_, walkers_.size(), stays_per_task / jumps + 1,
                 [&](std::size_t row) { walk(row, jumps, layer); });

    std::size_t alive = 0;
    for (std::size_t row = 0; row < layer.size(); ++row) {
      if (layer.modes[row] != ChainLayer::failed) walkers_[alive++] = walkers_[row];
    }
    walkers_.resize(alive);
    return layer;
  }

 private:
  using Real = typename Model::Scalar;
  static constexpr std::size_t dimension = Model::coordinate_count + 1;

  ChainLayer empty_layer() const {
    return {dimension, std::vector<std::int32_t>(walkers_.size()),
            std::vector<double>(walkers_.size() * dimension)};
  }

  void describe(std::size_t row, ChainLayer& layer) const {
    const Walker<Model>& walker = walkers_[row];
    layer.modes[row] = static_cast<std::int32_t>(model_.mode(walker.stage(), walker.state()));
    std::ranges::copy(model_.coordinates(walker.state()), &layer.points[row * dimension]);
  }

  void walk(std::size_t row, std::uint32_t jumps, ChainLayer& layer) {
    Walker<Model>& walker = walkers_[row];
    const Real departure = walker.state().time;
    double& duration = layer.points[(row + 1) * dimension - 1];
    for (std::uint32_t jump = 0; jump < jumps; ++jump) {
      const auto stay = walker.step(model_);
      if (!stay.survives) {
        layer.modes[row] = ChainLayer::failed;
        duration = model_.exit_time(stay.flow) - departure;
        return;
      }
    }
    describe(row, layer);
    duration = walker.state().time - departure;
  }

  Tabled<Model> tabled_;
  Model model_;
  double typical_length_;
  const Control& control_;
  std::vector<Walker<Model>> walkers_;
};

}  // namespace

std::unique_ptr<JumpChains> BuiltInModel::jump_chains(const Output& /*output*/,
                                                      double typical_length,
                                                      const Control& control) const {
  return std::visit(
      [&]<class Model>(const Tabled<Model>& model) -> std::unique_ptr<JumpChains> {
        return std::make_unique<ChainSampler<Model>>(model, typical_length, control);
      },
      tabled(Precision::float64));
}

}  // namespace patina::detail
