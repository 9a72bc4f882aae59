#include "host/formula/machine.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <unordered_set>

#include "host/formula/tables.hpp"

namespace patina::detail::formula {
namespace {

/// Joins a product or a comparison to the operation that uses it. This depends on nothing but the
/// formula, so programs that differ in what they report still round alike.
Expr fused(Expr expr, std::span<const Expr> in) {
  if (in.empty() || expr.node().is_fixed) return expr;
  const auto choice = [](Expr test, Term yes, Term no) -> std::optional<Expr> {
    if (test.op() < Op::less || test.op() > Op::equal || test.node().is_fixed) return std::nullopt;
    const Op op = test.op() == Op::less    ? Op::select_less
                  : test.op() == Op::equal ? Op::select_equal
                                           : Op::select_less_equal;
    return make(op, test.operand(0), test.operand(1), yes, no);
  };
  const auto with_product = [](Op op, Expr product, Expr other) -> std::optional<Expr> {
    if (product.op() != Op::multiply || product.node().is_fixed) return std::nullopt;
    return make(op, product.operand(0), product.operand(1), other);
  };
  std::optional<Expr> joined;
  for (std::size_t i = 0; i < 2 && in.size() == 2 && !joined; ++i) {
    if (expr.op() == Op::add) joined = with_product(Op::multiply_add, in[1 - i], in[i]);
    if (expr.op() == Op::both) joined = choice(in[i], in[1 - i], 0);
    if (expr.op() == Op::either) joined = choice(in[i], 1, in[1 - i]);
  }
  if (expr.op() == Op::subtract) joined = with_product(Op::multiply_subtract, in[1], in[0]);
  if (expr.op() == Op::select) joined = choice(in[0], in[1], in[2]);
  if (expr.op() == Op::negate) joined = choice(in[0], 0, 1);
  if (expr.op() == Op::pow && in[0].constant() > 0 && in[0].constant() < HUGE_VAL)
    joined = exp(in[1] * log(in[0]));  // whose logarithm is taken now
  return joined ? *joined : expr.graph->make(expr.op(), in);
}

Expr without_tables(Expr expr, std::span<const Expr> in) {
  if (expr.node().is_fixed) return expr;
  return expr.op() == Op::table ? TableRows(expr).value_at(in[0]) : rebuilt(expr, in);
}

/// Whether a path works it out. The host does that for what is fixed.
bool is_instruction(Expr expr) { return operand_count(expr.op()) > 0 && !expr.node().is_fixed; }

/// The nodes of `roots`, each after its operands, without the insides of those that are fixed.
std::vector<Expr> run_time_parts(const std::vector<Expr>& roots) {
  std::vector<Expr> order = ancestry(roots);
  std::unordered_set<NodeId> read;
  for (const Expr root : roots) read.insert(root.id);
  for (const Expr expr : order) {
    for (std::uint32_t i = 0; is_instruction(expr) && i < operand_count(expr.op()); ++i) {
      if (expr.operand(i).node().is_fixed) read.insert(expr.operand(i).id);
    }
  }
  std::erase_if(order, [&](Expr expr) { return expr.node().is_fixed && !read.contains(expr.id); });
  return order;
}

class Assembler {
 public:
  Assembler(Machine& machine, Program& program) : machine_(machine), program_(program) {
    find_reachable();
    while (widen_needs()) {
    }
  }

  const auto& needs() const { return needs_; }

  void write_program() {
    std::vector<std::vector<Expr>> orders;
    orders.reserve(needs_.size());
    for (const auto& [id, fields] : needs_)
      orders.push_back(run_time_parts(results_of(machine_[id])));
    for (const bool are_open : {true, false}) {
      for (const std::vector<Expr>& order : orders) add_constants(order, are_open);
    }
    constants_[machine_.graph.horizon().id] = 0;
    for (const auto& [id, fields] : needs_) {
      const auto place = static_cast<std::uint32_t>(program_.phases.size());
      if (id == machine_.resumes_in) program_.legs.resume_phase = place;
      program_.phases.push_back(compile(id, orders[place]));
    }
  }

 private:
  void add_constants(const std::vector<Expr>& order, bool are_open) {
    for (const Expr expr : order) {
      if (!expr.node().is_fixed || expr.constant().has_value() == are_open ||
          !constants_.emplace(expr.id, program_.first_field_slot()).second)
        continue;
      program_.constants.push_back(expr.constant().value_or(0));
      if (are_open) machine_.open_constants.push_back(expr), ++program_.open;
    }
  }

  void find_reachable() {
    for (std::vector<PhaseId> open{0, machine_.resumes_in}; !open.empty();) {
      const PhaseId id = open.back();
      open.pop_back();
      if (!needs_.try_emplace(id).second) continue;
      std::vector<Route>& routes = machine_[id].routes;
      routes.back().when = machine_.always();
      routes.erase(std::ranges::find_if(routes, [](const Route& r) { return r.when.is(1); }) + 1,
                   routes.end());
      std::erase_if(routes, [](const Route& route) { return route.when.is(0); });
      for (const Route& route : routes) {
        if (route.target >= 0) open.push_back(route.target);
      }
    }
  }

