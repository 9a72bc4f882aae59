#include "host/models/language/definitions.hpp"

#include <memory>
#include <optional>
#include <utility>

#include "host/models/shared/formula_field.hpp"

namespace patina::detail {
namespace {

struct Definition {
  Field field;
  Definitions::Reader read;
  std::optional<formula::Expr> value{};
  bool is_being_read = false;

  formula::Expr get(int depth) {
    if (value) return *value;
    if (std::exchange(is_being_read, true))
      field.reject("is defined by means of itself", "Break the circle.");
    return value.emplace(read(field, depth));
  }
};

}  // namespace

void check_name(const std::string& name, const Field& field, const formula::Scope& scope,
                bool is_unique) {
  check_spelling(name, field);
  const formula::Scope* const owner = scope.owner_of(&formula::Scope::names, name);
  if ((is_unique ? owner == nullptr : owner != &scope) &&
      scope.find(&formula::Scope::components, name) == nullptr)
    return;
  field.reject(name == "t"   ? "t is the time"
               : name == "s" ? "s is taken, as the time since the last jump or by another name"
                             : "this name is taken",
               "Choose another name.");
}

Definitions::Definitions(const Field& table, formula::Scope& scope, const Reader& read) {
  for (const auto& [name, field] : table.entries()) {
    check_name(name, field, scope);
    scope.names[name] = values_.emplace_back(
        std::bind_front(&Definition::get, std::make_shared<Definition>(Definition{field, read})));
  }
}

void Definitions::read_all() const {
  for (const auto& value : values_) value(0);
}

}  // namespace patina::detail
