#include "host/fem/plate_model.hpp"

#include <fmt/format.h>

#include "host/fem/plate.hpp"

namespace patina::detail {

BlackBoxSpec plate_model(const PlateSpec& spec, const RandomInputs& inputs) {
  const auto plate = std::make_shared<const fem::Plate>(spec, inputs);
  return {.inputs = inputs,
          .g = std::bind_front(&fem::Plate::margin, plate),
          .is_costly = true,
          .description = fmt::format("a corroded plate of {} elements, under a {} load",
                                     plate->discretisation().mesh.elements.size(),
                                     inputs.processes.empty() ? "steady" : "fluctuating"),
          .fields = std::bind_front(&fem::Plate::fields, plate)};
}

PlateFields plate_fields(const StudyData& study, std::span<const Result> results) {
  const auto& model = std::get<BlackBoxSpec>(study.model);
  for (const Result& result : results) {
    for (std::size_t i = result.curve.size(); i-- > 0;) {
      const CurvePoint& point = result.curve[i];
      if (!point.design_points.empty())
        return model.fields({model.inputs, point.design_points.front().coordinates}, point.time);
    }
  }
  const std::vector<double> medians(model.inputs.dimension());
  return model.fields({model.inputs, medians}, study.output.times.back());
}

}  // namespace patina::detail
