// Writing to the user's terminal.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "host/base/control.hpp"
#include "host/report/text/summary.hpp"

namespace patina::cli {

/// With control characters spelt out, so that a user's text cannot drive the terminal.
std::string printable(std::string_view text);

/// Printable, and in colour if standard output is a terminal that wants it.
std::string highlighted(std::string_view text, report::Mood mood);

/// A failure waits for `check_printing`, so that a run's files are still written.
void print(std::string_view text);

/// Throws InputError if standard output has failed.
void check_printing();

/// Keeps a file from being opened in the place of a standard stream that is closed.
void reserve_standard_streams();

/// Writes "kind: text" to standard error.
void tell(std::string_view kind, std::string_view text);

inline void warn(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) tell("warning", warning);
}

/// A line on standard error, if that is a terminal. It is erased at the end.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { erase(); }

  /// `control`, with its progress shown here.
  Control following(Control control) {
    control.on_progress = [this](std::string_view task, double share) { show(task, share); };
    return control;
  }

 private:
  void show(std::string_view task, double share);
  void erase();

  bool enabled_;
  std::size_t shown_ = 0;  ///< characters
  std::string task_;
  detail::Stopwatch since_start_;
  detail::Stopwatch since_drawn_;
};

}  // namespace patina::cli
