// The two halves of reading a study.
#pragma once

#include <toml++/toml.h>

#include <string>

#include "host/base/files/text_file.hpp"
#include "host/base/toml/field.hpp"
#include "host/study/inspected_model.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

toml::table parse_toml(const Text& text, const std::string& source);

/// The files of its tables are read into it. Only an open one may have the `open_key`.
StudyData read_table_of_study(toml::table& table, const std::string& source, bool is_open);

/// Of a study that has been read so. It is empty for a kind that has no such form.
std::optional<InspectedModel> read_inspected_model(const Field& file);

}  // namespace patina::detail
