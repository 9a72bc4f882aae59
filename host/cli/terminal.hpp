// Writing to the user's terminal.
#pragma once

#include <string>
#include <string_view>

#include "host/common/control.hpp"

namespace patina::cli {

/// With control characters spelt out, so that a user's text cannot drive the terminal.
std::string printable(std::string_view text);

/// Writes to standard output. Throws InputError if it cannot.
void print(std::string_view text);

/// Writes "kind: text" to standard error.
void tell(std::string_view kind, std::string_view text);

/// A line on standard error, if that is a terminal. It is erased at the end.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  void show(std::string_view task, double share);
  void erase();

 private:
  bool enabled_;
  bool shown_ = false;
  std::string task_;
  detail::Stopwatch since_start_;
  detail::Stopwatch since_drawn_;
};

}  // namespace patina::cli
