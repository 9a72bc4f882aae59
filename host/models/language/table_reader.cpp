// Reads a table as a function.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/formula/ranges.hpp"
#include "host/models/language/callees.hpp"
#include "host/models/shared/points_reader.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

enum class Interpolation { linear, step, log_x, log_y, log_log };
constexpr std::array<std::string_view, 5> interpolation_names{"linear", "step", "log-x", "log-y",
                                                              "log-log"};

enum class Outside { error, hold, extend, repeat };
constexpr std::array<std::string_view, 4> outside_names{"error", "hold", "extend", "repeat"};

/// A path may fail or jump just at a table's end, so its range is wider by this share.
constexpr double table_slack = 1e-6;

class TableFunction {
 public:
  TableFunction(const std::string& name, const Field& field, std::vector<RangeRule>& ranges)
      : range_(ranges.size()) {
    field.allow_only({"x", "y", "file", "interpolation", "outside"});
    const auto given = field.find("interpolation"), outside = field.find("outside");
    const auto kind = static_cast<Interpolation>(given ? given->choice(interpolation_names) : 0);
    outside_ = static_cast<Outside>(outside ? outside->choice(outside_names) : 0);
    has_log_x_ = kind == Interpolation::log_x || kind == Interpolation::log_log;
    has_log_y_ = kind == Interpolation::log_y || kind == Interpolation::log_log;

    auto [xs, ys] = read_points(field, "y");
    first_ = xs.front(), last_ = xs.back();
    if (has_log_x_) take_logarithms(field, "x", xs);
    if (has_log_y_) take_logarithms(field, "y", ys);
    line_ = kind == Interpolation::step ? steps_through(xs, ys) : line_through(xs, ys);
    rule_ = {
        fmt::format("reads the table {} outside its range, {:.9g} to {:.9g}", name, first_, last_),
        R"(Add points to the table, or give it outside = "hold", "extend" or "repeat".)"};
    if (outside_ == Outside::error) ranges.push_back(rule_);
  }

  Expr operator()(formula::Graph& graph, std::span<const Expr> arguments,
                  const formula::Site& site) const {
    const Expr x = arguments[0], value = value_at(graph, x);
    if (outside_ != Outside::error) return value;
    const double slack = table_slack * (last_ - first_);
    const Expr holds =
        first_ - (has_log_x_ ? table_slack * first_ : slack) <= x && x <= last_ + slack;
    if (holds.is(0) && !site.is_lenient)
      throw formula::Misuse(fmt::format("this {}, at {:.9g}", rule_.problem, x.node().value),
                            rule_.remedy);
    return formula::ranged(value, holds, x, range_);
  }

 private:
  static void take_logarithms(const Field& field, std::string_view key,
                              std::vector<double>& values) {
    const auto bad = std::ranges::find_if(values, [](double value) { return value <= 0; });
    if (bad != values.end()) {
      reject_point(field, key, values, static_cast<std::size_t>(bad - values.begin()),
                   fmt::format("{} has no logarithm", key),
                   "Leave that point out, or choose another interpolation.");
    }
    for (double& value : values) value = std::log(value);
  }

  Expr value_at(formula::Graph& graph, Expr x) const {
    const double period = last_ - first_;
    if (outside_ == Outside::repeat) x = x - period * floor((x - first_) / period);
    if (has_log_x_) x = log(outside_ == Outside::extend ? x : max(first_ / 2, x));
    Expr y = graph.on_line(line_, x);
    if (outside_ == Outside::extend && line_->slopes) {
      const std::vector<double>&slopes = line_->slopes->values, &knots = *line_->knots;
      y = y + slopes[1] * min(0, x - knots.front()) + slopes.end()[-2] * max(0, x - knots.back());
    }
    return has_log_y_ ? exp(y) : y;
  }

  std::shared_ptr<const Polyline> line_;
  double first_ = 0, last_ = 0;
  bool has_log_x_ = false, has_log_y_ = false;
  Outside outside_ = Outside::error;
  std::size_t range_;
  RangeRule rule_;
};

}  // namespace

formula::Callee read_table(const std::string& name, const Field& field,
                           std::vector<RangeRule>& ranges) {
  return {"x", TableFunction(name, field, ranges)};
}

}  // namespace patina::detail
