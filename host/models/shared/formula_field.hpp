// What the readers of formulas share.
#pragma once

#include <string>
#include <string_view>

#include "host/base/toml/field.hpp"
#include "host/formula/parser.hpp"

namespace patina::detail {

/// The formula that is the field's text. Throws InputError.
inline formula::Expr parse_field(const Field& field, const formula::Scope& scope,
                                 formula::Graph& graph, const formula::Site& site = {}) {
  if (field.is_flag()) return graph.constant(field.flag() ? 1 : 0);
  if (!field.is_text()) return graph.constant(field.any_number());
  try {
    return formula::parse(field.text(), scope, graph, site);
  } catch (const formula::Mistake& mistake) {
    field.reject(mistake.what(), mistake.remedy);
  }
}

/// With a caret under the byte of `text` at `place`.
[[noreturn]] inline void reject_at(const Field& field, std::string_view text, std::size_t place,
                                   const std::string& problem, const std::string& remedy) {
  field.reject(problem, formula::Mistake(text, place, problem, remedy).remedy);
}

inline bool is_free_name(std::string_view name) {
  return formula::is_name(name) && name != "pi" && name != "true" && name != "false";
}

inline void check_spelling(std::string_view name, const Field& field) {
  if (is_free_name(name)) return;
  field.reject("a formula could not use this name",
               "Use letters, digits and _, and none of and, or, not, pi, true and false.");
}

}  // namespace patina::detail
