#include <algorithm>
#include <utility>

#include "host/report/drawing/canvas.hpp"
#include "host/report/drawing/figure.hpp"
#include "host/report/drawing/scale.hpp"
#include "host/report/text/numbers.hpp"

namespace patina::report {
namespace {

constexpr std::string_view grid_colour = "#e3e3e3", ink = "#555";
constexpr double plot_height = 230, legend_row = 18;

Scale scale_of(const Chart& chart, bool is_vertical) {
  std::vector<double> values;
  for (const Series& series : chart.series) {
    for (const auto& [x, y, lower, upper] : series.points) {
      if (std::isnan(y) || (chart.y.is_logarithmic && y <= 0)) continue;
      values.push_back(is_vertical ? y : x);
      if (is_vertical && !chart.y.is_logarithmic) values.insert(values.end(), {lower, upper});
    }
  }
  for (const Milestone& milestone : chart.milestones) {
    if (!is_vertical) values.push_back(milestone.x);
  }
  return {values, (is_vertical ? chart.y : chart.x).is_logarithmic};
}

class Plot {
 public:
  explicit Plot(const Chart& chart)
      : chart_(chart),
        x_(scale_of(chart, false)),
        y_(scale_of(chart, true)),
        top_(chart.x.shows_years ? 28 : 10) {
    for (const Tick& tick : y_.ticks())
      left_ =
          std::max(left_, 30 + Canvas::letter_width * static_cast<double>(width_of(tick.label)));
  }

  std::string svg() {
    draw_axes();
    for (const bool bands : {true, false}) {
      for (const Series& series : chart_.series) draw_series(series, bands);
    }
    if (!has_points_) return {};
    for (const auto& [label, x] : chart_.milestones) {
      canvas_.line(std::array{CanvasPlace{across(x), top_}, CanvasPlace{across(x), bottom()}}, ink,
                   1, 1, true);
      const double side = x_.share(x) < 0.1 ? 13 : -5;
      canvas_.text({across(x) + side, top_ + 4}, label, TextAnchor::end, true);
    }
    const double height = draw_legend();
    return canvas_.svg(height, chart_.title);
  }

 private:
  static constexpr double right = Canvas::width - 26;

  double bottom() const { return top_ + plot_height; }
  double across(double x) const { return left_ + (right - left_) * x_.share(x); }
  CanvasPlace at(double x, double y) const {
    return {across(x), bottom() - plot_height * y_.share(y)};
  }

  void draw_axes() {
    for (const auto& [x, label] : x_.ticks()) {
      canvas_.line(std::array{CanvasPlace{across(x), top_}, CanvasPlace{across(x), bottom()}},
                   grid_colour);
      canvas_.text({across(x), bottom() + 16}, label, TextAnchor::middle);
    }
    for (const auto& [y, label] : y_.ticks()) {
      const double level = at(1, y)[1];
      canvas_.line(std::array{CanvasPlace{left_, level}, CanvasPlace{right, level}}, grid_colour);
      canvas_.text({left_ - 6, level + 4}, label, TextAnchor::end);
    }
    for (const auto& [x, label] : x_.ticks(hours_a_year)) {
      if (!chart_.x.shows_years) break;
      canvas_.line(std::array{CanvasPlace{across(x), top_ - 5}, CanvasPlace{across(x), top_}}, ink);
      canvas_.text({across(x), top_ - 9}, label + " y", TextAnchor::middle);
    }
    canvas_.line(std::array{CanvasPlace{left_, top_}, CanvasPlace{left_, bottom()},
                            CanvasPlace{right, bottom()}},
                 ink);
    canvas_.text({(left_ + right) / 2, bottom() + 34}, shortened(chart_.x.label, 56),
                 TextAnchor::middle);
    canvas_.text({14, top_ + plot_height / 2}, shortened(chart_.y.label, 34), TextAnchor::middle,
                 true);
  }

