#include "host/analyses/readings/row_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstring>

#include "host/base/files/units.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// What was seen at one time keeps the file's order only if that matters: around a repair.
void sort_sightings(std::vector<Sighting>& sightings) {
  std::ranges::stable_sort(sightings, {}, &Sighting::time);
  for (auto first = sightings.begin(); first != sightings.end();) {
    const auto last =
        std::ranges::upper_bound(first, sightings.end(), first->time, {}, &Sighting::time);
    if (std::ranges::count(first, last, Sighting::repair, &Sighting::kind) == 0)
      std::ranges::sort(first, last, {},
                        [](const Sighting& one) { return std::pair(one.kind, one.value); });
    first = last;
  }
}

}  // namespace

bool RowReader::NaturalOrder::operator()(const std::string& a, const std::string& b) const {
  return strverscmp(a.c_str(), b.c_str()) < 0;
}

RowReader::RowReader(const Table& table, const MeasuredColumns& found, const Layout& layout,
                     const TableOptions& options, const Vocabulary& vocabulary)
    : table_(table),
      found_(found),
      layout_(layout),
      vocabulary_(vocabulary),
      times_(table, found, vocabulary, ColumnQuantity::time,
             options.time_unit.empty() ? options.cycle_unit : options.time_unit),
      readings_(table, found, vocabulary, ColumnQuantity::reading, options.length_unit) {
  std::vector<std::size_t> used = layout.parameters;
  const auto look_for_dates = [&](std::size_t index) {
    if (dates_.contains(index)) return;
    dates_.try_emplace(index, table, found.data, index, found.columns[index].title, "",
                       TimeOptions{vocabulary.time_unit, options.origin, options.date_order});
  };
  if (layout.origin) look_for_dates(*layout.origin);
  for (const ReadingSeries& series : layout.series) {
    times_.add(series.time), look_for_dates(series.time), used.push_back(series.time);
    const MeasuredColumn& times = found.columns[series.time];
    if (times.meaning.quantity == ColumnQuantity::date && !dates_.at(series.time).has_dates()) {
      table.reject(found.data.front(), times.title + " holds numbers, and not dates",
                   R"(Format its cells as dates; or, if they are ages, head it "time".)");
    }
    if (series.reading) readings_.add(*series.reading), used.push_back(*series.reading);
  }
  sort_distinct(used);
  decimal_mark_ = find_decimal_mark(table, found.data, used, options.decimal_mark);
  for (const std::size_t index : layout.parameters) {
    const std::string& key = found.columns[index].meaning.key;
    if (std::ranges::count(records_.keys, key) > 0)
      table.reject(*found.header, fmt::format("two columns set {}", key), "Keep one of them.");
    records_.keys.push_back(key);
  }
}

std::string RowReader::name_in(const TableRow& row, std::size_t column) const {
  if (row.cell(column).empty())
    table_.reject_cell(row, column, found_.columns[column].title, "names no specimen",
                       "Name it in every row.");
  std::string name(row.cell(column));
  replace_all(name, "\u00A0", " ");
  return name;
}

double RowReader::number_in(const TableRow& row, std::size_t column, Scales& scales) {
  const double value = scales.value_in(row, column, decimal_mark_);
  const bool is_plain = vocabulary_.is_of_cracks() || &scales == &times_;
  if (is_plain && (value < 0 || value > 1e15 || row.cell(column).ends_with('%'))) {
    table_.reject_cell(row, column, found_.columns[column].title, "is out of range",
                       "Give a plain number from 0 to 1e15, or leave the cell empty.");
  }
  return value;
}

Sighting RowReader::sighting_of(const StatedEvent& outcome) {
  if (outcome.kind != Sighting::repair) return {0, outcome.kind};
  std::vector<std::string>& names = records_.repairs;
  const auto place = std::ranges::find(names, outcome.repair) - names.begin();
  if (place == std::ssize(names)) names.push_back(outcome.repair);
  return {0, Sighting::repair, static_cast<double>(place)};
}

