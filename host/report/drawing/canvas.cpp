#include "host/report/drawing/canvas.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "host/report/drawing/markup.hpp"

namespace patina::report {
namespace {

/// Without the places that would repeat the one before.
std::string listed_places(std::span<const CanvasPlace> places) {
  std::string list, previous;
  for (const auto& [x, y] : places) {
    std::string place = fmt::format("{:.1f},{:.1f} ", x, y);
    if (place != previous) list += place;
    previous = std::move(place);
  }
  return list;
}

}  // namespace

std::string_view colour_of(std::size_t index) {
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                               "#e69f00", "#56b4e9", "#000000"};
  return colours.at(index % colours.size());
}

std::string shortened(std::string_view text, std::size_t characters) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    if ((text[i] & 0xC0) != 0x80 && characters-- == 0) return std::string(text.substr(0, i)) + "…";
  }
  return std::string(text);
}

void Canvas::line(std::span<const CanvasPlace> places, std::string_view colour, double thickness,
                  double opacity, bool is_dashed) {
  if (places.size() < 2) return;
  elements_ += fmt::format(
      R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="{}" opacity="{}"{}/>)"
      "\n",
      listed_places(places), colour, thickness, opacity,
      is_dashed ? R"( stroke-dasharray="6 4")" : "");
}

void Canvas::area(std::span<const CanvasPlace> corners, std::string_view colour, double opacity) {
  if (corners.size() < 3) return;
  // An opaque area is outlined too, or seams would show between its neighbours.
  elements_ += fmt::format(R"(<polygon points="{0}" fill="{1}" opacity="{2}" stroke="{3}"/>)"
                           "\n",
                           listed_places(corners), colour, opacity, opacity < 1 ? "none" : colour);
}

void Canvas::box(CanvasPlace corner, CanvasPlace opposite, std::string_view colour,
                 double opacity) {
  area(std::array{corner, CanvasPlace{opposite[0], corner[1]}, opposite,
                  CanvasPlace{corner[0], opposite[1]}},
       colour, opacity);
}

void Canvas::symbol(CanvasPlace centre, std::size_t shape, std::string_view colour, double radius) {
  const auto [x, y] = centre;
  if (shape % 4 == 0) {
    elements_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"/>)"
                             "\n",
                             x, y, radius, colour);
    return;
  }
  const int sides = shape % 4 == 2 ? 3 : 4;
  std::vector<CanvasPlace> outline;
  for (int i = 0; i <= sides; ++i) {
    const double angle = 2 * std::numbers::pi * (i + (shape % 4 == 3 ? 0.5 : 0)) / sides;
    outline.push_back({x + 1.5 * radius * std::sin(angle), y - 1.5 * radius * std::cos(angle)});
  }
  line(outline, colour, 1.2);
}

void Canvas::text(CanvasPlace baseline, std::string_view words, TextAnchor anchor,
                  bool runs_upward) {
  constexpr std::array anchors{"start", "middle", "end"};
  elements_ +=
      fmt::format("<text transform=\"translate({:.1f} {:.1f}){}\" text-anchor=\"{}\">{}</text>\n",
                  baseline[0], baseline[1], runs_upward ? " rotate(-90)" : "",
                  anchors.at(static_cast<std::size_t>(anchor)), escaped(words));
}

std::string Canvas::svg(double height, std::string_view description) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {:.0f}" role="img" )"
      R"(aria-label="{}" font-family="sans-serif" font-size="12" fill="#222" )"
      R"(stroke-linejoin="round"><rect width="100%" height="100%" fill="#fff"/>)"
      "\n{}</svg>\n",
      width, height, escaped(description), elements_);
}

}  // namespace patina::report
