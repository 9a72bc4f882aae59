#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "host/base/control.hpp"

namespace patina::commands {

/// Progress in words, for the terminal or a notebook.
class ProgressLine {
 public:
  /// Such as "pde [###...]  50%  4 s left"; empty if the last one is still fresh.
  std::optional<std::string> after(std::string_view task, double share);

 private:
  std::string task_;
  double share_ = 0;
  detail::Stopwatch since_start_;
  detail::Stopwatch since_drawn_;
};

}  // namespace patina::commands