std::optional<Sighting> RowReader::reading_in(const TableRow& row, std::size_t column) {
  const std::string_view cell = row.cell(column);
  if (is_missing(cell)) return std::nullopt;
  if (says_not_found(cell)) return Sighting{0, Sighting::not_found};
  if (const auto outcome = is_number(cell) ? std::nullopt : vocabulary_.outcome_named(cell))
    return sighting_of(*outcome);
  const double value = number_in(row, column, readings_);
  const char bound = split_value(cell).value_or(WrittenValue{}).bound;
  if (vocabulary_.is_of_cracks() && bound == '>') {
    table_.reject_cell(row, column, found_.columns[column].title,
                       "is a lower bound, which the crack model does not take",
                       "Give the length, or leave the cell empty.");
  }
  if (vocabulary_.is_of_cracks() && value == 0) return std::nullopt;
  return Sighting{0,
                  bound == 0     ? Sighting::reading
                  : bound == '<' ? Sighting::below
                                 : Sighting::above,
                  value};
}

void RowReader::add_outcomes(const TableRow& row, std::vector<Sighting>& seen) {
  for (const std::size_t column : layout_.outcomes) {
    const std::string_view cell = row.cell(column);
    const std::string& title = found_.columns[column].title;
    const bool is_remark = found_.columns[column].meaning.quantity == ColumnQuantity::remark;
    const auto outcome =
        is_remark ? vocabulary_.outcome_named(cell) : vocabulary_.outcome_under(title, cell);
    if (outcome && (outcome->kind != Sighting::sound || seen.empty()))
      seen.push_back(sighting_of(*outcome));
    if (outcome || is_missing(cell)) continue;
    const std::vector<std::string> words = parse_heading(cell).words;
    const auto is_repair = [&](const std::string& word) {
      return vocabulary_.outcome_named(word).value_or(StatedEvent{}).kind == Sighting::repair;
    };
    const std::string remedy =
        fmt::format("Write just one of failed, survived, repaired, replaced{}{}.",
                    vocabulary_.jumps.empty() ? "" : ", ", fmt::join(vocabulary_.jumps, ", "));
    if (!is_remark) table_.reject_cell(row, column, title, "is not known", remedy);
    if (std::ranges::any_of(words, is_repair)) {
      records_.warnings.push_back(
          fmt::format(R"({}:{}: "{:.60}" speaks of a repair, and is not used. {})", table_.source,
                      row.line, cell, remedy));
    }
  }
}

void RowReader::add_settings(const TableRow& row, RecordDraft& draft) const {
  if (draft.first_row == nullptr) draft.first_row = &row;
  for (const std::size_t column : layout_.parameters) {
    if (is_missing(row.cell(column))) continue;
    draft.settings[column].push_back(
        table_.quantity(row, column, found_.columns[column].title, decimal_mark_).first);
  }
  if (layout_.origin && dates_.at(*layout_.origin).has_dates() &&
      !is_missing(row.cell(*layout_.origin)))
    draft.origin = dates_.at(*layout_.origin).date_in(row);
}

/// Where specimens share a column, a gap in one's own is ordinary.
bool RowReader::is_gap(bool has_time, bool has_reading) const {
  const std::vector<ReadingSeries>& all = layout_.series;
  return all.size() > 1 && ((!has_time && all[0].reading == all[1].reading) ||
                            (!has_reading && all[0].time == all[1].time));
}

void RowReader::read(const TableRow& row, bool is_a_specimen) {
  for (const ReadingSeries& series : layout_.series) {
    const bool has_time = !is_missing(row.cell(series.time));
    const TimeColumn& dates = dates_.at(series.time);
    const double number = has_time && !dates.has_dates() ? number_in(row, series.time, times_) : 0;
    const char bound = split_value(row.cell(series.time)).value_or(WrittenValue{}).bound;
    if (bound == '<' || (bound == '>' && series.reading))
      table_.reject_cell(row, series.time, found_.columns[series.time].title, "is a bound",
                         "Give the time itself.");
    std::vector<Sighting> seen;
    if (const auto reading = series.reading ? reading_in(row, *series.reading) : std::nullopt)
      seen.push_back(*reading);
    if (bound == '>') seen.push_back({});
    add_outcomes(row, seen);
    if (!series.reading && seen.empty() && has_time)
      seen.push_back({0, layout_.outcomes.empty() && vocabulary_.rows_may_be_specimens
                             ? Sighting::failed
                             : Sighting::sound});
    if (!has_time || seen.empty()) {
      const bool has_reading = series.reading && !is_missing(row.cell(*series.reading));
      if (!is_gap(has_time, has_reading) && (has_time || has_reading || !seen.empty()))
        lines_left_out_.insert(row.line);
      continue;
    }
    RecordDraft& draft = drafts_[is_a_specimen      ? std::to_string(drafts_.size() + 1)
                                 : layout_.specimen ? name_in(row, *layout_.specimen)
                                                    : series.name];
    add_settings(row, draft);
    const double time =
        dates.has_dates() ? dates.time_in(row, decimal_mark_, draft.origin) : number;
    for (const Sighting& one : seen) draft.sightings.push_back({time, one.kind, one.value});
  }
}

