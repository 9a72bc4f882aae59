// The nearest known name to one that was mistyped.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <optional>
#include <vector>

#include "host/base/words.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t few_choices = 12, most_names_listed = 50;
constexpr std::size_t longest_name = 100;

/// Names that mean something else than the known one that they resemble.
struct FalseFriends {
  std::string_view typed;  ///< between spaces
  std::string_view known;  ///< the advice applies only where this is a choice
  std::string_view advice;
};

constexpr FalseFriends false_friends[]{
    {" mu meanlog mean_log sdlog sd_log sigma ", "log_sd",
     "Give mean and sd, of the variable itself; or log_mean and log_sd, of its logarithm."},
    {" loc mode ", "location", "Give location and scale."},
    {" mu log_mean median log_sd sigma location loc mode scale ", "sd",
     "Give the mean and the sd of the variable itself."},
    {" var variance cv se ", "sd", "Give the sd, which is the root of the variance; or cov."},
    {" scale mttf mtbf ", "rate", "A rate is 1 over the mean time."},
    {" rate ", "scale", "A scale is 1 over the rate."},
    {" log_c logc log10_c lg_c ", "ln_c",
     "Give c, or its natural logarithm: ln_c = 2.302585 log10(c)."},
    {" asinh acosh atanh sind cosd tand erfcx erfinv erfi exp2 exp10 logn normal_pdf ", "tanh",
     "Write it with the functions that there are."},
};

std::string lower_cased(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

/// The letters to add, drop or change, and the neighbours to swap, that turn one into the other.
std::size_t edit_distance(std::string_view typed, std::string_view known) {
  std::vector<std::size_t> row(known.size() + 1), last(row.size()), before(row.size());
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= typed.size(); ++i) {
    before.swap(last), last.swap(row);
    row[0] = i;
    for (std::size_t k = 1; k < row.size(); ++k) {
      row[k] = std::min(
          {last[k] + 1, row[k - 1] + 1, last[k - 1] + (typed[i - 1] == known[k - 1] ? 0 : 1)});
      if (i > 1 && k > 1 && typed[i - 1] == known[k - 2] && typed[i - 2] == known[k - 1])
        row[k] = std::min(row[k], before[k - 2] + 1);
    }
  }
  return row.back();
}

/// The nearest name, if a slip of the fingers explains the difference.
std::optional<std::string_view> mistyped(const std::string& typed,
                                         std::span<const std::string_view> names) {
  std::size_t slips =
      1 + std::min<std::size_t>((typed.size() + 5) / 7 - (typed.size() == 2 ? 1 : 0), 3);
  std::optional<std::string_view> nearest;
  for (const std::string_view name : names) {
    if (name.size() + slips < typed.size() || typed.size() + slips < name.size()) continue;
    const std::size_t distance = edit_distance(typed, lower_cased(name.substr(0, longest_name)));
    if (distance < slips) slips = distance, nearest = name;
  }
  return nearest;
}

}  // namespace

std::optional<std::string_view> nearest_name(std::string_view typed,
                                             std::span<const std::string_view> names) {
  return mistyped(lower_cased(typed.substr(0, longest_name)), names);
}

std::string suggestion(std::string_view typed, std::span<const std::string_view> names) {
  const std::string lower = lower_cased(typed.substr(0, longest_name));
  const auto* const friends = std::ranges::find_if(false_friends, [&](const FalseFriends& entry) {
    return entry.typed.find(' ' + lower + ' ') != std::string_view::npos &&
           std::ranges::count(names, entry.known) > 0;
  });
  std::string advice;
  if (friends != std::end(false_friends)) {
    advice = std::string(friends->advice) + ' ';
  } else if (const auto nearest = mistyped(lower, names)) {
    advice = fmt::format("Did you mean \"{}\"? ", *nearest);
    if (names.size() > few_choices) return advice.substr(0, advice.size() - 1);
  }
  return fmt::format("{}The choices here are: {}{}.", advice,
                     fmt::join(names.first(std::min(names.size(), most_names_listed)), ", "),
                     names.size() > most_names_listed ? ", and more" : "");
}

}  // namespace patina::detail
