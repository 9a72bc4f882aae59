// An SVG picture, in points from its top left corner.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace patina::report {

using CanvasPlace = std::array<double, 2>;

enum class TextAnchor { start, middle, end };

/// Okabe and Ito's, which colour-blind readers can tell apart. They repeat.
std::string_view colour_of(std::size_t index);

/// Cut to so many characters, with an ellipsis.
std::string shortened(std::string_view text, std::size_t characters);

class Canvas {
 public:
  static constexpr double width = 520;
  static constexpr double letter_width = 6.8;  ///< ample, on average

  void line(std::span<const CanvasPlace> places, std::string_view colour, double thickness = 1,
            double opacity = 1, bool is_dashed = false);
  void area(std::span<const CanvasPlace> corners, std::string_view colour, double opacity = 1);
  void box(CanvasPlace corner, CanvasPlace opposite, std::string_view colour, double opacity = 1);

  /// Each `shape` differs, so that a print in grey can be read.
  void symbol(CanvasPlace centre, std::size_t shape, std::string_view colour, double radius);

  void text(CanvasPlace baseline, std::string_view words, TextAnchor anchor = TextAnchor::start,
            bool runs_upward = false);

  /// It needs no style sheet. `description` is for screen readers.
  std::string svg(double height, std::string_view description) const;

 private:
  std::string elements_;
};

}  // namespace patina::report
