// A model of formulas as its author stated it, for the solver of the forward equation. Nothing in
// it has been rewritten for the engine: each unit has its own jumps, and each draw still has its
// law.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/formula/laws.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::pde {

enum class JumpCause { rate, when, upon, after, dates };

/// A unit of one of the model's components.
struct UnitPlace {
  std::size_t component, unit;
};

struct StatedJump {
  JumpCause cause = JumpCause::dates;
  Formula trigger{};  ///< its rate or its condition; for `after`, its `while`
  Formula delay{};
  PdmpSpec::Calendar calendar{};
  std::optional<UnitPlace> owner{};
  PdmpSpec::Jump effect{};  ///< its name, place, assignments and values
};

struct StatedComponent {
  std::string name;
  std::size_t count;
  bool is_told_apart;          ///< by a formula that uses a unit's number
  bool starts_unlike = false;  ///< by such a formula among its initial values
};

struct StatedProcess {
  std::shared_ptr<formula::Graph> graph;
  PdmpSpec spec;                    ///< without its jumps
  std::vector<StatedJump> jumps{};  ///< in the order in which they fire at one instant
  std::vector<StatedComponent> components{};

  /// A draw that is not among these is uniform, as the offset of `Op::draw`.
  std::vector<formula::DrawnLaw> laws{};
  std::size_t initial_laws = 0;  ///< the first of them
};

class ProcessView {
 public:
  virtual ~ProcessView() = default;

  /// It observes these entries of `output.states`.
  virtual StatedProcess stated_process(const std::vector<std::string>& observed) const = 0;
};

}  // namespace patina::detail::pde
