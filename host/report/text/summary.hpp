// Paragraphs and tables, which the terminal and a report both show.
#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace patina::report {

enum class Mood { plain, good, doubtful, bad };

using TextRows = std::vector<std::vector<std::string>>;

struct TextTable {
  TextRows rows;
  bool has_heading = true;
};

/// What is empty is left out.
class Summary {
 public:
  using Block = std::variant<std::string, TextTable>;

  Summary& add(std::string paragraph);
  Summary& add(TextTable table);
  Summary& add(const Summary& more);

  const std::vector<Block>& blocks() const { return blocks_; }

  /// With the cells in columns, and a blank line between blocks.
  std::string text() const;

 private:
  std::vector<Block> blocks_;
};

/// With control characters spelt out, so that a user's text cannot drive the terminal.
std::string printable(std::string_view text);

}  // namespace patina::report
