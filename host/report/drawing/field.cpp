#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/report/drawing/canvas.hpp"
#include "host/report/drawing/figure.hpp"
#include "host/report/drawing/scale.hpp"

namespace patina::report {
namespace {

/// From pale yellow to dark blue, so that it also darkens steadily in grey.
std::string shade(double share) {
  constexpr std::array<std::array<double, 3>, 4> stops{
      {{250, 244, 190}, {120, 198, 180}, {35, 125, 185}, {15, 30, 95}}};
  const auto below = std::min<std::size_t>(static_cast<std::size_t>(3 * share), 2);
  std::string colour = "#";
  for (std::size_t i = 0; i < 3; ++i) {
    const double level =
        std::lerp(stops[below][i], stops[below + 1][i], 3 * share - static_cast<double>(below));
    colour += fmt::format("{:02x}", std::lround(level));
  }
  return colour;
}

}  // namespace

Figure draw_field(std::string title, std::string caption, const std::vector<Patch>& patches) {
  constexpr double margin = 12, room = Canvas::width - 2 * margin, tallest = 260;
  std::vector<double> values;
  CanvasPlace extent{};
  for (const Patch& patch : patches) {
    values.push_back(patch.value);
    for (const auto& [x, y] : patch.outline)
      extent = {std::max(extent[0], x), std::max(extent[1], y)};
  }
  const Scale scale(values, false);
  const double zoom = std::min(room / extent[0], tallest / extent[1]);
  const double left = (Canvas::width - zoom * extent[0]) / 2, bottom = margin + zoom * extent[1];

  Canvas canvas;
  for (auto [outline, value] : patches) {
    for (auto& [x, y] : outline) x = left + zoom * x, y = bottom - zoom * y;
    canvas.area(outline, shade(scale.share(value)));
    outline.push_back(outline.front());
    canvas.line(outline, "#fff", 0.6, 0.7);
  }
  constexpr int steps = 48;
  const auto along_key = [](double share) { return 60 + share * (Canvas::width - 120); };
  for (int i = 0; i < steps; ++i) {
    canvas.box({along_key(1.0 * i / steps), bottom + 14},
               {along_key((i + 1.0) / steps), bottom + 26}, shade((i + 0.5) / steps));
  }
  for (const auto& [value, label] : scale.ticks())
    canvas.text({along_key(scale.share(value)), bottom + 42}, label, TextAnchor::middle);
  std::string svg = canvas.svg(bottom + 50, title);
  return {std::move(title), std::move(caption), std::move(svg)};
}

}  // namespace patina::report
