// Reads kind = "pdmp".
#include <fmt/format.h>

#include <algorithm>

#include "host/base/sort_distinct.hpp"
#include "host/formula/functions.hpp"
#include "host/models/pdmp/formula_reader.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

class PdmpReader {
 public:
  explicit PdmpReader(const Field& model) {
    const FormulaReader::Entries variables =
        formulas_.add_variables(model.require("state", "state = { y = 0 }"));
    if (const auto parameters = model.find("parameters"))
      formulas_.define(*parameters, formulas_.names);
    for (Formula& initial : formulas_.read_initial_values(variables))
      spec.variables.push_back({variables[spec.variables.size()].first, std::move(initial)});
    read_motion(model);
    if (const auto failures = model.find("failure")) read_failures(*failures);
    if (const auto jumps = model.find("jump")) {
      if (jumps->items().size() > max_jump_kinds)
        jumps->reject(fmt::format("has over {} entries", max_jump_kinds), "Merge some with if().");
      for (const Field& jump : jumps->items()) spec.jumps.push_back(read_jump(jump));
    }
    if (const auto damage = model.find("damage"))
      spec.damage = formulas_.read(*damage, formulas_.names);
    read_settings(model);
    formulas_.finish(model, spec, true);
  }

  PdmpSpec spec;

