// What a model's formulas may call besides the built-in functions: its tables, its own functions,
// and those of the library.
#pragma once

#include <string>
#include <vector>

#include "host/base/toml/field.hpp"
#include "host/formula/scope.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

/// The rule of its range, if it has one, is added to `ranges`.
formula::Callee read_table(const std::string& name, const Field& field,
                           std::vector<RangeRule>& ranges);

/// It must outlive the scopes that it has added to.
class Callees {
 public:
  Callees(const Field& model, formula::Scope& scope, std::vector<RangeRule>& ranges);
  Callees(const Callees&) = delete;
  Callees& operator=(const Callees&) = delete;

  /// Reads each of the model's functions once, so that one that is never called is checked too.
  void check(formula::Graph& graph) const;

 private:
  void add_tables(const Field& tables, formula::Scope& scope);
  std::string add_function(const std::string& signature, const Field& field, formula::Scope& scope);

  formula::Scope library_;  ///< which a user's names cannot change
  std::vector<RangeRule>& ranges_;
  std::vector<std::string> extrapolated_;
  std::vector<formula::Callee> own_;
};

}  // namespace patina::detail
