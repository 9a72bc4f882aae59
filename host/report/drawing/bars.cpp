#include <algorithm>
#include <utility>

#include "host/report/drawing/canvas.hpp"
#include "host/report/drawing/figure.hpp"

namespace patina::report {

Figure draw_bars(std::string title, std::string caption, const std::vector<Bar>& bars) {
  constexpr double left = 215, longest = 190, row = 24;
  if (bars.empty()) return {};
  const double largest = std::ranges::max(bars, {}, &Bar::size).size;
  Canvas canvas;
  double top = 8;
  for (const auto& [label, size, value] : bars) {
    const double end = left + (size > 0 ? longest * size / largest : 0);
    canvas.text({left - 8, top + 12}, shortened(label, 32), TextAnchor::end);
    canvas.box({left, top}, {end, top + 16}, colour_of(0));
    canvas.text({end + 6, top + 12}, value);
    top += row;
  }
  std::string svg = canvas.svg(top, title);
  return {std::move(title), std::move(caption), std::move(svg)};
}

}  // namespace patina::report
