// A limit state that the host can only evaluate, such as a function in C++ or the plate.
#pragma once

#include <functional>
#include <string>

#include "host/math/random_inputs.hpp"
#include "host/study/plate_fields.hpp"

namespace patina::detail {

struct BlackBoxSpec {
  RandomInputs inputs;

  /// It has failed by that time if this is 0 or less. Threads call it at once.
  std::function<double(const Realisation&, double time)> g{};

  bool is_costly = false;  ///< so that methods should evaluate it sparingly
  std::string description{};
  std::string json{};  ///< the [model] table with its defaults

  std::function<PlateFields(const Realisation&, double time)> fields{};  ///< of a plate
};

}  // namespace patina::detail
