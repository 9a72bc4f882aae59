#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "host/report/text/numbers.hpp"
#include "host/report/text/summaries.hpp"

namespace patina::report {
namespace {

constexpr std::size_t most_gaps_shown = 8;

double severity(const Difference& difference) {
  return difference.gap() == 0 ? 0 : std::abs(difference.gap()) / difference.allowed;
}

std::string place_of(const Difference& difference, const std::string& unit) {
  if (!difference.name.empty())
    return difference.time ? difference.name + " at " + show_time(*difference.time, unit)
                           : "P(failure: " + difference.name + ')';
  return difference.time ? "P(failed by " + show_time(*difference.time, unit) + ")"
                         : "mean exit time";
}

/// For the differences of one method from one reference; empty if they all agree.
Summary explain_pair(std::span<const Difference> pair, const std::string& unit) {
  std::vector<Difference> off;
  std::ranges::remove_copy_if(pair, std::back_inserter(off), &Difference::agrees);
  if (off.empty()) return {};

  std::string text = fmt::format("{} differs from {} in {} of {} values", pair[0].method,
                                 pair[0].reference, off.size(), pair.size());
  if (off.size() > most_gaps_shown) {
    text += fmt::format(", from {} to {}. The worst", place_of(off.front(), unit),
                        place_of(off.back(), unit));
    std::ranges::stable_sort(off, std::greater<>(), severity);
    off.resize(most_gaps_shown);
  }
  TextRows rows{{"", pair[0].method, pair[0].reference, "off by", "errors allow"}};
  for (const Difference& difference : off) {
    rows.push_back({"  " + place_of(difference, unit), fmt::format("{:.7g}", difference.value),
                    fmt::format("{:.7g}", difference.reference_value),
                    fmt::format("{:+.3g}", difference.gap()),
                    fmt::format("{:.2g}", difference.allowed)});
  }
  return Summary().add(text + ':').add(TextTable{rows});
}

}  // namespace

std::string verdict_of(const Comparison& comparison, const std::string& time_unit) {
  const std::vector<Difference>& all = comparison.differences;
  if (comparison.verdict == Verdict::incomplete) {
    return fmt::format("Verdict: incomplete. {}",
                       comparison.partial ? "The run was interrupted, so this is a partial result."
                                          : "Nothing disagrees, but a method did not converge.");
  }
  if (comparison.verdict == Verdict::inconclusive) {
    return fmt::format(
        "Verdict: inconclusive. {} Ask for a later time, or raise --paths or --points; `patina "
        "simulate --method auto` finds a rare failure.",
        comparison.resolution
            ? fmt::format(
                  "Failures are too rare here: only a mistake of {:.2g} times the value would "
                  "have been caught.",
                  *comparison.resolution)
            : "Nothing was compared that depends on failure.");
  }
  if (comparison.verdict == Verdict::agree) {
    const Difference& closest = *std::ranges::max_element(all, {}, severity);
    return fmt::format(
        "Verdict: agree. All {} differences are within their errors, with sampling allowed {:.1f} "
        "standard errors.\nThe closest call takes {:.0f}% of its allowance: {} against {}, {}.\n"
        "At its sharpest, it would have caught a mistake of {:.2g}%.{}",
        all.size(), comparison.standard_errors, 100 * severity(closest), closest.method,
        closest.reference, place_of(closest, time_unit), 100 * comparison.resolution.value_or(1),
        comparison.is_independent ? ""
                                  : "\nThe check is not independent of the engine's stepping, "
                                    "since the PDE solver could not join it.");
  }
  return fmt::format(
      "Verdict: disagree. {} of {} differences exceed their errors, with sampling allowed {:.1f} "
      "standard errors.",
      std::ssize(all) - std::ranges::count_if(all, &Difference::agrees), all.size(),
      comparison.standard_errors);
}

Summary discrepancies(const Comparison& comparison, const std::string& time_unit) {
  Summary summary = gap_table(comparison, time_unit);
  const std::vector<Difference>& all = comparison.differences;
  for (auto first = all.begin(); first != all.end();) {
    const auto last = std::find_if(first, all.end(), [&](const Difference& other) {
      return other.method != first->method || other.reference != first->reference;
    });
    summary.add(explain_pair({first, last}, time_unit));
    first = last;
  }
  return summary;
}

}  // namespace patina::report
