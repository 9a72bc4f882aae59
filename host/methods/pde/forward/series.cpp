#include "host/methods/pde/forward/series.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace patina::detail::pde {

void TaylorExpansion::fix_branches() {
  ++epoch_;
  steps_.clear(), series_.clear(), movers.clear(), margins.clear(), quotients.clear(),
      roots.clear();
  const auto add_mover = [this](std::size_t column, NodeId slope) {
    const bool is_steady = layout_.nodes[slope].pace < Pace::with_flow;
    const int degree = is_steady ? (values_(slope) == 0 ? 0 : 1) : series_order;
    movers.push_back({column, add({Recurrence::given}, degree).slot, {}});
  };
  for (const std::size_t column : layout_.moving) add_mover(column, layout_.columns[column].slope);
  add_mover(layout_.columns.size(), layout_.total_rate);
  for (Mover& mover : movers) {
    mover.slope = series_of(&mover == &movers.back() ? layout_.total_rate
                                                     : layout_.columns[mover.column].slope);
    int& degree = series_[static_cast<std::size_t>(mover.slot)].degree;
    degree = std::min(degree, mover.slope.slot < 0 ? 1 : (*this)[mover.slope.slot].degree + 1);
  }
  series_of(layout_.any_event);
}

SeriesRef TaylorExpansion::series_of(NodeId id) {
  if (layout_.nodes[id].pace < Pace::with_flow) return {-1, values_(id)};
  if (known_[id].first != epoch_) known_[id] = {epoch_, build(id)};
  return known_[id].second;
}

SeriesRef TaylorExpansion::build(NodeId id) {
  const LaidNode& node = layout_.nodes[id];
  if (node.op == Op::input) {
    const int slot = std::ranges::lower_bound(movers, node.in[0], {}, &Mover::column)->slot;
    return (*this)[slot].degree > 0 ? SeriesRef{slot} : SeriesRef{-1, values_(id)};
  }
  const SeriesRef a = series_of(node.in[0]);
  const auto b = [&] { return series_of(node.in[1]); };
  switch (node.op) {
    case Op::add: return sum(1, a, 1, b());
    case Op::subtract: return sum(1, a, -1, b());
    case Op::negative: return scaled(-1, a);
    case Op::multiply: return a.slot < 0 && a.constant == 0 ? a : product(a, b());
    case Op::pow: return power(a, b());
    case Op::sqrt: return power(a, {-1, 0.5});
    case Op::divide: {
      const SeriesRef ratio = quotient(a, b());
      if (ratio.slot >= 0 && b().slot >= 0) quotients.push_back(ratio.slot);
      return ratio;
    }
    case Op::uniform_of: return scaled(1, a, values_(node.in[0]) < 0 ? 1 : 0);
    case Op::log_uniform_of: return function(values_(node.in[0]) < 0 ? Op::log1p : Op::log, a);
    case Op::table: return on_table(*node.line, node.in[0]);
    case Op::exp:
    case Op::expm1:
    case Op::tanh:
    case Op::erfc: watch_saturation(node.op, node.in[0]); [[fallthrough]];
    case Op::log:
    case Op::log1p:
    case Op::sin:
    case Op::cos:
    case Op::atan:
    case Op::normal_of: return function(node.op, a);
    default: return branch_of(id);
  }
}

SeriesRef TaylorExpansion::branch_of(NodeId id) {
  const LaidNode& node = layout_.nodes[id];
  const SeriesRef a = series_of(node.in[0]), fixed{-1, values_(id)};
  const auto b = [&] { return series_of(node.in[1]); };
  const auto keep_order = [&](bool is_below) {
    keep_positive(is_below ? sum(-1, a, 1, b()) : sum(1, a, -1, b()));
  };
  switch (node.op) {
    case Op::select: return series_of(node.in[a.constant > 0 ? 1 : 2]);
    case Op::both: return a.constant > 0 ? b() : a;
    case Op::either: return a.constant > 0 ? a : b();
    case Op::equal: b(); return fixed;
    case Op::less:
    case Op::less_equal: keep_order(fixed.constant > 0); return fixed;
    case Op::min:
    case Op::max: {
      const bool is_below = values_(node.in[0]) < values_(node.in[1]);
      keep_order(is_below);
      return is_below == (node.op == Op::min) ? a : b();
    }
    case Op::abs: {
      const SeriesRef size = scaled(values_(node.in[0]) < 0 ? -1 : 1, a);
      keep_positive(size);
      return size;
    }
    case Op::floor:
      keep_positive(scaled(1, a, -fixed.constant)),
          keep_positive(scaled(-1, a, fixed.constant + 1));
      return fixed;
    default: return fixed;
  }
}

SeriesRef TaylorExpansion::on_table(const Polyline& line, NodeId argument) {
  const SeriesRef x = series_of(argument);
  const std::vector<double>& knots = *line.knots;
  const auto row =
      static_cast<std::size_t>(std::ranges::upper_bound(knots, values_(argument)) - knots.begin());
  if (row < knots.size()) keep_positive(scaled(-1, x, knots[row]));
  if (row == 0) return {-1, line.values[row]};
  const SeriesRef beyond = scaled(1, x, -knots[row - 1]);
  keep_positive(beyond);
  return scaled(line.slopes ? line.slopes->values[row] : 0, beyond, line.values[row]);
}

