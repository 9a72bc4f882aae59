// Reads the formulas of a model, and the names that they use.
#pragma once

#include <list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "host/base/toml/field.hpp"
#include "host/formula/parser.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

class FormulaReader {
 public:
  using Entries = std::vector<std::pair<std::string, Field>>;

  /// Formulas may use these names of the clocks, in the order of the graph's inputs.
  explicit FormulaReader(const std::vector<std::string>& clocks);

  formula::Graph& graph() { return *graph_; }
  formula::Expr of(const Formula& formula) { return {graph_.get(), formula.node}; }

  /// The names of a table of variables, which become the graph's next inputs.
  Entries add_variables(const Field& table);

  /// Adds a table of names for numbers and formulas, which may use each other in any order.
  void define(const Field& table, formula::Scope& scope);

  /// A number or a formula; where the scope may draw, also a law.
  Formula read(const Field& field, const formula::Scope& scope);

  /// The same, with the variables' initial values for the variables, and 0 for the clocks.
  std::vector<Formula> read_initial_values(const Entries& variables);

  /// Completes `spec` from its table, once all its formulas are read.
  void finish(const Field& model, PdmpSpec& spec, bool shows_settings);

  formula::Scope names;  ///< the clocks, the variables, and what has been defined in it

 private:
  struct Definition {
    Field field;
    const formula::Scope* scope;
    std::optional<formula::Expr> value{};
    bool is_being_read = false;
  };

  formula::Expr value_of(const Field& field, const formula::Scope& scope, int depth);
  formula::Expr value_of(Definition& definition, int depth);

  std::shared_ptr<formula::Graph> graph_ = std::make_shared<formula::Graph>();
  std::list<Definition> definitions_;
  bool uses_time_ = false;
  std::uint32_t next_input_ = first_variable_input;
};

/// Warnings, each with its remedy.
std::vector<std::string> likely_slips(const PdmpSpec& spec);

}  // namespace patina::detail
