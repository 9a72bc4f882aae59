// The kinds of picture in a report.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace patina::report {

struct ChartAxis {
  std::string label;
  bool is_logarithmic = false;
  bool shows_years = false;  ///< on a second scale, for a horizontal axis in hours
};

ChartAxis time_axis(const std::string& unit, const std::string& label = "time");

/// Where a value cannot be shown, a line has a gap.
struct ChartPoint {
  double x, y;
  double lower = NAN, upper = NAN;  ///< a band around a line, or a bar through a symbol
};

enum class Mark { line, dashes, symbols, joined_symbols, thread, cloud, band };

struct Series {
  std::string name;  ///< series of one name share an entry in the legend; empty for none
  std::size_t colour = 0;
  Mark mark = Mark::line;
  std::vector<ChartPoint> points{};
};

struct Milestone {
  std::string label;
  double x;
};

struct Chart {
  std::string title, caption;
  ChartAxis x, y;
  std::vector<Series> series{};
  std::vector<Milestone> milestones{};
};

struct Bar {
  std::string label;
  double size;
  std::string value;
};

struct Figure {
  std::string title, caption;
  std::string svg;  ///< empty if there was nothing to draw

  // What it shows, for those who would draw it themselves. A field has neither.
  Chart chart{};
  std::vector<Bar> bars{};
};

Figure draw(const Chart& chart);

Figure draw_bars(std::string title, std::string caption, const std::vector<Bar>& bars);

struct Patch {
  std::vector<std::array<double, 2>> outline;
  double value;
};

/// A field in the plane, at true scale.
Figure draw_field(std::string title, std::string caption, const std::vector<Patch>& patches);

}  // namespace patina::report
