// The crack model as formulas.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/models/crack/crack_model.hpp"
#include "host/models/pdmp/pdmp_model.hpp"

namespace patina::detail {
namespace {

// Each mode's rules lie on one axis, at 2 mode + a / critical; and each rule's successors on
// another, at 2 rule + a uniform draw. Rule 0 is the law of the first mode.
constexpr const char* crack_table = R"toml(
state = {{ a = {initial:.17e}, mode = "successor(uniform(0, 1))" }}
parameters.place = "2 * mode + a / {critical:.17e}"
derivative.a = "exp(ln_c(mode) + m(mode) * log(centre_crack({stress:.17e}, a, {width:.17e})))"
failure.threshold = "a >= {critical:.17e}"
damage = "a"
extrapolate = ["centre_crack"]
jump = [{{ rate = "rate(place)", set.mode = "successor(2 * rule(place) + uniform(0, 1))" }}]
)toml";

class StepTable {
 public:
  /// Of two values at one x, the later holds.
  void add(double x, double y) {
    if (!xs_.empty() && x <= xs_.back()) {
      ys_.back() = y;
      return;
    }
    xs_.push_back(x), ys_.push_back(y);
  }

  std::string text(std::string_view name) const {
    return fmt::format(
        "tables.{} = {{ x = [{:.17e}, 1e9], y = [{:.17e}, 0], interpolation = 'step', outside = "
        "'hold' }}\n",
        name, fmt::join(xs_, ", "), fmt::join(ys_, ", "));
  }

 private:
  std::vector<double> xs_, ys_;
};

}  // namespace

PdmpSpec CrackModel::formulas() const {
  return parse_pdmp(formulas_text(spec), crack_formulas_source);
}

std::string formulas_text(const CrackSpec& spec) {
  StepTable m, ln_c, rate, rule, successor;
  double rules = 0;
  const auto add_law = [&](std::span<const ModeWeight> law) {
    double before = 0;
    for (const auto& [mode, weight] : law) {
      successor.add(2 * rules + before / total_weight(law), static_cast<double>(mode));
      before += weight;
    }
    return rules++;
  };
  add_law(spec.initial_law());
  for (double number = 0; const CrackMode& mode : spec.modes) {
    m.add(number, mode.law.m), ln_c.add(number, mode.law.ln_c);
    rate.add(2 * number, 0), rule.add(2 * number, 0);
    for (const JumpRule& jump : mode.jumps) {
      if (jump.from >= spec.critical_length) break;
      const double place = 2 * number + jump.from / spec.critical_length;
      rate.add(place, jump.rate), rule.add(place, add_law(jump.to));
    }
    ++number;
  }
  return fmt::format(crack_table, fmt::arg("initial", spec.initial_length),
                     fmt::arg("critical", spec.critical_length),
                     fmt::arg("stress", spec.plate.stress_range),
                     fmt::arg("width", spec.plate.width)) +
         m.text("m") + ln_c.text("ln_c") + rate.text("rate") + rule.text("rule") +
         successor.text("successor");
}

}  // namespace patina::detail
