// Reads crack lengths against cycles, from a wide or a long table.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <set>

#include "host/base/sort_distinct.hpp"
#include "host/base/words.hpp"
#include "host/models/crack/readings/measurement_columns.hpp"
#include "host/models/crack/readings/measurement_layout.hpp"
#include "host/models/crack/readings/measurement_scales.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// A fall by this share of a crack's greatest length is not noise.
constexpr double suspect_fall = 0.25;

struct NaturalOrder {
  bool operator()(const std::string& a, const std::string& b) const {
    return strverscmp(a.c_str(), b.c_str()) < 0;
  }
};

class MeasurementReader {
 public:
  MeasurementReader(const Table& table, const TableOptions& options)
      : table_(table),
        found_(find_measured_columns(table)),
        layout_(find_layout(table, found_, options.columns)),
        cycles_(table, found_, ColumnQuantity::cycles, options.cycle_unit),
        lengths_(table, found_, ColumnQuantity::length, options.length_unit),
        trusts_headings_(options.columns.empty()) {
    std::vector<std::size_t> used;
    for (const ReadingSeries& series : layout_.series) {
      cycles_.add(series.cycles);
      lengths_.add(series.length);
      used.insert(used.end(), {series.cycles, series.length});
    }
    sort_distinct(used);
    decimal_mark_ = find_decimal_mark(table, found_.data, used, options.decimal_mark);
  }

  Measurements read() {
    for (const TableRow& row : found_.data) {
      const bool repeats_header =
          layout_.specimen && found_.header != nullptr && row.cells == found_.header->cells;
      if (!row.is_comment() && !repeats_header) read_row(row);
    }
    Measurements result{
        {}, table_.source, describe(), check_conditions(table_, found_, layout_, trusts_headings_)};
    for (auto& [name, readings] : readings_) {
      put_in_order(readings);
      result.specimens.push_back({name, std::move(readings)});
      check_growth(result.specimens.back(), result.warnings);
    }
    if (result.specimens.empty()) {
      table_.reject(found_.data.front(), "no row holds both cycles and a length",
                    "Add a row for each reading.");
    }
    if (!lines_left_out_.empty()) {
      result.warnings.push_back(fmt::format(
          "{}:{}: a reading with no cycles or no length, or a length of 0, is left out; {} such.",
          table_.source, *lines_left_out_.begin(), counted(lines_left_out_.size(), "line")));
    }
    return result;
  }

  /// Takes the specimens from the one column of text that was ignored. Returns false if none is.
  bool take_specimens_from_text() {
    std::vector<std::size_t> texts = layout_.ignored;
    std::erase_if(texts, [&](std::size_t index) { return found_.columns[index].is_numeric; });
    if (texts.size() != 1 || !layout_.is_guess || layout_.specimen || layout_.series.size() != 1)
      return false;
    layout_.specimen = texts.front();
    std::erase(layout_.ignored, texts.front());
    return true;
  }

 private:
  void read_row(const TableRow& row) {
    const bool is_headed = trusts_headings_ && found_.header != nullptr;
    table_.check_width(row, is_headed ? found_.header->cells.size() : found_.columns.size(),
                       "With spaces between cells, write NA in an empty one, and quote headings or "
                       "give --columns.");
    for (const ReadingSeries& series : layout_.series) {
      const auto cycles = number(row, series.cycles);
      const auto length = number(row, series.length);
      if (!cycles || !length || *length == 0) {
        // Where specimens share a column, a gap in one's own is ordinary.
        const bool is_gap = (!cycles && is_shared(&ReadingSeries::length)) ||
                            (!length && is_shared(&ReadingSeries::cycles));
        if (!is_gap && (cycles || length)) lines_left_out_.insert(row.line);
        continue;
      }
      readings_[layout_.specimen ? name_in(row, *layout_.specimen) : series.name].push_back(
          {cycles_.convert(series.cycles, *cycles), lengths_.convert(series.length, *length)});
    }
  }

  bool is_shared(std::size_t ReadingSeries::*column) const {
    return layout_.series.size() > 1 && layout_.series[0].*column == layout_.series[1].*column;
  }

