// From a study's model to the form that the kernels run.
#pragma once

#include <variant>

#include "host/study/rule.hpp"
#include "host/study/study.hpp"
#include "kernels/models/all.hpp"
#include "patina/options.hpp"

namespace patina::detail {

PlainModel build_model(const CorrosionSpec& spec, Precision precision);

/// Throws InputError if its tables would be too large.
PlainModel build_model(const CrackSpec& spec, Precision precision);

/// Of either of those kinds.
inline PlainModel build_model(const ModelSpec& spec, Precision precision) {
  if (const auto* const crack = std::get_if<CrackSpec>(&spec))
    return build_model(*crack, precision);
  return build_model(std::get<CorrosionSpec>(spec), precision);
}

/// Paths that are still in service at `last_date`, which may be infinite, are maintained then.
AnyModel under_rule(const PlainModel& model, const RuleData& rule, double last_date);

}  // namespace patina::detail
