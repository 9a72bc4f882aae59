#include "host/commands/progress_line.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace patina::commands {

std::optional<std::string> ProgressLine::after(std::string_view task, double share) {
  constexpr double redraw_seconds = 0.1;
  constexpr int bar_width = 30;
  if (task != task_ || share < share_) since_start_ = {};
  task_ = task;
  share_ = share;
  if (since_drawn_.seconds() < redraw_seconds) return std::nullopt;
  since_drawn_ = {};
  share = std::clamp(share, 0.0, 1.0);
  const double elapsed = since_start_.seconds();
  const std::string left =
      elapsed > 1 && share > 0 ? fmt::format("  {:.0f} s left", elapsed * (1 - share) / share) : "";
  const std::string done(static_cast<std::size_t>(share * bar_width), '#');
  return fmt::format("{} [{:.<{}}] {:3.0f}%{}", task, done, bar_width, 100 * share, left);
}

}  // namespace patina::commands
