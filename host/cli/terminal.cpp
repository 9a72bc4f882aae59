#include "host/cli/terminal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "patina/error.hpp"

namespace patina::cli {
namespace {

using report::printable;

int output_failure = 0;

/// If standard error fails, there is nowhere left to say so.
void write_aside(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

std::string_view environment(const char* name) {
  const char* const value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string coloured(std::string_view text, report::Mood mood, int stream) {
  constexpr std::array codes{0, 32, 33, 31};
  if (mood == report::Mood::plain || isatty(stream) == 0 || !environment("NO_COLOR").empty() ||
      environment("TERM") == "dumb")
    return printable(text);
  return fmt::format("\x1B[{}m{}\x1B[0m", codes.at(static_cast<std::size_t>(mood)),
                     printable(text));
}

}  // namespace

std::string highlighted(std::string_view text, report::Mood mood) {
  return coloured(text, mood, STDOUT_FILENO);
}

void print(std::string_view text) {
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  // A reader such as `head` may have all that it wants.
  if (!written && errno != EPIPE) output_failure = errno;
}

void check_printing() {
  if (output_failure == 0) return;
  throw InputError(fmt::format("standard output cannot be written: {}. Send it elsewhere.",
                               std::generic_category().message(output_failure)));
}

void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) static_cast<void>(open("/dev/null", O_RDONLY));
  }
}

void tell(std::string_view kind, std::string_view text) {
  using enum report::Mood;
  const report::Mood mood = kind == "error" ? bad : kind == "warning" ? doubtful : plain;
  write_aside(fmt::format("{}: {}\n", coloured(kind, mood, STDERR_FILENO), printable(text)));
}

ProgressBar::ProgressBar() : enabled_(isatty(STDERR_FILENO) != 0) {}

void ProgressBar::show(std::string_view task, double share) {
  const std::optional<std::string> line = enabled_ ? line_.after(task, share) : std::nullopt;
  if (!line) return;
  shown_ = std::max(shown_, line->size());
  write_aside(fmt::format("\r{:<{}}", *line, shown_));
}

void ProgressBar::erase() {
  if (shown_ > 0) write_aside('\r' + std::string(shown_, ' ') + '\r');
  shown_ = 0;
}

}  // namespace patina::cli
