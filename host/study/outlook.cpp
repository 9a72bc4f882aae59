#include "host/study/outlook.hpp"

#include <cmath>

namespace patina::detail {

std::vector<CurvePoint> expected_failures(std::span<const Outlook> outlooks) {
  std::vector<CurvePoint> total;
  for (const Outlook& outlook : outlooks) {
    for (std::size_t i = 0; const CurvePoint& point : outlook.life.curve) {
      if (i == total.size()) total.push_back({point.time});
      Estimate& sum = total[i++].failure_probability;
      sum = {sum.value + point.failure_probability.value,
             std::hypot(sum.error, point.failure_probability.error)};
    }
  }
  return total;
}

}  // namespace patina::detail
