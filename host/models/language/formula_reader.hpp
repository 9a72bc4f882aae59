// Reads the formulas of a model into its spec, with the names that they use.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "host/formula/laws.hpp"
#include "host/formula/ranges.hpp"
#include "host/models/language/callees.hpp"
#include "host/models/language/definitions.hpp"
#include "host/models/shared/correlation_reader.hpp"

namespace patina::detail {

/// An `Expr` that it gives has the marks of ranges in it, and a `Formula` has none.
class FormulaReader {
 public:
  /// Formulas may use these names of the clocks, in the order of the graph's inputs.
  FormulaReader(const Field& model, const std::vector<std::string>& clocks);

  formula::Graph& graph() { return *graph_; }
  const std::shared_ptr<formula::Graph>& shared_graph() { return graph_; }
  formula::Expr of(const Formula& formula) { return {graph_.get(), formula.node}; }
  formula::Expr variable(std::size_t place) {
    return graph_->input(first_variable_input + static_cast<std::uint32_t>(place));
  }

  /// Returns its place.
  std::size_t add_variable(const std::string& name, PdmpSpec::Variable::VariableRole role,
                           double initial = 0, std::size_t unit = 0);

  /// Adds those of a table, under their names in `scope`. Their initial values are not yet read.
  NamedFields add_variables(const Field& table, formula::Scope& scope,
                            const std::string& prefix = "", std::size_t unit = 0);

  /// Of a table of parameters. The scope must stay where it is for as long as they are used.
  Definitions define(const Field& table, formula::Scope& scope);

  /// A number or a formula; where the scope may draw, also a law.
  formula::Expr value_of(const Field& field, const formula::Scope& scope, int depth = 0);

  /// `source` is what a message on it shows.
  Formula formula_of(formula::Expr value, const Field& source);

  Formula read(const Field& field, const formula::Scope& scope) {
    return formula_of(value_of(field, scope), field);
  }

  formula::Expr plain(formula::Expr value) { return ranges_.plain(value); }

  /// For a formula that is worked out all along a path. Returns it.
  Formula keep_in_range(const Formula& formula);

  void add_failure(const std::string& name, formula::Expr when, const Field& source);

  /// Those of `output.states` that are not variables. `by_label` may know one that is no formula.
  void read_observed(
      const Field& file,
      const std::function<std::optional<formula::Expr>(const std::string&)>& by_label = {});

  /// Completes the spec, once all its formulas are read.
  void finish(bool shows_settings);

  PdmpSpec spec;
  formula::Scope names;     ///< of the model as a whole
  bool reads_time = false;  ///< any formula has, since this was cleared

 private:
  Field model_;
  std::shared_ptr<formula::Graph> graph_ = std::make_shared<formula::Graph>();
  Callees callees_{model_, names, spec.ranges};
  formula::RangeFinder ranges_;
  formula::Dependence on_time_;
  std::map<const void*, formula::FormulaLaw> tabulated_laws_;  ///< which many units may share
};

}  // namespace patina::detail
