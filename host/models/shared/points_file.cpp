// Reads the points of a table from two columns of a file.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "host/base/files/table.hpp"
#include "host/base/files/text_file.hpp"
#include "host/base/files/units.hpp"
#include "host/base/words.hpp"
#include "host/models/shared/points_reader.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

class PointsFile {
 public:
  PointsFile(const Field& field, const std::filesystem::path& path)
      : field_(field), table_(split_table(text_of(path), path.string())) {
    std::erase_if(table_.rows, [](const TableRow& row) { return row.is_comment(); });
    const auto is_data = [](const TableRow& row) {
      return row.cells.size() > 1 && (row.count_numbers() > 0 || row.count_values() > 1);
    };
    const auto first = std::ranges::find_if(table_.rows, is_data);
    auto last = table_.rows.end();
    while (last != first && last[-1].cells.size() == 1 && last[-1].count_numbers() == 0) --last;
    headings_ = {table_.rows.begin(), first};
    rows_ = {first, last};
    if (rows_.size() < 2 || rows_.size() > max_table_points) {
      field.reject(fmt::format("{} has {} of numbers", table_.source, counted(rows_.size(), "row")),
                   fmt::format("Give from 2 to {}, in two columns.", max_table_points));
    }
  }

  /// In increasing order of x, though the file may run the other way.
  TablePoints points(std::string_view y_key) {
    const std::array columns = columns_for(y_key);
    table_.strip_unit(headings_.size(), columns[0], "x");
    table_.strip_unit(headings_.size(), columns[1], y_key);
    const char mark = decimal_mark(columns);
    std::size_t width = rows_.front().cells.size();
    for (const TableRow& row : headings_) width = std::max(width, row.cells.size());
    TablePoints found;
    for (const TableRow& row : rows_) {
      if (row.count_numbers() > width) table_.check_width(row, width);
      found.xs.push_back(table_.number(row, columns[0], "x", mark));
      found.ys.push_back(table_.number(row, columns[1], y_key, mark));
    }
    const bool falls = found.xs.back() < found.xs.front();
    for (std::size_t i = 1; i < rows_.size(); ++i) {
      if (falls ? found.xs[i] < found.xs[i - 1] : found.xs[i] > found.xs[i - 1]) continue;
      table_.reject_cell(rows_[i], columns[0], "x", "is out of order",
                         "Sort the rows by this column, and give each value once.");
    }
    if (falls) std::ranges::reverse(found.xs), std::ranges::reverse(found.ys);
    return found;
  }

 private:
  std::string text_of(const std::filesystem::path& path) const {
    try {
      const auto sheet = field_.find("sheet");
      return read_table_text(path, sheet ? sheet->text() : "", "the key `sheet`").content;
    } catch (const InputError& error) {
      throw InputError(field_.require("file", "").place() + ": " + error.what());
    }
  }

  std::optional<std::size_t> column_headed(std::string_view name) const {
    for (const TableRow& row : headings_) {
      for (std::size_t i = 0; i < row.cells.size() && row.cells.size() > 1; ++i) {
        if (lower_case(row.cells[i]) == lower_case(trimmed(name))) return i;
      }
    }
    return std::nullopt;
  }

  std::optional<std::size_t> column_named_by(std::string_view key) const {
    const auto name = field_.find(key);
    if (!name) return std::nullopt;
    if (!name->is_text())
      name->reject("stands beside a file", "Give the heading of its column, or leave it out.");
    if (const auto column = column_headed(name->text())) return column;
    std::vector<std::string_view> known;
    for (const TableRow& row : headings_)
      known.insert(known.end(), row.cells.begin(), row.cells.end());
    name->reject(
        fmt::format("{} has no column \"{}\"", table_.source, name->text()),
        known.empty() ? "Give the file a row of headings." : suggestion(name->text(), known));
  }

