#include "host/models/crack/predict/dynamics.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();
constexpr int most_jumps = 10'000;

std::vector<double> breaks_from(const CrackSpec& model, double shortest) {
  std::vector<double> breaks = model.breaks();
  const double from = 0.9 * std::min(shortest, model.initial_length);
  for (const CrackMode& mode : model.modes) {
    for (const JumpRule& rule : mode.jumps)
      breaks.push_back(std::clamp(rule.from, from, model.initial_length));
  }
  breaks.push_back(from);
  return breaks;
}

}  // namespace

CrackDynamics::CrackDynamics(const CrackSpec& model,
                             std::span<const std::array<double, 2>> correction, double shortest,
                             Jumps jumps)
    : model_(model), jumps_(jumps), grid_(model.plate, breaks_from(model, shortest), correction) {
  LengthGrid plain = grid_;
  std::ranges::fill(plain.factors, 1);
  for (const CrackMode& mode : model.modes) {
    curves_.emplace_back(grid_, mode.law);
    const GrowthCurve curve(plain, mode.law);
    std::vector<double>& hazards = hazards_.emplace_back();
    for (std::size_t cell = 0; cell + 1 < grid_.lengths.size(); ++cell) {
      hazards.push_back(mode.rule_at(grid_.lengths[cell]).rate *
                        (curve.cycles_left_at_node(cell) - curve.cycles_left_at_node(cell + 1)));
    }
    while (!hazards.empty() && hazards.back() == 0) hazards.pop_back();
  }
}

double CrackDynamics::length_of_hazard(std::size_t mode, double from, double hazard) const {
  const GrowthCurve& curve = curves_[mode];
  const std::vector<double>& hazards = hazards_[mode];
  if (hazards.empty() || from >= model_.critical_length) return never;
  double left = std::min(curve.cycles_left(from), curve.cycles_left_at_node(0));
  for (std::size_t cell = grid_.cell_of(from); cell < hazards.size(); ++cell) {
    const double end = curve.cycles_left_at_node(cell + 1);
    const double rate =
        hazards[cell] == 0 ? 0 : hazards[cell] / (curve.cycles_left_at_node(cell) - end);
    if (rate * (left - end) > hazard) {
      return std::clamp(curve.length_at(left - hazard / rate), grid_.lengths[cell],
                        std::nextafter(grid_.lengths[cell + 1], 0));
    }
    hazard -= rate * (left - end);
    left = end;
  }
  return never;
}

const std::vector<ModeWeight>& CrackDynamics::successors(std::size_t mode,
                                                         double jump_length) const {
  return model_.modes[mode].rule_at(jump_length).to;
}

void CrackDynamics::renew(CrackState& state, RandomStream& random) const {
  if (jumps_ == Jumps::first_alone) return;
  state.jump_length = hazards_[state.mode].empty()
                          ? never
                          : length_of_hazard(state.mode, state.length, random.exponential());
}

void CrackDynamics::jump(CrackState& state, RandomStream& random, int& jumps_so_far) const {
  if (++jumps_so_far > most_jumps) {
    throw ComputationError(
        "a crack changes mode over 10,000 times, which is too often to predict. Check the rates.");
  }
  const std::vector<ModeWeight>& law = successors(state.mode, state.jump_length);
  double place = random.uniform() * total_weight(law);
  auto next = law.begin();
  while (place > next->weight && next + 1 != law.end()) place -= (next++)->weight;
  state = {next->mode, std::max(state.length, state.jump_length), never};
  renew(state, random);
}

void CrackDynamics::advance(CrackState& state, double cycles, RandomStream& random) const {
  for (int jumps = 0;; jump(state, random, jumps)) {
    const GrowthCurve& curve = curves_[state.mode];
    const double left = curve.cycles_left(state.length);
    const double length = curve.length_at(left - cycles);
    if (length <= state.jump_length) {
      state.length = length;
      return;
    }
    cycles -= std::clamp(left - curve.cycles_left(state.jump_length), 0.0, cycles);
  }
}

Growth CrackDynamics::grow_to(CrackState& state, double length, RandomStream& random) const {
  Growth growth;
  for (int jumps = 0; state.length < length;) {
    const GrowthCurve& curve = curves_[state.mode];
    const double end = std::clamp(state.jump_length, state.length, length);
    growth.cycles += std::max(curve.cycles_left(state.length) - curve.cycles_left(end), 0.0);
    growth.spread += std::max(curve.spread_left(state.length) - curve.spread_left(end), 0.0);
    state.length = end;
    if (end < length) jump(state, random, jumps);
  }
  return growth;
}

}  // namespace patina::detail
