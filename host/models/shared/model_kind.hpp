// A value of `model.kind`, and what the readers of all kinds share.
#pragma once

#include <memory>

#include "host/base/json.hpp"
#include "host/base/toml/field.hpp"
#include "host/models/shared/further_reader.hpp"
#include "host/study/pdmp_spec.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

struct ModelKind {
  std::string_view name;
  std::vector<std::string_view> keys;  ///< of [model], beside `kind`

  /// The study has its output by then, which the model may complete, as it may its unit of time.
  std::shared_ptr<const StudyModel> (*read)(const Field& model, const Field& file,
                                            StudyData& study);

  /// Its form as formulas, if it is a PDMP that has one.
  PdmpSpec (*read_formulas)(const Field& model, const Field& file, const FurtherReader&) = nullptr;

  std::string_view own_table{};          ///< of the study, that this kind reads in its own way
  std::string_view own_table_refusal{};  ///< to a kind that has no use for it
};

/// As it is written.
Json json_of_field(const Field& field);

/// As a key, and as a value on one line.
std::string toml_key(const std::string& key);
std::string toml_of(const Json& json);

/// A file's name may hold any byte, and a comment only UTF-8 without control characters.
std::string toml_comment(std::string text);

}  // namespace patina::detail
