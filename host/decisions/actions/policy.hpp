// A rule for repeated maintenance, as plain data.
#pragma once

#include <cmath>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "host/study/acted_model.hpp"
#include "host/study/rule.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// A coordinate of the cells. One from 0 up is a variable, by its place.
enum PolicyAxis : std::int32_t {
  age_axis = -1,
  calendar_axis = -2,
  inspection_axis = -3,
  progress_axis = -4
};

/// Act once the progress has reached `level` or `delay` has passed, unless a jump comes first. With
/// inspections, that is at the first one from then on.
struct CellOrder {
  double level = HUGE_VAL, delay = HUGE_VAL;
  std::int64_t action = 0;

  bool ever_acts() const { return level < HUGE_VAL || delay < HUGE_VAL; }
};

struct Policy {
  std::uint64_t fingerprint = 0;  ///< of the model
  std::uint64_t terms = 0;        ///< of the table [maintenance]
  std::vector<std::int32_t> axes{};
  double direction = 1;  ///< -1 if the progress falls, so that levels are of its negative
  CellTree tree{};       ///< its axis 1 is the first of `axes`
  std::vector<CellOrder> orders{};
  std::vector<float> lowest{}, highest{};  ///< on each axis, of the states that were sampled
};

/// From this time to the next inspection; 0 at one.
inline double wait_for_inspection(double calendar, double every) {
  const double passed = calendar / every, next = std::max(std::ceil(passed - 1e-7), 1.0);
  return next - passed < 1e-7 ? 0 : (next - passed) * every;
}

std::uint64_t terms_of(const StudyData& study);

std::string file_of(const Policy& policy);

/// Throws InputError if the file is damaged, or is of another model or other actions.
Policy read_policy(const std::string& source, std::string bytes, const StudyData& study);

}  // namespace patina::detail
