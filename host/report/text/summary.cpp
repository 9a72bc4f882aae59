#include "host/report/text/summary.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "host/report/text/numbers.hpp"

namespace patina::report {
namespace {

std::string aligned(const TextRows& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += row[i] + std::string(widths[i] - width_of(row[i]) + 3, ' ');
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    if (code >= 0x80 && code < 0xA0 && safe.ends_with('\xC2')) {  // a C1 control, in UTF-8
      safe.pop_back();
    } else if ((code >= 0x20 && code != 0x7F) || letter == '\n' || letter == '\t') {
      safe += letter;
      continue;
    }
    safe += fmt::format("\\x{:02x}", code);
  }
  return safe;
}

Summary& Summary::add(std::string paragraph) {
  if (!paragraph.empty()) blocks_.emplace_back(std::move(paragraph));
  return *this;
}

Summary& Summary::add(TextTable table) {
  if (table.rows.size() > (table.has_heading ? 1 : 0)) blocks_.emplace_back(std::move(table));
  return *this;
}

Summary& Summary::add(const Summary& more) {
  blocks_.insert(blocks_.end(), more.blocks_.begin(), more.blocks_.end());
  return *this;
}

std::string Summary::text() const {
  std::string text;
  for (const Block& block : blocks_) {
    const auto* const table = std::get_if<TextTable>(&block);
    if (!text.empty()) text += '\n';
    text += table != nullptr ? aligned(table->rows) : std::get<std::string>(block) + '\n';
  }
  return text;
}

}  // namespace patina::report