  void draw_series(const Series& series, bool bands) {
    const auto is_shown = [&](const ChartPoint& p) { return x_.can_show(p.x) && y_.can_show(p.y); };
    const auto end = series.points.end();
    for (auto first = series.points.begin(); (first = std::find_if(first, end, is_shown)) != end;) {
      const std::span run(first, std::find_if_not(first, end, is_shown));
      bands ? draw_errors(series, run) : draw_marks(series, places_of(run));
      first += std::ssize(run);
      has_points_ = true;
    }
  }

  std::vector<CanvasPlace> places_of(std::span<const ChartPoint> run) const {
    std::vector<CanvasPlace> places;
    for (const ChartPoint& point : run) places.push_back(at(point.x, point.y));
    return places;
  }

  void draw_errors(const Series& series, std::span<const ChartPoint> run) {
    std::vector<CanvasPlace> outline;
    for (const auto& [x, y, lower, upper] : run) {
      if (!(lower <= upper)) continue;
      if (series.mark == Mark::symbols || run.size() == 1) {
        canvas_.line(std::array{at(x, lower), at(x, upper)}, colour_of(series.colour), 1.2);
      } else {
        outline.insert(outline.begin() + std::ssize(outline) / 2, {at(x, lower), at(x, upper)});
      }
    }
    canvas_.area(outline, series.mark == Mark::band ? ink : colour_of(series.colour), 0.18);
  }

  void draw_marks(const Series& series, const std::vector<CanvasPlace>& places,
                  bool in_legend = false) {
    const std::string_view colour = colour_of(series.colour);
    const Mark mark = series.mark;
    if (mark == Mark::band) return;
    if (mark == Mark::thread) return canvas_.line(places, colour, 0.9, in_legend ? 1 : 0.5);
    if (mark != Mark::symbols && mark != Mark::cloud)
      canvas_.line(places, colour, 1.5, 1, mark == Mark::dashes);
    if (mark == Mark::line || mark == Mark::dashes) return;
    for (const CanvasPlace& place : in_legend ? std::vector{places[1]} : places) {
      const bool is_small = mark == Mark::cloud && !in_legend;
      canvas_.symbol(place, mark == Mark::cloud ? 0 : series.colour, colour, is_small ? 1.5 : 2.8);
    }
  }

  /// Returns the height of the whole picture.
  double draw_legend() {
    double x = Canvas::width, y = bottom() + 38;
    std::vector<std::string> named{""};
    for (const Series& series : chart_.series) {
      if (std::ranges::count(named, series.name) > 0 || series.points.empty()) continue;
      named.push_back(series.name);
      const std::string name = shortened(series.name, 48);
      const double room = 42 + Canvas::letter_width * static_cast<double>(width_of(name));
      if (x + room > Canvas::width) x = 20, y += legend_row;
      draw_marks(series, {{x, y - 4}, {x + 11, y - 4}, {x + 22, y - 4}}, true);
      if (series.mark == Mark::band) canvas_.box({x, y - 9}, {x + 22, y + 1}, ink, 0.18);
      canvas_.text({x + 28, y}, name);
      x += room;
    }
    return y + 8;
  }

  const Chart& chart_;
  Scale x_, y_;
  double top_, left_ = 56;
  bool has_points_ = false;
  Canvas canvas_;
};

}  // namespace

ChartAxis time_axis(const std::string& unit, const std::string& label) {
  return {.label = with_unit(label, unit), .shows_years = is_hours(unit)};
}

Figure draw(const Chart& chart) {
  Chart shown = chart;
  const Scale times = scale_of(chart, false);
  shown.x.shows_years = chart.x.shows_years && times.share(hours_a_year) < 1;
  return {chart.title, chart.caption, Plot(shown).svg(), shown};
}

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
  return {std::move(title), std::move(caption), std::move(svg), {}, bars};
}

}  // namespace patina::report