 private:
  /// Calls `use(index, field)` for each entry of a table whose keys are variables.
  template <class Use>
  void for_each_variable(const Field& table, Use use) const {
    const std::vector<std::string_view> names = spec.variable_names();
    table.allow_only(names);
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (const auto field = table.find(names[i])) use(i, *field);
    }
  }

  void read_motion(const Field& model) {
    for (const auto& [key, member] : {std::pair{"derivative", &PdmpSpec::Variable::derivative},
                                      std::pair{"flow", &PdmpSpec::Variable::flow}}) {
      const auto table = model.find(key);
      if (!table) continue;
      for_each_variable(*table, [&, own = member](std::size_t i, const Field& field) {
        if (spec.variables[i].derivative) field.reject("has a derivative too", "Keep one of them.");
        const Formula motion = formulas_.read(field, formulas_.names);
        if (own == &PdmpSpec::Variable::derivative && formulas_.of(motion).is(0)) return;
        spec.variables[i].*own = motion;
        flowing_.push_back(
            formulas_.graph().input(first_variable_input + static_cast<std::uint32_t>(i)));
      });
    }
  }

  /// A flow passes through an equality too quickly for any step to land on it.
  Formula read_condition(const Field& field) {
    Formula condition = formulas_.read(field, formulas_.names);
    const formula::Expr value = formulas_.of(condition);
    if (!value.is_condition() && uses(value, flowing_)) {
      field.reject(
          "is a number, and not a condition",
          fmt::format("Compare it with something, such as \"{:.60} >= 0\".", condition.text));
    }
    const auto flows = [&](formula::Expr side) {
      return side.op() != Op::floor && uses(side, flowing_);
    };
    for (const formula::Expr part : formula::ancestry({&value, 1})) {
      if (part.op() != Op::equal || !(flows(part.operand(0)) || flows(part.operand(1)))) continue;
      field.reject("tests a quantity that flows for equality, which rounding would miss",
                   "Write >= or <=. For a jump at dates, use `at` or `every` in place of `when`.");
    }
    condition.node = formula::as_condition(value).id;
    return condition;
  }

  void read_failures(const Field& field) {
    if (field.is_text()) return spec.failures.push_back({"failure", read_condition(field)});
    for (const auto& [name, entry] : field.entries())
      spec.failures.push_back({name, read_condition(entry)});
    if (spec.failures.size() > max_failure_modes)
      field.reject(fmt::format("has over {} modes", max_failure_modes), "Merge some with `or`.");
  }

  /// A number, or a formula of constant parameters.
  double read_time(const Field& field) {
    const auto value = formulas_.of(formulas_.read(field, formulas_.names)).constant();
    if (!value)
      field.reject("is not a constant", "For a date that varies, write when = \"t >= date\".");
    if (*value < 0) field.reject("is negative", "Give a time from 0 on.");
    return *value;
  }

  void read_dates(const Field& field, PdmpSpec::Jump& jump) {
    const auto at = field.find("at"), every = field.find("every");
    if (at) {
      for (const Field& date : at->is_list() ? at->items() : std::vector{*at})
        jump.dates.push_back(read_time(date));
      sort_distinct(jump.dates);
    }
    if (every) {
      jump.period = read_time(*every);
      if (jump.period == 0) every->reject("is 0", "Give a positive time.");
      if (jump.dates.size() > 1)
        every->reject("goes with at most one date, the first", "Keep one in `at`.");
      if (jump.dates.empty()) jump.dates = {read_time(*every)};
    }
    spec.uses_time = true;
  }

  PdmpSpec::Jump read_jump(const Field& field) {
    field.allow_only({"name", "rate", "when", "at", "every", "let", "set"});
    const auto name = field.find("name"), rate = field.find("rate"), when = field.find("when");
    PdmpSpec::Jump jump{name ? name->text() : "", field.place()};
    const bool has_dates = field.find("at") || field.find("every");
    if (std::ranges::count(std::array{rate.has_value(), when.has_value(), has_dates}, true) != 1) {
      field.reject("a jump needs exactly one cause",
                   "Give it a `rate`, a condition `when`, or dates by `at` and `every`.");
    }
    if (has_dates) read_dates(field, jump);
    if (when) jump.when = read_condition(*when);
    if (rate) {
      jump.rate = formulas_.read(*rate, formulas_.names);
      if (formulas_.of(*jump.rate).constant().value_or(0) < 0)
        rate->reject("is negative", "Give 0 or more.");
    }

    formula::Scope scope = formulas_.names;
    scope.may_draw = true;
    if (const auto let = field.find("let")) formulas_.define(*let, scope);
    if (const auto set = field.find("set")) {
      for_each_variable(*set, [&](std::size_t i, const Field& value) {
        jump.assignments.emplace_back(i, formulas_.read(value, scope));
      });
    }
    return jump;
  }

  void read_settings(const Field& model) {
    if (const auto tolerance = model.find("tolerance")) {
      spec.tolerance = tolerance->positive();
      spec.tolerance_is_given = true;
      if (spec.tolerance < 1e-13 || spec.tolerance > 0.01)
        tolerance->reject("is out of range", "Give a relative error from 1e-13 to 0.01.");
    }
    if (const auto absolute = model.find("absolute_tolerance"))
      spec.absolute_tolerance = absolute->of_any_size().non_negative();
    // Together they stay below 2^23, the most that single precision counts draws to.
    if (const auto jumps = model.find("max_jumps"))
      spec.max_jumps = jumps->whole_number(1, 1'000'000);
    if (const auto steps = model.find("max_steps"))
      spec.max_steps = steps->whole_number(1, 5'000'000);
  }

  FormulaReader formulas_{{"t", "s"}};
  std::vector<formula::Expr> flowing_{formulas_.graph().input(time_input),
                                      formulas_.graph().input(stay_input)};
};

std::shared_ptr<const StudyModel> read_pdmp_study(const Field& model, const Field& /*file*/,
                                                  StudyData& study) {
  const PdmpSpec spec = read_pdmp(model);
  if (spec.failures.empty() && !study.output.horizon)
    model.reject_missing("failure",
                         R"(failure = { worn = "y >= 10" }. Or else set output.horizon)");
  std::ranges::copy(likely_slips(spec), std::back_inserter(study.warnings));
  return std::make_shared<PdmpModel>(spec);
}

}  // namespace

ModelKind pdmp_kind() {
  return {"pdmp",
          {"parameters", "state", "derivative", "flow", "failure", "jump", "damage", "tolerance",
           "absolute_tolerance", "max_jumps", "max_steps"},
          read_pdmp_study};
}

PdmpSpec read_pdmp(const Field& field) { return PdmpReader(field).spec; }

}  // namespace patina::detail
