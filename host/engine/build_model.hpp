// From a study's model to the form that the kernels run.
#pragma once

#include "host/study/study.hpp"
#include "patina/detail/models/all.hpp"
#include "patina/options.hpp"

namespace patina::detail {

AnyModel build_model(const CorrosionSpec& spec, Precision precision);

}  // namespace patina::detail
