#pragma once

#include <algorithm>
#include <vector>

namespace patina::detail {

template <class T>
void sort_distinct(std::vector<T>& values) {
  std::ranges::sort(values);
  values.erase(std::ranges::unique(values).begin(), values.end());
}

}  // namespace patina::detail
