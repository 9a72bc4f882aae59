#include "host/inference/fit/study_text.hpp"

#include <algorithm>

#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t longest_line = 90;

bool is_list_of_tables(const Json& json) {
  return json.is_array() && !json.empty() &&
         std::ranges::all_of(json.get_ref<const Json::array_t&>(), &Json::is_object);
}

/// A table too long for a line gets a heading of its own, and a matrix a line for each row.
void write_table(const Json& table, const std::string& path, std::string& text) {
  const auto has_heading = [&](const Json& value) {
    return is_list_of_tables(value) || (value.is_object() && !value.contains("law") &&
                                        (path.empty() || toml_of(value).size() > longest_line));
  };
  for (const auto& [key, value] : table.items()) {
    if (has_heading(value)) continue;
    std::string written = toml_of(value);
    if (value.is_array() && written.size() > longest_line && value[0].is_array()) {
      written = "[\n";
      for (const Json& row : value) written += "  " + toml_of(row) + ",\n";
      written += ']';
    }
    text += toml_key(key) + " = " + written + '\n';
  }
  for (const auto& [key, value] : table.items()) {
    if (!has_heading(value)) continue;
    const std::string own = path + toml_key(key);
    for (const Json& one : value.is_array() ? value : Json::array({value})) {
      text += value.is_array() ? "\n[[" + own + "]]\n" : "\n[" + own + "]\n";
      write_table(one, own + '.', text);
    }
  }
}

}  // namespace

std::string study_file_text(const Json& study, const std::string& remark) {
  std::string text = toml_comment(remark);
  write_table(study, "", text);
  return text;
}

}  // namespace patina::detail
