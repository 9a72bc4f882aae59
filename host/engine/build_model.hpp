// From a study's model to the form that the kernels run.
#pragma once

#include <variant>

#include "host/study/study.hpp"
#include "patina/detail/models/all.hpp"
#include "patina/options.hpp"

namespace patina::detail {

AnyModel build_model(const CorrosionSpec& spec, Precision precision);

/// Throws InputError if its tables would be too large.
AnyModel build_model(const CrackSpec& spec, Precision precision);

inline AnyModel build_model(const ModelSpec& spec, Precision precision) {
  return std::visit([&](const auto& kind) { return build_model(kind, precision); }, spec);
}

}  // namespace patina::detail
