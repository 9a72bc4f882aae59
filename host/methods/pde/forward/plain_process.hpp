// A process with nothing but derivatives, rates and conditions. Closed-form flows, clocks, `upon`,
// orders and dates are written out in those terms.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/formula/algebra.hpp"
#include "host/methods/pde/stated_process.hpp"

namespace patina::detail::pde {

using formula::Expr;
using formula::NodeId;

/// What may go wrong with a formula, and how to say so.
struct Lapse {
  Expr happens;
  std::string message;
};

/// Its place is its number among the graph's inputs. The first is the time.
struct PlainVariable {
  std::string name;  ///< empty if the user knows nothing of it
  Expr slope;
  std::optional<UnitPlace> owner{};
  std::optional<Expr> value{};  ///< at present, of one that the study states
  bool is_needed = true;

  /// It is only added to, and only its mean is wanted; so it is carried along with the mass.
  bool is_passenger = false;
};

struct PlainJump {
  std::string place;
  Expr trigger;  ///< its rate, or its condition
  bool is_random = false;
  std::optional<UnitPlace> owner{};
  std::map<std::size_t, Expr> assignments{};
  std::vector<Lapse> lapses{};

  /// Of an ageing clock, whose trigger is the time that it has run, or -1 if it does not.
  std::shared_ptr<const Law> delay{};
};

/// On each date it sets a variable to 1, which is the condition of a jump.
struct DatedFlag {
  PdmpSpec::Calendar calendar;
  std::size_t flag;
};

struct PlainProcess {
  std::shared_ptr<formula::Graph> graph;
  std::map<NodeId, formula::DrawnLaw> laws{};
  std::vector<StatedComponent> components{};
  std::vector<PlainVariable> variables{};
  PlainJump start{};
  std::vector<PlainJump> jumps{};  ///< the forced ones fire in this order
  std::vector<DatedFlag> dates{};
  std::vector<Expr> failures{}, observed{};
  std::vector<std::string> failure_names{};
  std::vector<Lapse> lapses{};  ///< in any state

  Expr variable(std::size_t place) const { return graph->input(static_cast<std::uint32_t>(place)); }

  /// A draw's are the formulas of its law.
  std::vector<Expr> operands_of(Expr node) const;

  /// Calls `visit` once for each node of `root` that is not yet `seen`, which is by node.
  template <class Visit>
  void walk(Expr root, std::vector<bool>& seen, Visit visit) const {
    seen.resize(graph->size());
    for (std::vector waiting{root}; !waiting.empty();) {
      const Expr node = waiting.back();
      waiting.pop_back();
      if (seen[node.id]) continue;
      seen[node.id] = true;
      visit(node);
      for (const Expr operand : operands_of(node)) waiting.push_back(operand);
    }
  }

  /// The places of the variables that the formulas use.
  std::vector<std::size_t> variables_in(std::span<const Expr> formulas) const;
};

inline std::size_t place_of(Expr input) { return static_cast<std::size_t>(input.node().value); }

PlainProcess written_out(const StatedProcess& stated);

/// Leaves out what bears on no answer, and makes passengers of sums that are only observed.
void reduce(PlainProcess& process);

/// Many like units that draw their initial values are started by a jump each, so that the outcomes
/// of n units are counted and not listed.
void start_units_in_turn(PlainProcess& process);

}  // namespace patina::detail::pde
