#include "host/analyses/readings/measurement_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/analyses/readings/row_reader.hpp"
#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// A fall by this share of a crack's greatest length is not noise.
constexpr double suspect_fall = 0.25;

class MeasurementReader {
 public:
  MeasurementReader(const Table& table, const TableOptions& options, const Vocabulary& vocabulary)
      : table_(table),
        options_(options),
        vocabulary_(vocabulary),
        found_(find_measured_columns(table, vocabulary)),
        layout_(find_layout(table, found_, options.columns, vocabulary)) {}

  Records read() {
    const bool is_by_rows = !vocabulary_.is_of_cracks() && settle_specimens();
    const bool trusts_headings = options_.columns.empty() && found_.header != nullptr;
    RowReader rows(table_, found_, layout_, options_, vocabulary_);
    for (const TableRow& row : found_.data) {
      if (row.is_comment() || (layout_.specimen && is_header(row))) continue;
      table_.check_width(
          row, trusts_headings ? found_.header->cells.size() : found_.columns.size(),
          "With spaces between cells, write NA in an empty one, and quote headings or "
          "give --columns.");
      rows.read(row, is_by_rows);
    }
    Records records = rows.finish();
    if (is_by_rows) records.details += "; each row is a specimen";
    std::vector<std::string> warnings = check_conditions(
        table_, found_, layout_, vocabulary_.is_of_cracks(), options_.columns.empty());
    for (const Record& one : records.specimens) {
      if (vocabulary_.is_of_cracks()) check_growth(one, records.details, warnings);
    }
    records.warnings.insert(records.warnings.begin(), warnings.begin(), warnings.end());
    return records;
  }

  /// Takes the specimens from the one column of text that was ignored. Returns false if none is.
  bool take_specimens_from_text() {
    std::vector<std::size_t> texts = layout_.ignored;
    std::erase_if(texts, [&](std::size_t index) { return found_.columns[index].is_numeric; });
    if (texts.size() != 1 || !layout_.is_guess || layout_.specimen || layout_.series.size() != 1)
      return false;
    take_specimens_from(texts.front());
    return true;
  }

 private:
  bool is_header(const TableRow& row) const {
    return found_.header != nullptr && row.cells == found_.header->cells;
  }

  void take_specimens_from(std::size_t column) {
    layout_.specimen = column;
    std::erase(layout_.ignored, column);
  }

  /// The number of rows that differ in these two columns.
  std::size_t distinct_rows(std::size_t a, std::size_t b) const {
    std::set<std::pair<std::string_view, std::string_view>> pairs;
    for (const TableRow& row : found_.data) {
      if (!row.is_comment()) pairs.emplace(row.cell(a), row.cell(b));
    }
    return pairs.size();
  }

  /// Where times repeat and no heading says whose they are, one other column may tell. Returns
  /// whether each row is a specimen.
  bool settle_specimens() {
    if (layout_.specimen || layout_.series.size() != 1) return false;
    const std::size_t time = layout_.series[0].time;
    if (!layout_.series[0].reading) return vocabulary_.rows_may_be_specimens;
    const auto rows = found_.data.size() - static_cast<std::size_t>(std::ranges::count_if(
                                               found_.data, &TableRow::is_comment));
    if (4 * distinct_rows(time, time) > 3 * rows) return false;
    std::vector<std::size_t> telling = layout_.ignored;
    std::erase_if(telling, [&](std::size_t index) {
      return distinct_rows(index, time) < rows || 2 * distinct_rows(index, index) > rows;
    });
    if (telling.size() == 1 && options_.columns.empty()) take_specimens_from(telling.front());
    return !layout_.specimen && vocabulary_.rows_may_be_specimens;
  }

  void check_growth(const Record& specimen, const std::string& details,
                    std::vector<std::string>& warnings) const {
    std::vector<Sighting> readings = specimen.sightings;
    std::erase_if(readings, [](const Sighting& one) { return one.kind != Sighting::reading; });
    if (readings.empty()) return;
    const double allowed = suspect_fall * std::ranges::max(readings, {}, &Sighting::value).value;
    double longest = 0;
    for (const auto& [cycles, kind, length] : readings) {
      if (longest - length > allowed) {
        const std::string problem =
            fmt::format("{}: specimen \"{}\" shrinks from {:g} to {:g} mm at {:.9g} cycles",
                        table_.source, specimen.name, longest, length, cycles);
        if (layout_.is_guess) {
          throw InputError(fmt::format("{}, so the layout is in doubt. It was read as: {}. {}",
                                       problem, details, columns_remedy(vocabulary_)));
        }
        warnings.push_back(problem +
                           ". Check that reading, and that each specimen has a name of its own.");
        return;
      }
      longest = std::max(longest, length);
    }
  }

  const Table& table_;
  const TableOptions& options_;
  const Vocabulary& vocabulary_;
  MeasuredColumns found_;
  Layout layout_;
};

/// A column under an unknown heading names the specimens, if that alone makes their cracks grow.
std::optional<Records> read_by_unknown_names(const Table& table, const TableOptions& options,
                                             const Vocabulary& vocabulary) try {
  MeasurementReader reader(table, options, vocabulary);
  if (!vocabulary.is_of_cracks() || !reader.take_specimens_from_text()) return std::nullopt;
  Records records = reader.read();
  const auto is_curve = [](const Record& one) { return one.sightings.size() >= 3; };
  return std::ranges::all_of(records.specimens, is_curve) ? std::optional(std::move(records))
                                                          : std::nullopt;
} catch (const InputError&) {
  return std::nullopt;
}

Records read_in_some_layout(const Table& table, TableOptions options,
                            const Vocabulary& vocabulary) {
  if (const std::optional<Table> longer = lengthened(table, vocabulary, options.columns)) {
    options.columns.clear();
    Records records = MeasurementReader(*longer, options, vocabulary).read();
    records.details = "a row for each specimen; " + records.details;
    return records;
  }
  try {
    return MeasurementReader(table, options, vocabulary).read();
  } catch (const InputError&) {
    if (auto records = read_by_unknown_names(table, options, vocabulary)) return *records;
    throw;
  }
}

}  // namespace

Records read_records(const Text& text, const std::string& source, const TableOptions& options,
                     const Vocabulary& vocabulary) {
  Table table = split_table(text.content, source);
  std::optional<std::size_t> total;
  if (table.rows.size() > 2 && is_total(table.rows.back()))
    total = table.rows.back().line, table.rows.pop_back();
  Records records = read_in_some_layout(table, options, vocabulary);
  if (total)
    records.warnings.push_back(fmt::format(
        "{}:{}: this line is taken for a total or a mean, and left out.", source, *total));
  const auto is_ascii = [](const Record& specimen) {
    return std::ranges::all_of(specimen.name, [](unsigned char byte) { return byte < 0x80; });
  };
  if (text.from_code_page && !std::ranges::all_of(records.specimens, is_ascii))
    records.warnings.push_back(code_page_warning(source));
  return records;
}

std::size_t place_of_specimen(const std::vector<std::string>& names,
                              const std::optional<std::string>& name, const std::string& source) {
  if (names.empty()) throw InputError(source + ": there are none.");
  const auto named = std::ranges::find(names, name.value_or(names.front()));
  if (named != names.end() && (name || names.size() == 1))
    return static_cast<std::size_t>(named - names.begin());
  throw InputError(fmt::format("{}: {}it holds {}: {}. Name one with --specimen{}.", source,
                               name ? fmt::format("no specimen is called \"{}\"; ", *name) : "",
                               counted(names.size(), "specimen"), listed(names),
                               name ? "" : ", or take all with --each"));
}

}  // namespace patina::detail
