#pragma once

#include <span>

#include "patina/result.hpp"

namespace patina::detail {

/// Of the first result that has any; null if none has.
inline const CurvePoint* last_with_design_point(std::span<const Result> results) {
  for (const Result& result : results) {
    for (std::size_t i = result.curve.size(); i-- > 0;) {
      if (!result.curve[i].design_points.empty()) return &result.curve[i];
    }
  }
  return nullptr;
}

}  // namespace patina::detail
