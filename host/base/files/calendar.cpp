#include "host/base/files/calendar.hpp"

#include <fmt/format.h>

#include <array>
#include <cctype>
#include <chrono>
#include <cmath>
#include <vector>

#include "host/base/digits.hpp"
#include "host/base/files/cell_text.hpp"

namespace patina::detail {
namespace {

constexpr std::array<std::string_view, 12> month_names{
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};

/// A run of digits or of letters, and the mark that follows it.
struct DatePart {
  std::string text;
  char mark = 0;

  int number() const { return parse_all<int>(text).value_or(-1); }

  int named_month() const {
    for (int month = 1; const std::string_view name : month_names) {
      if (text.size() >= 3 && name.starts_with(text)) return month;
      ++month;
    }
    return 0;
  }
};

std::vector<DatePart> date_parts(std::string_view text) {
  std::vector<DatePart> parts;
  int last_kind = 0;
  for (const unsigned char letter : lower_case(text)) {
    const int kind = std::isdigit(letter) != 0 ? 1 : std::isalpha(letter) != 0 ? 2 : 0;
    if (kind != 0 && kind != last_kind) parts.emplace_back();
    if (kind != 0) parts.back().text += static_cast<char>(letter);
    if (kind == 0 && parts.empty()) return {};
    if (kind == 0 && last_kind != 0) parts.back().mark = static_cast<char>(letter);
    last_kind = kind;
  }
  return parts;
}

/// In days, from the parts after a date; NaN if they are no time. A zone is ignored.
double time_of_day(std::vector<DatePart> parts) {
  std::erase_if(parts, [](const DatePart& part) { return part.text == "t"; });
  if (parts.empty()) return 0;
  if (parts.size() < 2 || parts[0].mark != ':') return NAN;
  int hour = parts[0].number();
  if (is_among(parts.back().text, {"am", "pm"}))
    hour = hour % 12 + (parts.back().text == "pm" ? 12 : 0);
  const int minute = parts[1].number();
  const int second = parts[1].mark == ':' && parts.size() > 2 ? parts[2].number() : 0;
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second > 60) return NAN;
  return (3600.0 * hour + 60 * minute + second) / 86400;
}

std::chrono::year_month_day day_of(double date) {
  return std::chrono::sys_days(std::chrono::days(static_cast<int>(std::floor(date))));
}

double date_of(std::chrono::year_month_day day) {
  return static_cast<double>(std::chrono::sys_days(day).time_since_epoch().count());
}

}  // namespace

std::optional<double> parse_date(std::string_view text, bool is_day_first) {
  if (text.size() < 6 || text.size() > 40) return std::nullopt;
  const std::vector<DatePart> parts = date_parts(text);
  if (parts.size() < 3) return std::nullopt;
  const char mark = parts[0].mark;
  const bool has_name = parts[0].named_month() + parts[1].named_month() > 0;
  if (!has_name && (mark != parts[1].mark || (mark != '-' && mark != '/' && mark != '.')))
    return std::nullopt;
  const bool is_iso = parts[0].text.size() == 4 && parts[0].number() > 0;
  const bool is_month_first =
      !is_iso && (has_name ? parts[0].named_month() > 0 : mark != '.' && !is_day_first);
  const DatePart &years = parts[is_iso ? 0 : 2], &months = parts[is_month_first ? 0 : 1];
  const int month = has_name ? months.named_month() : months.number();
  const int day = parts[is_iso ? 2 : is_month_first ? 1 : 0].number();
  int year = years.number();
  if (years.text.size() == 2 && year >= 0 && (has_name || mark == '/'))
    year += year < 70 ? 2000 : 1900;
  if (year < 1600 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
    return std::nullopt;
  const std::chrono::year_month_day found = std::chrono::year(year) / month / day;
  const double time = time_of_day({parts.begin() + 3, parts.end()});
  if (!found.ok() || std::isnan(time)) return std::nullopt;
  return date_of(found) + time;
}

std::string iso_date(double date) {
  const double whole = std::floor(date + 0.5 / 86400);
  const long seconds = std::max(std::lround((date - whole) * 86400), 0L);
  const std::chrono::year_month_day day = day_of(whole);
  const std::string text =
      fmt::format("{}-{:02}-{:02}", int{day.year()}, unsigned{day.month()}, unsigned{day.day()});
  return seconds == 0 ? text
                      : fmt::format("{} {:02}:{:02}:{:02}", text, seconds / 3600, seconds / 60 % 60,
                                    seconds % 60);
}

double periods_between(double from, double to, int months) {
  const auto after = [&](int periods) {
    return date_of(day_of(from) + std::chrono::months(periods * months)) + from - std::floor(from);
  };
  int whole = static_cast<int>(std::floor((to - from) / (months * 365.2425 / 12))) + 1;
  while (after(whole) > to) --whole;
  return whole + (to - after(whole)) / (after(whole + 1) - after(whole));
}

}  // namespace patina::detail
