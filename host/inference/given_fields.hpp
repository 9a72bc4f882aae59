// Makes what a program would draw, or read once, into fields that the host gives to each path.
#pragma once

#include <vector>

#include "host/models/pdmp/stepping/stepper.hpp"

namespace patina::detail {

inline void substitute_in(formula::PhaseDraft& phase, const formula::Frame& given) {
  for (auto* const routes : {&phase.reports, &phase.routes}) {
    for (formula::Route& route : *routes) route = route.after(given);
  }
}

/// Adds a field for each open number of the stepper's model, and returns the frame that puts them
/// in.
inline formula::Frame open_as_fields(formula::Stepper& stepper,
                                     std::vector<formula::Expr>& fields) {
  formula::Frame frame;
  for (std::uint32_t i = 0; i < stepper.spec.open_values.size(); ++i)
    frame.set(stepper.machine.graph.parameter(i, false),
              fields.emplace_back(stepper.machine.new_field()));
  return frame;
}

}  // namespace patina::detail
