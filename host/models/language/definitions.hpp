// Names for numbers and formulas, which may use each other in any order.
#pragma once

#include <functional>
#include <vector>

#include "host/base/toml/field.hpp"
#include "host/formula/scope.hpp"

namespace patina::detail {

/// Refuses a name that a formula could not use, or that the scope has already. An outer scope's may
/// be hidden, unless `is_unique`.
void check_name(const std::string& name, const Field& field, const formula::Scope& scope,
                bool is_unique = false);

class Definitions {
 public:
  using Reader = std::function<formula::Expr(const Field&, int depth)>;

  /// Adds the table's names to the scope. Each is read when it is first used.
  Definitions(const Field& table, formula::Scope& scope, const Reader& read);

  /// So that the unused ones are checked too.
  void read_all() const;

 private:
  std::vector<std::function<formula::Expr(int depth)>> values_;
};

}  // namespace patina::detail
