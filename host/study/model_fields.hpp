// A model lists its fields once, for its JSON and its fingerprint alike.
//
// Stored files carry the fingerprint, so a model must list the same values in the same order in
// later releases. A new field is listed only where it differs from its default.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "host/base/json.hpp"
#include "host/math/law.hpp"

namespace patina::detail {

/// As a study may give it.
Json json_of_law(const Law& law);

class ModelFields {
 public:
  void add(std::string_view key, double number);
  void add(std::string_view key, std::string_view choice);
  void add(std::string_view key, const Law& law);

  /// Shown as `json`, and hashed as `numbers`. A null is not shown.
  void add(std::string_view key, const Json& json, const std::vector<double>& numbers);

  /// A label does not bear on the paths, so it is left out of the fingerprint.
  void add_label(std::string_view key, std::string_view text) { (*table_)[key] = text; }

  /// A list of tables, to each of which `add_item` adds its fields.
  void add_list(std::string_view key, std::size_t count,
                const std::function<void(std::size_t)>& add_item);

  /// The whole table as it was written, and what of it fixes the law of a path.
  void add_as_written(std::string_view json, std::string_view family, std::string_view essence);

  Json model = Json::object();
  Json own_tables = Json::object();  ///< of the study, beside [model]; not in the fingerprint
  std::string bytes;                 ///< each number as a double, and each text after its length

 private:
  void hash(double number);
  void hash(std::string_view text);

  Json* table_ = &model;
};

}  // namespace patina::detail