/// Where such a function is level to many digits, its terms say nothing of a pulse ahead.
void TaylorExpansion::watch_saturation(Op op, NodeId argument) {
  const double x = values_(argument), edge = op == Op::erfc ? 3.5 : op == Op::tanh ? 6 : 12;
  const bool is_level = op == Op::erfc || op == Op::tanh || x < 0;
  if (is_level && std::abs(x) > 1.05 * edge)
    keep_positive(scaled(x < 0 ? -1 : 1, series_of(argument), -edge));
}

void TaylorExpansion::keep_positive(SeriesRef margin) {
  if (margin.slot >= 0) margins.push_back(margin.slot);
}

SeriesRef TaylorExpansion::add(const Recurrence& recurrence, int degree) {
  steps_.push_back(recurrence);
  series_.push_back({{}, std::min(degree, series_order)});
  return {static_cast<int>(steps_.size()) - 1};
}

SeriesRef TaylorExpansion::sum(double x, SeriesRef a, double y, SeriesRef b, double z) {
  const auto fold_in = [&z](double& factor, SeriesRef part) {
    if (part.slot < 0 && factor != 0) z += std::exchange(factor, 0) * part.constant;
  };
  fold_in(x, a), fold_in(y, b);
  if ((x == 0 && y == 0) || std::isinf(z)) return {-1, z};
  if (x == 0) a = b;
  if (y == 0) b = a;
  return add({Recurrence::linear, a.slot, b.slot, x, y, z},
             std::max((*this)[a.slot].degree, (*this)[b.slot].degree));
}

SeriesRef TaylorExpansion::product(SeriesRef a, SeriesRef b) {
  if (a.slot < 0) return scaled(a.constant, b);
  if (b.slot < 0) return scaled(b.constant, a);
  return add({Recurrence::product, a.slot, b.slot},
             (*this)[a.slot].degree + (*this)[b.slot].degree);
}

SeriesRef TaylorExpansion::quotient(SeriesRef a, SeriesRef b) {
  if (b.slot < 0 && a.slot < 0) return {-1, a.constant / (b.constant + 0.0)};
  if (a.slot < 0 && a.constant == 0) return a;
  // A true division even by a constant, so that a margin has the sign that its formula has.
  for (SeriesRef* part : {&a, &b}) {
    if (part->slot < 0)
      *part = add({.kind = Recurrence::given, .z = part->constant}, 0),
      series_.back().term(0) = steps_.back().z;
  }
  return add({Recurrence::quotient, a.slot, b.slot},
             (*this)[b.slot].degree == 0 ? (*this)[a.slot].degree : series_order);
}

SeriesRef TaylorExpansion::power(SeriesRef a, SeriesRef b) {
  if (a.slot < 0 && (b.slot < 0 || a.constant == 0))
    return {-1, b.slot < 0 ? std::pow(a.constant, b.constant) : 0};
  if (b.slot >= 0) return function(Op::exp, product(b, function(Op::log, a)));
  if (b.constant == 0) return {-1, 1};
  if (b.constant >= 1 && b.constant <= 4 && b.constant == std::floor(b.constant))
    return product(a, power(a, {-1, b.constant - 1}));
  const SeriesRef value = function(Op::pow, a, b.constant);
  if (b.constant < 0) quotients.push_back(value.slot);
  if (b.constant > 0 && b.constant != std::floor(b.constant)) roots.push_back(value.slot);
  return value;
}

SeriesRef TaylorExpansion::function(Op op, SeriesRef a, double exponent) {
  if (a.slot < 0) return {-1, unary_value(op, a.constant)};
  const SeriesRef value =
      add({.kind = Recurrence::function, .a = a.slot, .x = exponent, .op = op}, series_order);
  const int derivative = derivative_of(op, a, value, exponent).slot;
  steps_[static_cast<std::size_t>(value.slot)].b = derivative;
  return value;
}

SeriesRef TaylorExpansion::derivative_of(Op op, SeriesRef a, SeriesRef value, double exponent) {
  constexpr SeriesRef one{-1, 1};
  switch (op) {
    case Op::exp: return value;
    case Op::expm1: return function(Op::exp, a);
    case Op::log: return quotient(one, a);
    case Op::log1p: return quotient(one, scaled(1, a, 1));
    case Op::pow: return scaled(exponent, quotient(value, a));
    case Op::atan: return quotient(one, scaled(1, product(a, a), 1));
    case Op::tanh: return scaled(-1, product(value, value), 1);
    case Op::erfc:
      return scaled(-2 * std::numbers::inv_sqrtpi, function(Op::exp, scaled(-1, product(a, a))));
    case Op::normal_of:
      return scaled(std::sqrt(2 * std::numbers::pi),
                    function(Op::exp, scaled(0.5, product(value, value))));
    default: {  // the sine and the cosine are each the other's
      const double sign = op == Op::sin ? 1 : -1;
      const SeriesRef other =
          add({.kind = Recurrence::function, .a = a.slot, .op = op == Op::sin ? Op::cos : Op::sin},
              series_order);
      const int its_derivative = scaled(-sign, value).slot;
      steps_[static_cast<std::size_t>(other.slot)].b = its_derivative;
      return scaled(sign, other);
    }
  }
}

