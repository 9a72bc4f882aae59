// A value of `model.kind`, and what the readers of all kinds share.
#pragma once

#include <memory>

#include "host/base/json.hpp"
#include "host/base/toml/field.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

struct ModelKind {
  std::string_view name;
  std::vector<std::string_view> keys;  ///< of [model], beside `kind`

  /// The study has its output by then, which the model may complete, as it may its unit of time.
  std::shared_ptr<const StudyModel> (*read)(const Field& model, const Field& file,
                                            StudyData& study);

  std::string_view own_table{};          ///< of the study, that this kind alone takes
  std::string_view own_table_refusal{};  ///< to any other kind
};

/// As it is written.
Json json_of_field(const Field& field);

}  // namespace patina::detail
