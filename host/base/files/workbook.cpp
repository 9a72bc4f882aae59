#include "host/base/files/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <utility>
#include <vector>

#include "host/base/digits.hpp"
#include "host/base/files/calendar.hpp"
#include "host/base/files/cell_text.hpp"
#include "host/base/files/text_file.hpp"
#include "host/base/files/xml_archive.hpp"
#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t excel_rows = 1 << 20, excel_columns = 1 << 14;

enum class NumberStyle { plain, percent, date };

/// Quoted text, escaped letters and colours in brackets say nothing of the number.
NumberStyle style_of_code(std::string_view code) {
  std::string bare;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '"' || code[i] == '[') {
      i = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
    } else if (code[i] == '\\') {
      ++i;
    } else {
      bare += code[i];
    }
  }
  if (bare.find_first_of("dyDY") != std::string::npos) return NumberStyle::date;
  return bare.find('%') != std::string::npos ? NumberStyle::percent : NumberStyle::plain;
}

struct Worksheet {
  std::string name, part;
  bool is_hidden;
};

struct SheetText {
  std::string text;
  std::size_t line = 1, column = 0;
  std::size_t rows_with_digits = 0, last_with_digits = 0;

  void add(std::size_t at_line, std::size_t at_column, std::string cell) {
    if (at_line > line) text.append(at_line - line, '\n'), line = at_line, column = 0;
    text.append(at_column - column, ','), column = at_column;
    if (cell.find_first_of("0123456789") != std::string::npos &&
        std::exchange(last_with_digits, line) != line)
      ++rows_with_digits;
    std::ranges::replace_if(
        cell, [](char letter) { return letter == '\n' || letter == '\r'; }, ' ');
    const bool is_quoted = cell.find_first_of(",\"") != std::string::npos;
    replace_all(cell, "\"", "\"\"");
    text += is_quoted ? '"' + cell + '"' : cell;
  }
};

class Workbook {
 public:
  Workbook(std::string_view bytes, const std::string& name)
      : name_(name), archive_(bytes, name, max_unpacked_megabytes) {
    read_sheets();
    read_styles();
    archive_.read("xl/sharedStrings.xml",
                  {[this](const XmlElement& element) { begin_text(element); },
                   [this](std::string_view tag, const std::string& text) {
                     end_text(tag, text);
                     if (tag == "si") strings_.push_back(std::exchange(value_, {}));
                   }});
  }

  SheetText text_of(const Worksheet& sheet) {
    SheetText found;
    line_ = 0;
    const auto closes = [&](std::string_view tag, const std::string& text) {
      end_text(tag, text);
      if (tag == "f") has_formula_ = true;
      if (tag != "c" || (value_.empty() && (!has_formula_ || type_ == "str"))) return;
      if (line_ < found.line ||
          (line_ == found.line && column_ <= found.column && !found.text.empty()))
        archive_.reject_as_damaged();
      found.add(line_, column_ - 1, value_.empty() ? "#(a formula with no saved value)" : shown());
      if (found.text.size() > max_input_megabytes << 20) {
        throw InputError(fmt::format(
            R"({}: the sheet "{}" has more than the limit of {} MB of text. Keep the cells that matter.)",
            name_, sheet.name, max_input_megabytes));
      }
    };
    archive_.read(sheet.part, {[this](const XmlElement& element) { begin_cell(element); }, closes});
    found.text += '\n';
    return found;
  }

  std::vector<Worksheet> sheets;

 private:
  void read_sheets() {
    std::map<std::string, std::string, std::less<>> parts;
    archive_.read("xl/_rels/workbook.xml.rels", {[&](const XmlElement& link) {
                    const auto path = std::filesystem::path("/xl") / link["Target"];
                    parts.emplace(link["Id"], path.lexically_normal().string().substr(1));
                  }});
    archive_.read(
        "xl/workbook.xml", {[&](const XmlElement& element) {
          if (element.name == "workbookPr")
            counts_from_1904_ = is_among(element["date1904"], {"1", "true"});
          if (element.name != "sheet") return;
          sheets.push_back({std::string(element["name"]), parts[std::string(element["id"])],
                            !is_among(element["state"], {"", "visible"})});
        }});
    if (sheets.empty())
      throw InputError(name_ +
                       ": this archive is not an .xlsx workbook. Save it as one, or as CSV.");
  }

