#include "host/study/model_fields.hpp"

#include <cassert>
#include <utility>

namespace patina::detail {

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
  assert(law.is_elementary());
  const LawForm& form = form_of(law);
  const double first = law.parameters[0], second = law.parameters[1];
  Json json{{"law", form.name}, {form.keys[0], first}};
  if (!form.keys[1].empty()) json[form.keys[1]] = second;
  hash(form.name);
  add(key, law.kind == LawKind::constant ? Json(first) : json, {first, second});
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
