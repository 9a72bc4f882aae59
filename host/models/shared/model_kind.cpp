#include "host/models/shared/model_kind.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/base/files/cell_text.hpp"
#include "host/base/files/text_file.hpp"
#include "host/models/shared/correlation_reader.hpp"

namespace patina::detail {
namespace {

/// A bare matrix follows the order in which the variables are written, which the keys here do not.
void name_correlated_variables(const Field& model, Json& json) {
  const auto matrix = model.find("correlation");
  const auto variables = model.find(model.find("state") ? "state" : "variables");
  if (!variables || !variables->is_table() || !matrix || !matrix->is_list()) return;
  const NamedFields entries = variables->entries();
  json["correlation"] = {{"variables", Json::array()}, {"matrix", json["correlation"]}};
  for (const std::size_t place : correlated_variables(*matrix, entries))
    json["correlation"]["variables"].push_back(entries[place].first);
}

}  // namespace

Json json_of_field(const Field& field) {
  if (field.is_text()) return field.text();
  Json json = field.is_table() ? Json::object() : Json::array();
  if (field.is_table()) {
    for (const auto& [key, entry] : field.entries()) json[key] = json_of_field(entry);
    name_correlated_variables(field, json);
  } else if (field.is_list()) {
    for (const Field& item : field.items()) json.push_back(json_of_field(item));
  } else {
    return field.is_flag() ? Json(field.flag()) : Json(field.any_number());
  }
  return json;
}

std::string toml_key(const std::string& key) {
  const auto is_bare = [](unsigned char byte) { return std::isalnum(byte) != 0 || byte == '_'; };
  return !key.empty() && std::ranges::all_of(key, is_bare) ? key : toml_of(key);
}

std::string toml_of(const Json& json) {
  if (json.is_number()) return fmt::format("{}", json.get<double>());
  if (!json.is_structured()) {
    std::string text = json.dump(-1, ' ', false, Json::error_handler_t::replace);
    replace_all(text, "\x7F", "\\u007F");
    return text;
  }
  std::vector<std::string> parts;
  for (const auto& [key, value] : json.items())
    parts.push_back((json.is_object() ? toml_key(key) + " = " : "") + toml_of(value));
  return json.is_object() ? fmt::format("{{ {} }}", fmt::join(parts, ", "))
                          : fmt::format("[{}]", fmt::join(parts, ", "));
}

std::string toml_comment(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, '?');
  return decode_text("# " + text + '\n', "a comment").content;
}

}  // namespace patina::detail
