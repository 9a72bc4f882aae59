// A program as formulas: phases, and the routes by which a path's fields go from one to the next.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <set>
#include <vector>

#include "host/formula/frame.hpp"
#include "kernels/core/program.hpp"

namespace patina::detail::formula {

using PhaseId = std::int32_t;

/// The fields are the graph's inputs.
struct Route {
  Expr when;
  std::int32_t target;         ///< a phase, or a channel
  Frame frame{};               ///< the fields as they leave
  std::vector<Expr> values{};  ///< for a channel, as formulas of those

  /// The same route, for a path that has first been through `earlier`.
  Route after(const Frame& earlier) const {
    return {earlier(when), target, earlier.then(frame), values};
  }
};

inline Route to_channel(Expr when, Channel channel, std::vector<Expr> values, Frame frame = {}) {
  return {when, static_cast<std::int32_t>(channel), std::move(frame), std::move(values)};
}

struct PhaseDraft {
  std::vector<Expr> draws{};  ///< in the order of their addresses
  Expr turn{};                ///< a field or a constant, if there are draws
  std::vector<Route> reports{};
  std::vector<Route> routes{};  ///< the first that holds is taken, or else the last
};

class Machine {
 public:
  /// Of its inputs, so many are in use.
  Machine(Graph formulas, std::uint32_t fields, bool in_single)
      : graph(std::move(formulas)), is_single(in_single), fields_(fields) {}
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  Expr new_field() { return graph.input(fields_++); }
  std::uint32_t fields() const { return fields_; }
  Expr always() { return graph.constant(1); }
  Expr never() { return graph.constant(0); }

  /// The gap from 1 to the next number, and sizes that leave room for a few products.
  double epsilon() const { return is_single ? 0x1p-23 : 0x1p-52; }
  double huge() const { return is_single ? 1e30 : 1e290; }
  double tiny() const { return 1 / huge(); }

  /// Paths begin in the first.
  PhaseId new_phase() {
    phases_.emplace_back();
    return static_cast<PhaseId>(phases_.size() - 1);
  }

  PhaseDraft& operator[](PhaseId phase) { return phases_.begin()[phase]; }
  std::deque<PhaseDraft>& phases() { return phases_; }

  /// The fields that each phase needs, of those that can be reached.
  std::map<PhaseId, std::set<std::uint32_t>> needs();

  /// Keeps of each phase only what a later one needs.
  Program assemble();

  /// Once it is assembled: the program's open constants, as formulas of the parameters.
  std::vector<Expr> open_constants;

  PhaseId resumes_in = 0;  ///< a second phase in which paths may begin: see `LegLayout`
  Graph graph;
  const bool is_single;

 private:
  std::uint32_t fields_;
  std::deque<PhaseDraft> phases_;
};

inline std::uint32_t field_number(Expr field) {
  return static_cast<std::uint32_t>(field.node().value);
}

}  // namespace patina::detail::formula
