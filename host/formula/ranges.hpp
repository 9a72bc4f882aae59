// The ranges of tables, functions and indices. While a model is read, an `Op::ranged` marks each
// value that has one. The marks are then taken off, and leave conditions for the paths to check.
#pragma once

#include <cstddef>
#include <map>
#include <unordered_map>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// `value`, which may be used only where `holds`. A message on the range with this number shows
/// `argument`.
Expr ranged(Expr value, Expr holds, Expr argument, std::size_t range);

/// `not condition`, with the negation taken down to the comparisons. The two differ for a NaN
/// alone.
Expr opposite(Expr condition);

class RangeFinder {
 public:
  struct RangeVerdict {
    Expr holds;
    Expr argument;  ///< of the first use that is out of range
  };

  /// Without its marks.
  Expr plain(Expr marked);

  /// Whether each use of that range is within it. A use counts only in a branch of `if` that is
  /// taken, and on the right of `and` or `or` only if the left does not decide.
  RangeVerdict verdict(Expr marked, std::size_t range);

  /// That a condition holds by a part of it that is within all of so many ranges.
  Expr surely(Expr marked, std::size_t ranges);

 private:
  std::unordered_map<NodeId, Expr> plain_;
  std::map<std::size_t, std::unordered_map<NodeId, RangeVerdict>> verdicts_;
};

}  // namespace patina::detail::formula
