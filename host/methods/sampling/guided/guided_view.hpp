// A model whose kernels can be tilted towards failure. docs/methods/rare-failures.md has the
// method.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <string>
#include <vector>

#include "host/engine/legs.hpp"

namespace patina::detail {

/// The parts of (0, 1) whose chances a tilt changes. They narrow towards both ends.
struct DrawBands {
  static constexpr std::size_t count = 32, in_a_column = 10;

  /// The chance beyond the outer edge of the band that is so many from the middle.
  static double tail(std::size_t from_middle) {
    constexpr std::array<double, count / 2> edges{0, 0.5, 1, 1.5, 2,   2.5, 3,   3.5,
                                                  4, 4.5, 5, 5.5, 6.1, 6.8, 7.6, 8.6};
    if (from_middle == edges.size()) return 0;
    return std::erfc(edges.at(from_middle) / std::numbers::sqrt2) / 2;
  }

  /// As the offset of a `Draw`.
  static double start(std::size_t band) {
    return band < count / 2 ? tail(count / 2 - band) : -tail(band - count / 2);
  }

  /// The logarithm of its end over its start, in a tail; 0 where draws are even within it. A tail's
  /// band spans a decade, and failure may need its far end.
  static double growth(std::size_t band) {
    const std::size_t out = from_middle(band);
    return out < 5 || out + 1 == count / 2 ? 0 : std::log1p(width(band) / start(band));
  }

  static std::size_t from_middle(std::size_t band) {
    return band < count / 2 ? count / 2 - 1 - band : band - count / 2;
  }

  static double width(std::size_t band) {
    return tail(from_middle(band)) - tail(from_middle(band) + 1);
  }
};

/// Where a guide's numbers stand, from `first` on in the program's table. A head is followed by a
/// row for each cell of the state. A draw's entries are the chances below each band, and 1.
struct TiltLayout {
  enum HeadEntry : std::size_t { way, counted_from, least_rate, least_share, head_entries };

  static constexpr std::size_t most_cells = 96, draw_entries = DrawBands::count + 1;

  std::size_t first = 0;
  std::size_t birth_draws = 0;
  std::vector<std::size_t> first_draw{
      0};  ///< of each jump among a cell's draws, and then their sum

  std::size_t jumps() const { return first_draw.size() - 1; }

  /// A rate below this has a factor of its own, as where one jump is both failure and repair.
  static std::size_t divide(std::size_t jump) { return head_entries + jump; }

  std::size_t birth_draw(std::size_t draw) const { return divide(jumps()) + draw * draw_entries; }
  std::size_t row_length() const { return 2 * jumps() + first_draw.back() * draw_entries; }
  std::size_t row(std::size_t cell) const { return birth_draw(birth_draws) + cell * row_length(); }

  // Within a row.
  static std::size_t factor(std::size_t jump, bool is_slow) { return 2 * jump + (is_slow ? 1 : 0); }
  std::size_t draw(std::size_t number) const { return 2 * jumps() + number * draw_entries; }
};

/// The columns that tell of a member's last leg.
enum LegNote : std::size_t {
  note_ratio = end_value_count,  ///< of its true chance to its tilted one
  note_margin,                   ///< the least so far, from failing in the guide's way
  note_way,                      ///< in which it has failed
  note_jump,                     ///< that ended the leg, from 1; or 0
  note_rate,                     ///< the true one of that jump
  note_bands,                    ///< of its draws, as digits; further columns may follow
};

/// Its members pause after their birth, and after each jump that is random or draws.
struct GuidedLegs {
  LegModel model;  ///< whose state's other columns are the features that a guide may read
  TiltLayout tilts{};
  std::size_t cell_column = 0, band_columns = 0;
  std::size_t ways = 0;  ///< to fail: the modes, or the alternatives within them
  std::size_t random_jumps = 0;
  std::vector<bool> has_flowing_rate{};  ///< for each jump

  /// If it explains: what went wrong, from so many columns of a member that has ended at fault.
  std::function<std::string(std::span<const double>)> describe_fault{};
  std::size_t end_width = 0;
};

class GuidedView {
 public:
  virtual ~GuidedView() = default;

  /// In double precision.
  virtual GuidedLegs guided(const Output& output, bool explains) const = 0;

  /// Whether it is better to follow its paths than to search among their draws.
  virtual bool prefers_guidance() const = 0;

  /// Around each of these times, those at which the hazard may step.
  virtual std::vector<double> dates_around(std::span<const double> times) const = 0;
};

}  // namespace patina::detail
