// Lays out the table that a maintained model reads.
#include <cassert>
#include <variant>
#include <vector>

#include "host/models/shared/built_in_model.hpp"

namespace patina::detail {
namespace {

template <PathModel Base>
Tabled<Maintained<Base>> ruled(const Tabled<Base>& base, const RuleData& rule, double last_date) {
  using Scalar = typename Base::Scalar;
  std::vector<Quad<Scalar>> rows;
  const auto add = [&](auto... values) { rows.push_back({static_cast<Scalar>(values)...}); };
  const auto next_row = [&] { return static_cast<std::uint32_t>(rows.size()); };
  const Maintenance& terms = rule.terms;

  Maintained<Base> model{};
  static_cast<Base&>(model) = base.parameters;
  for (const auto& [axis, threshold, below, above] : rule.tree.splits)
    add(axis, threshold, below, above);

  model.sections.answers = next_row();
  for (const auto& [level, delay] : rule.answers) add(level, delay, 0, 0);

  model.sections.schedule = next_row();
  model.schedule_size = rule.jumps_left.back();
  for (std::uint32_t left = 1; left <= model.schedule_size; ++left)
    add(rule.table_for(left), 0, 0, 0);

  // Knots are rounded as the levels are, so that a rule can stop exactly on one.
  model.sections.reward = next_row();
  model.knots = static_cast<std::uint32_t>(terms.reward.size());
  const double scale = terms.reward_scale();
  for (std::size_t i = 0; i < terms.reward.size(); ++i) {
    const auto [from, reward] = terms.reward[i];
    const auto [to, later] = terms.reward[i + 1 < terms.reward.size() ? i + 1 : i];
    const double width = double{static_cast<float>(to)} - double{static_cast<float>(from)};
    add(static_cast<float>(from), reward / scale, width > 0 ? (later - reward) / scale / width : 0,
        width);
  }

  model.root = static_cast<Scalar>(rule.tree.root());
  model.jump_limit =
      static_cast<Scalar>(terms.max_jumps ? static_cast<double>(*terms.max_jumps) : infinity);
  model.last_date = static_cast<Scalar>(last_date);
  model.discount_rate = static_cast<Scalar>(terms.discount_rate);
  return {model, base.rows, std::move(rows)};
}

}  // namespace

AnyModel with_rule(const PlainModel& model, const RuleData& rule, double last_date) {
  assert(!rule.terms.reward.empty());
  assert(rule.answers.size() == rule.tree.cells() * rule.jumps_left.size());
  return std::visit([&](const auto& base) { return AnyModel(ruled(base, rule, last_date)); },
                    model);
}

}  // namespace patina::detail