double TaylorExpansion::size_behind(int margin) const {
  const Recurrence& step = steps_[static_cast<std::size_t>(margin)];
  return std::abs(step.x * (*this)[step.a].term(0)) + std::abs(step.y * (*this)[step.b].term(0)) +
         std::abs(step.z);
}

double TaylorExpansion::rounding_of(int slot) const {
  std::vector<double> errors(static_cast<std::size_t>(slot) + 1);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    const Recurrence& step = steps_[i];
    const auto error_of = [&](int other) { return errors[static_cast<std::size_t>(other)]; };
    const double a = std::abs((*this)[step.a].term(0)), b = std::abs((*this)[step.b].term(0)),
                 own = std::abs(series_[i].term(0));
    double& error = errors[i];
    switch (step.kind) {
      case Recurrence::given: break;
      case Recurrence::linear:
        error = std::abs(step.x) * error_of(step.a) + std::abs(step.y) * error_of(step.b);
        break;
      case Recurrence::product: error = b * error_of(step.a) + a * error_of(step.b); break;
      case Recurrence::quotient: error = (error_of(step.a) + own * error_of(step.b)) / b; break;
      case Recurrence::function: error = b * error_of(step.a);
    }
    error += 0x1p-52 * own;
  }
  return errors.back();
}

void TaylorExpansion::start_at(FixedRow row) {
  for (const Mover& mover : movers)
    series_[static_cast<std::size_t>(mover.slot)].term(0) = row[mover.column];
  for (std::size_t slot = movers.size(); slot < steps_.size(); ++slot) {
    const Recurrence& step = steps_[slot];
    const double a = (*this)[step.a].term(0), b = (*this)[step.b].term(0);
    double& value = series_[slot].term(0);
    switch (step.kind) {
      case Recurrence::given: break;
      case Recurrence::linear:
        value = (step.x == 0 ? 0 : step.x * a) + (step.y == 0 ? 0 : step.y * b) + step.z;
        break;
      case Recurrence::product: value = a * b; break;
      case Recurrence::quotient: value = a / (b + 0.0); break;
      case Recurrence::function:
        value = step.op == Op::pow ? std::pow(a, step.x) : unary_value(step.op, a);
    }
  }
}

double TaylorExpansion::term_of(const Recurrence& step, const Polynomial& own, int order) const {
  const Polynomial &a = (*this)[step.a], &b = (*this)[step.b];
  double total = 0;
  switch (step.kind) {
    case Recurrence::product:
      for (int j = std::max(0, order - b.degree); j <= std::min(order, a.degree); ++j)
        total += a.term(j) * b.term(order - j);
      return total;
    case Recurrence::quotient:
      for (int j = 1; j <= std::min(order, b.degree); ++j) total += b.term(j) * own.term(order - j);
      return (a.term(order) - total) / b.term(0);
    case Recurrence::function:
      for (int j = 1; j <= std::min(order, a.degree); ++j) {
        if (a.term(j) != 0) total += j * a.term(j) * b.term(order - j);  // b may have a pole
      }
      return total / order;
    default: return step.x * a.term(order) + step.y * b.term(order);
  }
}

void TaylorExpansion::work_out_order(int order) {
  for (std::size_t slot = movers.size(); slot < steps_.size(); ++slot) {
    Polynomial& own = series_[slot];
    if (order <= own.degree) own.term(order) = term_of(steps_[slot], own, order);
  }
}

void TaylorExpansion::expand(double unit) {
  const int highest = std::ranges::max(series_, {}, &Polynomial::degree).degree;
  operations += (steps_.size() + margins.size()) * static_cast<std::uint64_t>(2 + highest / 2);
  for (int order = 1; order <= highest; ++order) {
    for (const Mover& mover : movers) {
      const SeriesRef slope = mover.slope;
      const double term = slope.slot >= 0 ? (*this)[slope.slot].term(order - 1)
                          : order == 1    ? slope.constant
                                          : 0;
      series_[static_cast<std::size_t>(mover.slot)].term(order) = term * (unit / order);
    }
    work_out_order(order);
  }
}

void TaylorExpansion::expand_along(std::span<const Polynomial> courses) {
  for (std::size_t i = 0; i < movers.size(); ++i)
    series_[static_cast<std::size_t>(movers[i].slot)].terms = courses[i].terms;
  operations += steps_.size() * series_order / 2;
  for (int order = 1; order <= series_order; ++order) work_out_order(order);
}

}  // namespace patina::detail::pde
