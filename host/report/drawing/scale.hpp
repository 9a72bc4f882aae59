// The range of an axis, and its ticks.
#pragma once

#include <string>
#include <vector>

namespace patina::report {

struct Tick {
  double value;
  std::string label;
};

class Scale {
 public:
  /// It spans those of the values that it can show, with a margin.
  Scale(const std::vector<double>& values, bool is_logarithmic);

  bool can_show(double value) const;

  /// From 0 at one end to 1 at the other, and no further.
  double share(double value) const;

  /// Those of a linear scale may count in another `unit`.
  std::vector<Tick> ticks(double unit = 1) const;

 private:
  bool is_logarithmic_;
  double least_, most_;  ///< their logarithms, on such a scale
};

}  // namespace patina::report