  Expr lowered(Expr formula) {
    return fold(fold(formula, written_out_, without_tables), lowered_, fused);
  }

  /// Its condition, and then its values.
  std::vector<Expr> results_of(const Route& route) {
    std::vector<Expr> results{lowered(route.when)};
    for (const Expr value : route.values) results.push_back(lowered(route.frame(value)));
    if (route.target < 0) return results;
    for (const std::uint32_t field : needs_.at(route.target))
      results.push_back(lowered(route.frame(machine_.graph.input(field))));
    return results;
  }

  std::vector<Expr> results_of(const PhaseDraft& draft) {
    std::vector<Expr> all;
    if (!draft.draws.empty()) all.push_back(draft.turn);
    for (const auto* routes : {&draft.reports, &draft.routes}) {
      for (const Route& route : *routes)
        std::ranges::copy(results_of(route), std::back_inserter(all));
    }
    return all;
  }

  /// Returns whether any phase turned out to need more fields.
  bool widen_needs() {
    bool has_grown = false;
    for (auto& [id, fields] : needs_) {
      for (const Expr expr : ancestry(results_of(machine_[id]))) {
        if (expr.op() == Op::input && fields.insert(field_number(expr)).second) has_grown = true;
      }
    }
    return has_grown;
  }

  /// A temporary's slot is used again once its last reader has run.
  void write_code(const std::vector<Expr>& order, const std::vector<Expr>& results,
                  std::map<NodeId, Slot>& slots, Phase& phase) {
    std::map<NodeId, std::size_t> readers;
    for (const Expr result : results) ++readers[result.id];
    for (const Expr expr : order) {
      for (std::uint32_t i = 0; i < operand_count(expr.op()); ++i) ++readers[expr.operand(i).id];
    }
    std::vector<Slot> spare;
    for (const Expr expr : order) {
      if (!is_instruction(expr)) continue;
      Instruction instruction{expr.op(), 0, {}};
      for (std::uint32_t i = 0; i < operand_count(expr.op()); ++i) {
        const Expr operand = expr.operand(i);
        instruction.operands.at(i) = slots.at(operand.id);
        if (--readers[operand.id] == 0 && is_instruction(operand))
          spare.push_back(slots.at(operand.id));
      }
      if (spare.empty()) spare.push_back(phase.slots++);
      slots[expr.id] = instruction.result = spare.back();
      spare.pop_back();
      phase.code.push_back(instruction);
    }
  }

  Phase compile(PhaseId id, const std::vector<Expr>& order) {
    const PhaseDraft& draft = machine_[id];
    Phase phase;
    std::map<NodeId, Slot> slots = constants_;
    phase.fields.assign(needs_.at(id).begin(), needs_.at(id).end());
    phase.slots = program_.first_field_slot();
    for (const std::uint32_t field : phase.fields)
      slots[machine_.graph.input(field).id] = phase.slots++;
    for (const Expr draw : draft.draws) slots[draw.id] = phase.slots + phase.draws++;
    if (phase.draws > 0) phase.turn = slots.at(draft.turn.id);
    std::uint32_t& most = id == 0 ? program_.layout.at_start : program_.layout.per_block;
    most = std::max(most, phase.draws);
    phase.draws = (phase.draws + draws_per_block - 1) / draws_per_block * draws_per_block;
    phase.slots += phase.draws;
    write_code(order, results_of(draft), slots, phase);

    const auto transfer_of = [&](const Route& route) {
      const std::vector<Expr> results = results_of(route);
      Transfer transfer{slots.at(results.front().id), route.target, {}};
      if (route.target >= 0)
        transfer.target =
            static_cast<PhaseId>(std::distance(needs_.begin(), needs_.find(route.target)));
      for (const Expr value : std::span(results).subspan(1))
        transfer.values.push_back(slots.at(value.id));
      return transfer;
    };
    std::ranges::transform(draft.reports, std::back_inserter(phase.reports), transfer_of);
    std::ranges::transform(draft.routes, std::back_inserter(phase.routes), transfer_of);
    return phase;
  }

  Machine& machine_;
  Program& program_;
  std::map<PhaseId, std::set<std::uint32_t>> needs_;  ///< the fields, of each phase that is reached
  std::map<NodeId, Slot> constants_;
  std::unordered_map<NodeId, Expr> written_out_, lowered_;
};

}  // namespace

std::map<PhaseId, std::set<std::uint32_t>> Machine::needs() {
  Program unused;
  return Assembler(*this, unused).needs();
}

Program Machine::assemble() {
  Program program{is_single, fields_, {}, 0, {}, {}};
  Assembler(*this, program).write_program();
  program.table = graph.table();
  return program;
}

}  // namespace patina::detail::formula
