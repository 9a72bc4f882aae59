#include "host/models/shared/model_kind.hpp"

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

}  // namespace patina::detail