  /// The formats 9 and 10 are percentages, and 14 to 17 and 22 dates (ECMA-376, 18.8.30).
  void read_styles() {
    std::map<std::string, NumberStyle> by_number{{"9", NumberStyle::percent},
                                                 {"10", NumberStyle::percent}};
    for (const char* const number : {"14", "15", "16", "17", "22"})
      by_number[number] = NumberStyle::date;
    bool is_of_cells = false;
    archive_.read("xl/styles.xml", {[&](const XmlElement& element) {
                    const std::string number(element["numFmtId"]);
                    if (element.name == "numFmt")
                      by_number[number] = style_of_code(element["formatCode"]);
                    if (element.name.ends_with("Xfs")) is_of_cells = element.name == "cellXfs";
                    if (element.name == "xf" && is_of_cells) styles_.push_back(by_number[number]);
                  }});
  }

  // A text may come in runs, among which `rPh` holds only a guide to its sound.
  void begin_text(const XmlElement& element) { is_phonetic_ |= element.name == "rPh"; }
  void end_text(std::string_view tag, const std::string& text) {
    if (tag == "rPh") is_phonetic_ = false;
    if (tag == "v" || (tag == "t" && !is_phonetic_)) value_ += text;
  }

  void begin_cell(const XmlElement& element) {
    begin_text(element);
    const std::string_view place = element["r"];
    if (element.name == "row")
      line_ = parse_all<std::size_t>(place).value_or(line_ + 1), column_ = 0;
    if (element.name != "c") return;
    column_ = place.empty() ? column_ + 1 : 0;
    for (const char letter :
         place.substr(0, std::min<std::size_t>(place.find_first_of("123456789"), 4)))
      column_ = 26 * column_ + static_cast<std::size_t>(letter & 0x1F);
    if (line_ > excel_rows || column_ == 0 || column_ > excel_columns) archive_.reject_as_damaged();
    const std::size_t style = parse_all<std::size_t>(element["s"]).value_or(0);
    style_ = style < styles_.size() ? styles_[style] : NumberStyle::plain;
    type_ = element["t"], value_.clear(), has_formula_ = false;
  }

  /// A number has the 15 digits that Excel shows.
  std::string shown() const {
    if (type_ == "s") {
      const std::size_t place = parse_all<std::size_t>(value_).value_or(SIZE_MAX);
      if (place >= strings_.size()) archive_.reject_as_damaged();
      return strings_[place];
    }
    if (type_ == "b") return value_ == "1" ? "TRUE" : "FALSE";
    const auto number = is_among(type_, {"", "n"}) ? parse_all<double>(value_) : std::nullopt;
    if (!number) return value_;
    if (style_ == NumberStyle::date && *number >= 0 && *number < 3e6)
      return iso_date(*number - (counts_from_1904_ ? 24107 : 25569));
    return style_ == NumberStyle::percent ? fmt::format("{:.15g}%", 100 * *number)
                                          : fmt::format("{:.15g}", *number);
  }

  const std::string& name_;
  XmlArchive archive_;
  std::vector<std::string> strings_;
  std::vector<NumberStyle> styles_;
  bool counts_from_1904_ = false;

  // The cell that is being read, by its numbers from 1.
  std::size_t line_ = 0, column_ = 0;
  std::string type_, value_;
  NumberStyle style_ = NumberStyle::plain;
  bool has_formula_ = false, is_phonetic_ = false;
};

const Worksheet& sheet_called(std::string_view wanted, const std::vector<Worksheet>& sheets,
                              const std::string& name) {
  std::vector<std::string_view> names;
  for (const Worksheet& sheet : sheets) {
    if (lower_case(trimmed(sheet.name)) == lower_case(trimmed(wanted))) return sheet;
    names.emplace_back(sheet.name);
  }
  const std::size_t number = parse_all<std::size_t>(wanted).value_or(0);
  if (number >= 1 && number <= sheets.size()) return sheets[number - 1];
  throw InputError(
      fmt::format(R"({}: no sheet is called "{}". {})", name, wanted, suggestion(wanted, names)));
}

}  // namespace

std::string text_of_workbook(std::string_view bytes, const std::string& name,
                             std::string_view sheet, std::string_view choice) {
  Workbook book(bytes, name);
  if (!sheet.empty()) return book.text_of(sheet_called(sheet, book.sheets, name)).text;
  SheetText fullest;
  std::vector<std::string> tables;
  for (const Worksheet& one : book.sheets) {
    if (one.is_hidden) continue;
    SheetText found = book.text_of(one);
    if (found.rows_with_digits > 1 && found.text.find(',') != std::string::npos) {
      tables.push_back(one.name), fullest = std::move(found);
    } else if (tables.empty() && found.rows_with_digits >= fullest.rows_with_digits) {
      fullest = std::move(found);
    }
  }
  if (tables.size() <= 1) return fullest.text;
  throw InputError(fmt::format("{}: {} sheets hold tables: {}. Name one with {}.", name,
                               tables.size(), listed(tables), choice));
}

}  // namespace patina::detail