  std::string name_in(const TableRow& row, std::size_t column) const {
    if (row.cell(column).empty()) {
      table_.reject_cell(row, column, found_.columns[column].title, "names no specimen",
                         "Name it in every row.");
    }
    std::string name(row.cell(column));
    replace_all(name, "\u00A0", " ");
    return name;
  }

  std::optional<double> number(const TableRow& row, std::size_t column) const {
    if (is_missing(row.cell(column))) return std::nullopt;
    const std::string& title = found_.columns[column].title;
    const double value = table_.number(row, column, title, decimal_mark_);
    if (value < 0 || value > 1e15 || row.cell(column).ends_with('%')) {
      table_.reject_cell(row, column, title, "is out of range",
                         "Give a plain number from 0 to 1e15, or leave the cell empty.");
    }
    return value;
  }

  void check_growth(const Specimen& specimen, std::vector<std::string>& warnings) const {
    const double allowed = suspect_fall * longest_of(specimen.readings);
    double longest = 0;
    for (const auto& [cycles, length] : specimen.readings) {
      if (longest - length > allowed) {
        const std::string problem =
            fmt::format("{}: specimen \"{}\" shrinks from {:g} to {:g} mm at {:.9g} cycles",
                        table_.source, specimen.name, longest, length, cycles);
        if (layout_.is_guess) {
          throw InputError(fmt::format("{}, so the layout is in doubt. It was read as: {}. {}",
                                       problem, describe(), columns_remedy));
        }
        warnings.push_back(problem +
                           ". Check that reading, and that each specimen has a name of its own.");
        return;
      }
      longest = std::max(longest, length);
    }
  }

  std::string describe() const {
    std::string text =
        fmt::format("length from {}; cycles from {}", lengths_.describe(), cycles_.describe());
    if (layout_.specimen)
      text += fmt::format("; specimens from \"{}\"", found_.columns[*layout_.specimen].title);
    std::vector<std::string> ignored;
    ignored.reserve(layout_.ignored.size());
    for (const std::size_t index : layout_.ignored) ignored.push_back(found_.columns[index].title);
    if (!ignored.empty()) text += fmt::format("; ignored \"{}\"", fmt::join(ignored, "\", \""));
    return text;
  }

  const Table& table_;
  MeasuredColumns found_;
  Layout layout_;
  Scales cycles_;
  Scales lengths_;
  bool trusts_headings_;
  char decimal_mark_ = '.';
  std::map<std::string, std::vector<Reading>, NaturalOrder> readings_;
  std::set<std::size_t> lines_left_out_;
};

/// A column under an unknown heading names the specimens, if that alone makes their cracks grow.
std::optional<Measurements> read_by_unknown_names(const Table& table,
                                                  const TableOptions& options) try {
  MeasurementReader reader(table, options);
  if (!reader.take_specimens_from_text()) return std::nullopt;
  Measurements measurements = reader.read();
  const auto is_curve = [](const Specimen& one) { return one.readings.size() >= 3; };
  return std::ranges::all_of(measurements.specimens, is_curve)
             ? std::optional(std::move(measurements))
             : std::nullopt;
} catch (const InputError&) {
  return std::nullopt;
}

Measurements read_in_some_layout(const Table& table, const TableOptions& options) try {
  return MeasurementReader(table, options).read();
} catch (const InputError&) {
  if (auto measurements = read_by_unknown_names(table, options)) return *measurements;
  throw;
}

}  // namespace

Measurements read_measurement_table(const Text& text, const std::string& source,
                                    const TableOptions& options) {
  const Table table = split_table(text.content, source);
  Measurements measurements = read_in_some_layout(table, options);
  const auto is_ascii = [](const Specimen& specimen) {
    return std::ranges::all_of(specimen.name, [](unsigned char byte) { return byte < 0x80; });
  };
  if (text.from_code_page && !std::ranges::all_of(measurements.specimens, is_ascii))
    measurements.warnings.push_back(code_page_warning(source));
  return measurements;
}

}  // namespace patina::detail
