#pragma once

#include "host/base/toml/field.hpp"
#include "host/math/law.hpp"

namespace patina::detail {

/// Reads a number or a law, of a quantity that cannot be negative.
Law read_non_negative_law(const Field& field);

Law read_law(const Field& field);

}  // namespace patina::detail