Record RowReader::record_of(const std::string& name, RecordDraft& draft) const {
  sort_sightings(draft.sightings);
  if (vocabulary_.is_of_cracks())
    draft.sightings.erase(std::ranges::unique(draft.sightings).begin(), draft.sightings.end());
  Record record{name, std::move(draft.sightings)};
  for (const std::size_t column : layout_.parameters) {
    std::vector<double>& values = draft.settings[column];
    const std::string& title = found_.columns[column].title;
    if (values.empty())
      table_.reject(*draft.first_row,
                    fmt::format(R"(specimen "{}" has no value of {})", name, title),
                    "Give it one.");
    std::ranges::sort(values);
    if (values.back() - values.front() >
        load_scatter * std::max(std::abs(values.front()), std::abs(values.back()))) {
      table_.reject(
          *draft.first_row,
          fmt::format(R"(specimen "{}" has {} from {:g} to {:g}, but a parameter is constant)",
                      name, title, values.front(), values.back()),
          "Give it one value, and each specimen a name; or state the change in the model.");
    }
    record.settings.push_back(values[values.size() / 2]);
  }
  return record;
}

std::string RowReader::describe() const {
  const auto titles = [&](const std::vector<std::size_t>& columns) {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const std::size_t index : columns) names.push_back(found_.columns[index].title);
    return fmt::format("\"{}\"", fmt::join(names, "\", \""));
  };
  const ReadingSeries& first = layout_.series.front();
  const bool is_of_cracks = vocabulary_.is_of_cracks();
  std::string text =
      first.reading ? fmt::format("{} from {}; ", is_of_cracks ? "length" : vocabulary_.observed,
                                  readings_.describe())
                    : "";
  text += fmt::format("{} from {}",
                      is_of_cracks    ? "cycles"
                      : first.reading ? "time"
                                      : "lives",
                      dates_.at(first.time).has_dates() ? "the dates in " + titles({first.time})
                                                        : times_.describe());
  if (layout_.specimen) text += "; specimens from " + titles({*layout_.specimen});
  if (!layout_.parameters.empty()) text += "; parameters from " + titles(layout_.parameters);
  if (!layout_.outcomes.empty()) text += "; events from " + titles(layout_.outcomes);
  if (!layout_.ignored.empty()) text += "; ignored " + titles(layout_.ignored);
  return text;
}

Records RowReader::finish() {
  const bool is_of_cracks = vocabulary_.is_of_cracks();
  if (drafts_.empty()) {
    table_.reject(found_.data.front(),
                  is_of_cracks ? "no row holds both cycles and a length"
                               : "no row holds both a time and a reading",
                  "Add a row for each reading.");
  }
  for (auto& [name, draft] : drafts_) records_.specimens.push_back(record_of(name, draft));
  records_.source = table_.source, records_.details = describe();
  if (!lines_left_out_.empty()) {
    records_.warnings.push_back(
        fmt::format("{}:{}: {} is left out; {} such.", table_.source, *lines_left_out_.begin(),
                    is_of_cracks ? "a reading with no cycles or no length, or a length of 0,"
                                 : "a row with no time or no reading",
                    counted(lines_left_out_.size(), "line")));
  }
  return std::move(records_);
}

}  // namespace patina::detail
