#include "host/analyses/readings/vocabulary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/base/files/cell_text.hpp"
#include "host/base/files/units.hpp"

namespace patina::detail {
namespace {

std::string run_together(std::string_view text) {
  return fmt::format("{}", fmt::join(parse_heading(text).words, ""));
}

/// The name and the unit of "a (mm)", of "a, mm", or of "a..mm.", as R rewrites it.
std::pair<std::string, std::string> name_and_unit(std::string_view heading) {
  if (heading.starts_with('#')) heading.remove_prefix(1);
  const std::size_t end =
      std::min({heading.find_first_of("([,/"), heading.find(".."), heading.size()});
  std::string unit = lower_case(heading.substr(std::min(end + 1, heading.size())));
  std::erase_if(unit, [](char mark) { return mark == ')' || mark == ']' || mark == '.'; });
  return {trimmed(heading.substr(0, end)), trimmed(unit)};
}

bool is_unit_of_time(const std::string& word) {
  return word.size() > 2 ? hours_in(word) && word != "min" : false;
}

std::optional<Meaning> meaning_as_time(const std::string& name, std::string unit,
                                       const std::string& study_unit) {
  const std::vector<std::string> words = parse_heading(name).words;
  const auto is_time = [&](const std::string& word) {
    return is_among(word, {"time", "times", "t", "age", "life", "lifetime", "ttf", "duration",
                           "exposure"}) ||
           is_unit_of_time(word) ||
           (!study_unit.empty() && (word == study_unit || word + 's' == study_unit));
  };
  if (std::ranges::none_of(words, is_time) || name == "T") return std::nullopt;
  for (const std::string& word : words) {
    if (unit.empty() && word != "a" && (hours_in(word) || word.ends_with("cycles"))) unit = word;
  }
  return Meaning{ColumnQuantity::time, unit};
}

}  // namespace

Meaning Vocabulary::meaning_of(std::string_view heading, std::string_view unit_below) const {
  Meaning meaning = meaning_for_cracks(heading, unit_below);
  if (is_of_cracks()) return meaning;
  meaning.is_tip_to_tip = false;
  auto [name, unit] = name_and_unit(heading);
  if (unit.empty() && unit_below.find_first_not_of("-:") != std::string_view::npos)
    unit = name_and_unit(unit_below.find_first_of("([") == 0 ? unit_below
                                                             : '(' + std::string(unit_below))
               .second;
  const std::string word = run_together(name);
  if (heading == observed || name == observed)
    return {ColumnQuantity::reading, heading == observed ? meaning.unit : unit, false, true};
  if (const auto found = parameters.find(name); found != parameters.end())
    return {.quantity = ColumnQuantity::parameter, .key = found->second};
  const auto is_alike = [lowered = lower_case(name)](const auto& one) {
    return lower_case(one.first) == lowered;
  };
  if (name.size() > 1 && std::ranges::count_if(parameters, is_alike) == 1 &&
      lower_case(observed) != lower_case(name))
    return {.quantity = ColumnQuantity::parameter,
            .key = std::ranges::find_if(parameters, is_alike)->second};
  if (name.starts_with("model.")) return {.quantity = ColumnQuantity::parameter, .key = name};
  if (is_among(word, {"status", "event", "outcome", "action", "censoring"}) ||
      outcome_under(name, "1"))
    return {ColumnQuantity::outcome};
  if (is_among(word, {"note", "notes", "remark", "remarks", "comment", "comments"}))
    return {ColumnQuantity::remark};
  if (is_among(word, {"origin", "installed", "installationdate", "installdate", "commissioned",
                      "built", "inservice"}))
    return {ColumnQuantity::origin};
  if (word.ends_with("date") || word == "timestamp") return {ColumnQuantity::date};
  if (word == run_together(observed) && !word.empty()) return {ColumnQuantity::reading, unit};
  if (meaning.quantity == ColumnQuantity::skipped) return meaning;
  if (auto time = meaning_as_time(name, unit, lower_case(time_unit))) return *time;
  const std::vector<std::string> words = parse_heading(name).words;
  if (words.size() == 2 && words[0] == lower_case(observed) && millimetres_in(words[1]))
    return {ColumnQuantity::reading, words[1], false, true};
  if (is_among(word, {"reading", "readings", "measurement", "measured", "observed", "value"}))
    return {ColumnQuantity::reading, unit};
  if (is_among(word, {"asset", "assetid", "item", "subject", "component"}))
    return {ColumnQuantity::label};
  // A lone letter is too little to go by.
  const bool is_symbol = word.size() < 3 && meaning.quantity == ColumnQuantity::time &&
                         (name == "T" || !cycles_in(time_unit));
  return is_symbol ? Meaning{} : meaning;
}

std::optional<StatedEvent> Vocabulary::outcome_named(std::string_view cell) const {
  if (is_of_cracks() || cell.size() > 60) return std::nullopt;
  const std::string word = run_together(cell);
  const auto jump = [&](std::string_view wanted) {
    return std::ranges::find(jumps, lower_case(wanted), lower_case);
  };
  if (jump(cell) != jumps.end()) return StatedEvent{Sighting::repair, *jump(cell)};
  if (is_among(word, {"failed", "failure", "fail", "broken", "fractured", "dead"}))
    return StatedEvent{Sighting::failed};
  if (is_among(word, {"survived", "survivor", "censored", "runout", "suspended", "suspension",
                      "sound", "intact", "alive", "running", "ok"}))
    return StatedEvent{Sighting::sound};
  const bool is_repair = is_among(word, {"repair", "repaired"});
  if (!is_repair && !is_among(word, {"replace", "replaced", "replacement", "renewed", "renewal"}))
    return std::nullopt;
  const char* const name = is_repair ? plain_repair : replacement;
  return StatedEvent{Sighting::repair, jump(name) != jumps.end() ? *jump(name) : name};
}

std::optional<StatedEvent> Vocabulary::outcome_under(std::string_view heading,
                                                     std::string_view cell) const {
  const std::string word = lower_case(cell), title = run_together(heading);
  const bool is_yes = is_among(word, {"1", "1.0", "true", "yes", "y", "x"});
  if (is_among(word, {"inspection", "inspected", "reading", "s"}))
    return StatedEvent{Sighting::sound};
  if (word == "f") return StatedEvent{Sighting::failed};
  if (!is_yes && !is_among(word, {"0", "0.0", "false", "no", "n"})) return outcome_named(cell);
  std::optional<StatedEvent> headed = is_among(title, {"status", "event"})
                                          ? StatedEvent{Sighting::failed}
                                          : outcome_named(name_and_unit(heading).first);
  if (is_yes || !headed) return headed;
  return StatedEvent{headed->kind == Sighting::sound ? Sighting::failed : Sighting::sound};
}

}  // namespace patina::detail
