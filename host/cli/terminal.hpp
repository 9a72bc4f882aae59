// Writing to the user's terminal.
#pragma once

#include <string>
#include <string_view>

#include "host/commands/progress_line.hpp"
#include "host/report/text/summary.hpp"

namespace patina::cli {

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
  std::size_t shown_ = 0;  ///< characters
  commands::ProgressLine line_;
};

}  // namespace patina::cli
