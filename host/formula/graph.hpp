// Formulas as one graph, in which constants are folded and equal subexpressions are the same node.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "host/math/polyline.hpp"
#include "kernels/core/formula/op.hpp"

namespace patina::detail::formula {

using NodeId = std::uint32_t;

struct Node {
  Op op;
  std::array<NodeId, 4> operands{};
  double value = 0;              ///< of a constant; for an input, a draw or a parameter, its number
  bool is_non_negative = false;  ///< whatever its inputs, unless it is NaN
  bool is_fixed = false;         ///< it is made of constants and parameters alone
  std::uint64_t shape = 0;       ///< a hash of the whole formula, but for its fixed parts
};

class Graph;
struct DrawnLaw;

/// A node, with its graph.
struct Expr {
  Graph* graph = nullptr;
  NodeId id = 0;

  Node node() const;
  Op op() const { return node().op; }
  Expr operand(std::size_t index) const { return {graph, node().operands.at(index)}; }
  std::optional<double> constant() const;
  bool is(double value) const { return constant() == value; }
  bool is_condition() const;
};

class Graph {
 public:
  Expr constant(double value) { return intern({Op::constant, {}, value, value >= 0}); }
  Expr horizon() { return intern({Op::horizon, {}, 0, true}); }
  Expr input(std::uint32_t number) { return intern({Op::input, {}, static_cast<double>(number)}); }

  Expr parameter(std::uint32_t number, bool is_non_negative) {
    return intern({Op::parameter, {}, static_cast<double>(number), is_non_negative});
  }

  /// Each is independent of all the others.
  Expr new_draw() { return intern({Op::draw, {}, static_cast<double>(draws_++)}); }

  /// Simplified only in ways that leave the value as it is, except that 0 times anything is 0.
  Expr make(Op op, std::span<const Expr> operands);

  /// Appends to the table that `lookup` reads, and returns the first index.
  double store(std::span<const double> values) {
    table_.insert(table_.end(), values.begin(), values.end());
    return static_cast<double>(table_.size() - values.size());
  }

  /// The same for the values that `make` gives, which it is asked for once under each key.
  template <class Make>
  double store_once(const std::string& key, Make make) {
    const auto found = stored_.find(key);
    return found != stored_.end() ? found->second
                                  : stored_.emplace(key, store(make())).first->second;
  }

  /// The line's value at x, as an `Op::table`, whose second operand is the line's number.
  Expr on_line(const std::shared_ptr<const Polyline>& line, Expr x);
  const std::shared_ptr<const Polyline>& line(Expr number) const {
    return lines_[static_cast<std::size_t>(number.node().value)];
  }

  const std::vector<double>& table() const { return table_; }
  std::uint32_t draws() const { return draws_; }

  /// The terms that have been read into it, whether or not they made new nodes.
  std::size_t count_term() { return ++terms_; }

  std::size_t size() const { return nodes_.size(); }
  const Node& operator[](NodeId id) const { return nodes_[id]; }

  /// While it is set, a new draw stands for the value of its law, which is noted here.
  std::vector<DrawnLaw>* drawn_laws = nullptr;

 private:
  Expr intern(Node node);

  std::vector<Node> nodes_;
  std::unordered_multimap<std::uint64_t, NodeId> ids_;  ///< by a hash of the node
  std::uint32_t draws_ = 0;
  std::size_t terms_ = 0;
  std::vector<double> table_{0};
  std::map<std::string, double> stored_;
  std::vector<std::shared_ptr<const Polyline>> lines_;
};

inline Node Expr::node() const { return (*graph)[id]; }

/// Works out a value for `root` from those of its operands, without recursion. `visit(expr,
/// values)` is called once for each node that `known` lacks, after its operands.
template <class Value, class Visit>
Value fold(Expr root, std::unordered_map<NodeId, Value>& known, Visit visit) {
  for (std::vector<NodeId> stack{root.id}; !stack.empty();) {
    const Expr top{root.graph, stack.back()};
    if (known.contains(top.id)) {
      stack.pop_back();
      continue;
    }
    const Node node = top.node();
    std::array<Value, 4> values{};
    for (std::uint32_t i = operand_count(node.op); i-- > 0;) {
      if (const auto found = known.find(node.operands.at(i)); found != known.end()) {
        values.at(i) = found->second;
      } else {
        stack.push_back(node.operands.at(i));
      }
    }
    if (stack.back() == top.id)
      known.emplace(top.id,
                    visit(top, std::span<const Value>(values).first(operand_count(node.op))));
  }
  return known.at(root.id);
}

/// The nodes that `roots` are made of, each after its operands.
std::vector<Expr> ancestry(std::span<const Expr> roots);

/// Tells whether formulas are made of any of some parts, and looks at no node twice.
class Dependence {
 public:
  explicit Dependence(std::span<const Expr> parts);

  bool operator()(Expr formula) const;

 private:
  mutable std::unordered_map<NodeId, bool> known_;
};

inline bool uses(Expr root, std::span<const Expr> parts) { return Dependence(parts)(root); }

/// The node with these operands for its own.
Expr rebuilt(Expr expr, std::span<const Expr> operands);

}  // namespace patina::detail::formula
