#include "host/models/pdmp/stepping/guidance.hpp"

#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail::formula {
namespace {

/// Further draws keep their own law.
constexpr std::size_t most_birth_draws = 60, most_draws_of_a_jump = 10, most_jump_draws = 24;

constexpr double far_margin = 1e300;
constexpr double tail_start = 3, tail_growth = 0.6, least_stretched_factor = 1.5, fading_ratio = 20;

std::size_t count_draws(std::span<const Expr> formulas) {
  return static_cast<std::size_t>(std::ranges::count(ancestry(formulas), Op::draw, &Expr::op));
}

}  // namespace

Guidance::Guidance(Stepper& stepper)
    : ratio(stepper.machine.new_field()),
      excess(stepper.machine.new_field()),
      cell(stepper.machine.new_field()),
      renewal(stepper.machine.new_phase()),
      pauses(stepper.additions.pauses.emplace(Pauses{.before = renewal})),
      last_jump_(stepper.machine.new_field()),
      last_rate_(stepper.machine.new_field()),
      flows_(stepper.motion.varies) {
  lay_out(stepper);
  const std::vector<Expr> conditions = ways_to_fail(stepper);
  ways = conditions.size();
  std::vector<Expr> margins;
  margins.reserve(ways);
  for (const Expr condition : conditions) margins.push_back(margin_from(stepper, condition));
  const Expr least = stepper.machine.new_field();
  const Expr now = select(entry(double{TiltLayout::counted_from}) < stepper.motion.time,
                          at_place(margins, entry(double{TiltLayout::way})), far_margin);

  Additions& additions = stepper.additions;
  additions.guidance = this;
  additions.at_start.set(least, min(now, far_margin)).set(cell, 0);
  additions.at_jump.set(least, min(now, least));
  additions.after_flowing.set(least, min(now, least));
  pauses.notes = {ratio * exp(excess), least, first_or_last(conditions), last_jump_, last_rate_};
  pauses.notes.insert(pauses.notes.end(), bands_.begin(), bands_.end());
  pauses.shown = guiding_features(stepper, margins);
  pauses.shown.push_back(cell);
}

void Guidance::lay_out(Stepper& stepper) {
  const PdmpSpec& spec = stepper.spec;
  std::vector<Expr> values;
  values.reserve(spec.variables.size());
  for (const PdmpSpec::Variable& variable : spec.variables)
    values.push_back(stepper.of(variable.initial));
  layout.birth_draws =
      std::min(std::max(count_draws(values), spec.start_draws.size()), most_birth_draws);
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    const std::size_t before = layout.first_draw.back();
    layout.first_draw.push_back(before +
                                std::min({count_draws(stepper.values_of(jump)),
                                          most_draws_of_a_jump, most_jump_draws - before}));
  }
  const std::size_t most =
      std::max(layout.birth_draws, std::min(layout.first_draw.back(), most_draws_of_a_jump));
  while (bands_.size() * DrawBands::in_a_column < most)
    bands_.push_back(stepper.machine.new_field());

  Graph& graph = stepper.machine.graph;
  std::vector<double> bands;
  for (std::size_t band = 0; band < DrawBands::count; ++band)
    bands.insert(bands.end(),
                 {DrawBands::start(band), DrawBands::width(band), DrawBands::growth(band)});
  band_starts_ = graph.constant(graph.store(bands));
  first_ = graph.constant(graph.store(std::vector<double>(layout.row(TiltLayout::most_cells))));
  layout.first = static_cast<std::size_t>(first_.node().value);
}

Expr Guidance::row() const {
  return cell * static_cast<double>(layout.row_length()) + static_cast<double>(layout.row(0));
}

/// Each jump that can happen gets a least rate, so that none is too rare to be seen.
Expr Guidance::tilted_rate(std::size_t jump, Expr own, Expr total) const {
  const Expr divide = abs(entry(static_cast<double>(TiltLayout::divide(jump))));
  const auto factor = [&](Expr is_slow) {
    return abs(entry(row() + static_cast<double>(TiltLayout::factor(jump, false)) + is_slow));
  };
  const Expr least = abs(entry(double{TiltLayout::least_rate})) +
                     abs(entry(double{TiltLayout::least_share})) * abs(total);
  const Expr tilted =
      factor(flows_(own) ? own.graph->constant(0) : own < divide) * own + select(0 < own, least, 0);
  if (!flows_(total)) return tilted;
  // Under thinning, a tilt that fades as the ratio grows does what `stretched_wait` does.
  const Expr kept = fading_ratio / max(ratio, fading_ratio);
  return kept * tilted + (1 - kept) * own;
}

Frame Guidance::fresh_leg(Frame frame) const {
  for (const Expr digits : bands_) frame.set(digits, 0);
  return frame.set(ratio, 1).set(excess, 0).set(last_jump_, 0).set(last_rate_, 0);
}

/// A wait that is long for a raised rate has a likelihood ratio that grows exponentially, and the
/// estimate then no variance. So such a wait is given Pareto's tail.
Expr Guidance::stretched_wait(Expr wait, Expr tilted, Expr own, Frame& notes) const {
  const Expr applies = tail_start < wait && least_stretched_factor * own < tilted;
  const Expr longer = tail_start * exp(tail_growth * (wait - tail_start));
  notes.set(ratio, notes(ratio) * select(applies, tail_growth * longer * exp(wait - longer), 1));
  return select(applies, longer, wait);
}

Expr Guidance::tilted_draw(std::optional<std::size_t> jump, std::size_t place, Expr draw,
                           Frame& notes) const {
  const std::size_t number = jump ? layout.first_draw[*jump] + place : place;
  if (number >= (jump ? layout.first_draw[*jump + 1] : layout.birth_draws)) return draw;
  const Expr chances = jump ? row() + static_cast<double>(layout.draw(number))
                            : draw.graph->constant(static_cast<double>(layout.birth_draw(number)));
  const Expr u = make(Op::uniform_of, draw);
  Expr band = draw.graph->constant(0);
  for (std::size_t half = DrawBands::count / 2; half > 0; half /= 2) {
    const Expr further = band + static_cast<double>(half);
    band = select(entry(chances + further) < u, further, band);
  }
  const Expr below = entry(chances + band), chance = entry(chances + band + 1) - below;
  const Expr shape = band_starts_ + 3 * band, start = lookup(shape), growth = lookup(shape + 2);
  const Expr within = min(max((u - below) / chance, 1e-12), 1 - 1e-12), is_even = equal(growth, 0);
  const Expr moved =
      select(is_even, start + lookup(shape + 1) * within, start * exp(growth * within));
  const Expr width = select(is_even, lookup(shape + 1), moved * growth);
  const Expr digits = bands_[place / DrawBands::in_a_column];
  const double unit = std::pow(DrawBands::count, place % DrawBands::in_a_column);
  notes.set(ratio, notes(ratio) * (width / chance)).set(digits, notes(digits) + unit * band);
  return moved;
}

void Guidance::note_jump(std::size_t jump, Expr own, Expr tilted, Frame& notes) const {
  notes.set(ratio, notes(ratio) * (own / tilted));
  notes.set(last_jump_, static_cast<double>(jump + 1)).set(last_rate_, own);
}

}  // namespace patina::detail::formula
