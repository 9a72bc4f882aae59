#include "host/models/plate/plate_model.hpp"

#include <fmt/format.h>

#include "host/methods/reliability/last_design_point.hpp"
#include "host/models/plate/fem/plate.hpp"

namespace patina::detail {
namespace {

class PlateModel final : public BlackBoxModel, public MeshView {
 public:
  PlateModel(const std::shared_ptr<const fem::CorrodedPlate>& plate, const RandomInputs& inputs,
             std::string json)
      : BlackBoxModel({inputs, std::bind_front(&fem::CorrodedPlate::margin, plate), true},
                      fmt::format("a corroded plate of {} elements, under a {} load",
                                  plate->discretisation().mesh.elements.size(),
                                  inputs.processes.empty() ? "steady" : "fluctuating"),
                      std::move(json)),
        plate_(plate) {
    facts.has_fingerprint = limit_state_.shows_outcrossing = true;
  }

  MeshFields fields(const Output& output, std::span<const Result> results) const override {
    const RandomInputs& inputs = limit_state_.inputs;
    if (const CurvePoint* const last = last_with_design_point(results))
      return plate_->fields({inputs, last->design_points.front().coordinates}, last->time);
    const std::vector<double> medians(inputs.dimension());
    return plate_->fields({inputs, medians}, output.times.back());
  }

 private:
  std::shared_ptr<const fem::CorrodedPlate> plate_;
};

}  // namespace

std::shared_ptr<const StudyModel> plate_model(const PlateSpec& spec, const RandomInputs& inputs,
                                              std::string json) {
  return std::make_shared<PlateModel>(std::make_shared<const fem::CorrodedPlate>(spec, inputs),
                                      inputs, std::move(json));
}

}  // namespace patina::detail
