#include "host/models/plate/plate_model.hpp"

#include <fmt/format.h>

#include "host/methods/reliability/last_design_point.hpp"
#include "host/models/plate/fem/plate.hpp"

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
  if (const CurvePoint* const last = last_with_design_point(results))
    return model.fields({model.inputs, last->design_points.front().coordinates}, last->time);
  const std::vector<double> medians(model.inputs.dimension());
  return model.fields({model.inputs, medians}, study.output.times.back());
}

}  // namespace patina::detail
