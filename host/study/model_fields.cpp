#include "host/study/model_fields.hpp"

#include <utility>

namespace patina::detail {

Json json_of_law(const Law& law) {
  if (law.kind == LawKind::constant) return law.parameters[0];
  const LawForm& form = form_of(law);
  Json json{{"law", form.name}};
  for (std::size_t i = 0; i < form.keys.size() && !form.keys.at(i).empty(); ++i) {
    if (law.kind != LawKind::weibull || law.parameters.at(i) != 0)
      json[form.keys.at(i)] = law.parameters.at(i);
  }
  if (law.table) json["x"] = law.table->xs, json["cdf"] = law.table->cdf;
  if (law.truncation.lower > -HUGE_VAL) json["truncate"]["lower"] = law.truncation.lower;
  if (law.truncation.upper < HUGE_VAL) json["truncate"]["upper"] = law.truncation.upper;
  return json;
}

void ModelFields::hash(double number) {
  bytes.append(reinterpret_cast<const char*>(&number), sizeof number);
}

void ModelFields::hash(std::string_view text) {
  hash(static_cast<double>(text.size()));
  bytes += text;
}

void ModelFields::add(std::string_view key, double number) { add(key, number, {number}); }

void ModelFields::add(std::string_view key, std::string_view choice) {
  add_label(key, choice);
  hash(choice);
}

void ModelFields::add(std::string_view key, const Law& law) {
  const Json json = json_of_law(law);
  hash(form_of(law).name);
  if (!law.is_elementary()) hash(json.dump());
  add(key, json, {law.parameters[0], law.parameters[1]});
}

void ModelFields::add(std::string_view key, const Json& json, const std::vector<double>& numbers) {
  if (!json.is_null()) (*table_)[key] = json;
  for (const double number : numbers) hash(number);
}

void ModelFields::add_list(std::string_view key, std::size_t count,
                           const std::function<void(std::size_t)>& add_item) {
  hash(static_cast<double>(count));
  Json* const parent = table_;
  Json list(count, Json::object());
  for (std::size_t i = 0; i < count; ++i) {
    table_ = &list[i];
    add_item(i);
  }
  table_ = parent;
  (*table_)[key] = std::move(list);
}

void ModelFields::add_as_written(std::string_view json, std::string_view family,
                                 std::string_view essence) {
  model = Json::parse(json);
  hash(family);
  hash(essence);
}

}  // namespace patina::detail
