// Paths that stay on a back end between legs, so that they can be sorted and resampled.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/core/host_tally.hpp"
#include "kernels/core/leg.hpp"

namespace patina::detail {

struct Leg {
  Experiment experiment;             ///< with a seed for this leg alone
  std::span<const EvenAxis> axes{};  ///< which give each member the point of its rank; or none
  const Bins* bins = nullptr;
  Tally* tally = nullptr;  ///< takes the members that end, if it is set
};

/// Each member is a row of columns, which begin with each `EndValue`. Its time is `paused_time` if
/// it will go on. One thread uses a population, and its simulator must outlive it.
class Population {
 public:
  virtual ~Population() = default;

  /// Replaces the members by so many that are not yet born, up to `max_members`.
  virtual void start(std::size_t count) = 0;

  /// Takes each member to its next pause or its end. `sort` or `resample` must come before the next
  /// leg.
  virtual void advance(const Leg& leg) = 0;

  /// Drops the members that have ended, and ranks the others. They keep their order, which also
  /// breaks ties.
  virtual void sort(const SortKey& key) = 0;

  /// The members become copies of these rows.
  virtual void resample(std::span<const std::uint32_t> parents) = 0;

  virtual std::size_t size() const = 0;

  /// These two are of the first rows, as the last leg left them.
  virtual void read(std::size_t column, std::span<double> values) = 0;
  virtual void write(std::size_t column, std::span<const double> values) = 0;

  /// Changes a part of a program's table.
  virtual void set_table(std::size_t first, std::span<const double> values) = 0;
};

}  // namespace patina::detail
