// A model as populations run it: in legs, between which its paths pause.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "host/engine/runnable.hpp"

namespace patina::detail {

/// The columns of a member that say what state it is in.
struct StateColumns {
  std::size_t time = 0;
  std::vector<std::size_t> others{};
  std::optional<std::size_t> next_draws{};  ///< which kind of leg comes next, if there are several
};

struct LegModel {
  Runnable runnable;  ///< whose simulators can only populate
  std::size_t width = 0;
  StateColumns state{};
  std::uint32_t draws_at_birth = 0, draws_later = 0;  ///< that a population supplies
  std::uint64_t most_legs = UINT64_MAX;               ///< after which a member is unfinished
};

class LegView {
 public:
  virtual ~LegView() = default;

  /// Its members pause just before their draws.
  virtual LegModel legs(const Output& output, Precision precision) const = 0;
};

}  // namespace patina::detail