  /// Those that begin with numbers, but for one that only numbers the rows beside two others.
  std::vector<std::size_t> columns_of_numbers() const {
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < std::max(rows_[0].cells.size(), rows_[1].cells.size()); ++i) {
      if (split_value(rows_[0].cell(i)) || split_value(rows_[1].cell(i))) columns.push_back(i);
    }
    if (columns.size() == 3 && !headings_.empty() && headings_.back().cell(columns[0]).empty())
      columns.erase(columns.begin());
    return columns;
  }

  std::array<std::size_t, 2> columns_for(std::string_view y_key) const {
    std::optional<std::size_t> x = column_named_by("x"), y = column_named_by(y_key);
    if (!x && column_headed("x") != y) x = column_headed("x");
    if (!y && column_headed(y_key) != x) y = column_headed(y_key);
    if (x && y) return {*x, *y};
    std::vector<std::size_t> others = columns_of_numbers();
    const std::size_t count = others.size();
    std::erase_if(others, [&](std::size_t i) { return i == x || i == y; });
    if (others.size() == (x || y ? 1 : 2))
      return {x.value_or(others.front()), y.value_or(others.back())};
    field_.reject(
        fmt::format("{} has {} of numbers", table_.source, counted(count, "column")),
        fmt::format(R"(Keep two, or name them by their headings: x = "...", {} = "...".)", y_key));
  }

  char decimal_mark(std::span<const std::size_t> columns) const {
    constexpr std::array<std::string_view, 2> marks{"point", "comma"};
    if (const auto given = field_.find("decimal_mark"))
      return given->choice(marks) == 0 ? '.' : ',';
    try {
      return find_decimal_mark(table_, rows_, columns, std::nullopt);
    } catch (const InputError& error) {
      std::string message = error.what();
      replace_all(message, "--decimal-mark point or --decimal-mark comma",
                  R"(decimal_mark = "point" or "comma", beside `file`)");
      throw InputError(message);
    }
  }

  Field field_;
  Table table_;
  std::span<const TableRow> headings_, rows_;
};

class FileInliner {
 public:
  explicit FileInliner(const std::string& source)
      : folder_(std::filesystem::path(source).parent_path()) {}

  void take(toml::node& node, const Field& field, std::string_view y_key) {
    const auto file = field.is_table() ? field.find("file") : std::nullopt;
    if (!file) return;
    const auto [xs, ys] =
        PointsFile(field, files.emplace_back(folder_ / file->text())).points(y_key);
    toml::table& table = *node.as_table();
    for (const auto& [key, values] : {std::pair{std::string_view("x"), &xs}, {y_key, &ys}}) {
      toml::array list;
      list.insert(list.end(), values->begin(), values->end());
      table.insert_or_assign(key, std::move(list));
    }
    table.erase("file");
    table.erase("decimal_mark");
    table.erase("sheet");
  }

  void find_laws(toml::node& node, const Field& field) {
    if (toml::table* const table = node.as_table()) {
      if ((*table)["law"] == "table") return take(node, field, "cdf");
      for (const auto& [key, entry] : field.entries()) find_laws(*table->get(key), entry);
    } else if (node.is_array_of_tables()) {
      for (std::size_t i = 0; const Field& item : field.items())
        find_laws((*node.as_array())[i++], item);
    }
  }

  std::vector<std::filesystem::path> files;

 private:
  std::filesystem::path folder_;
};

}  // namespace

std::vector<std::filesystem::path> inline_table_files(toml::table& study,
                                                      const std::string& source) {
  const auto model = Field(study, source).find("model");
  if (!model || !model->is_table()) return {};
  FileInliner inliner(source);
  if (const auto tables = model->find("tables")) {
    for (const auto& [name, field] : tables->entries())
      inliner.take(*study["model"]["tables"][name].node(), field, "y");
  }
  inliner.find_laws(*study.get("model"), *model);
  return inliner.files;
}

}  // namespace patina::detail
