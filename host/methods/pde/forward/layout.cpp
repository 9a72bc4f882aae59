#include "host/methods/pde/forward/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace patina::detail::pde {
namespace {

constexpr std::size_t most_shown = 4;

/// Formulas are worked out by recursion.
constexpr std::uint32_t deepest_formula = 6'000;

/// "pump.up" for "pump[2].up".
std::string without_index(std::string name, const std::string& component) {
  const std::size_t found = name.rfind(component + '[');
  if (found == std::string::npos) return name;
  const std::size_t opening = found + component.size();
  return name.erase(opening, name.find(']', opening) + 1 - opening);
}

double date_after(const PdmpSpec::Calendar& calendar, double time) {
  time *= 1 + same_instant;
  const auto next = std::ranges::upper_bound(calendar.dates, time);
  if (next != calendar.dates.end()) return *next;
  if (!calendar.period) return HUGE_VAL;
  const double last = calendar.dates.back(), period = *calendar.period;
  return last + period * (std::floor((time - last) / period) + 1);
}

class LayoutWriter {
 public:
  LayoutWriter(const PlainProcess& process, ProcessLayout& layout)
      : process_(process), layout_(layout), kinds_(process), column_of_(process.variables.size()) {}

  void write() {
    add_columns();
    layout_.start = laid(process_.start);
    add_jumps();
    for (const DatedFlag& dated : process_.dates) add_calendar(dated);
    for (const Expr failure : process_.failures) layout_.failures.push_back(failure.id);
    for (const Expr observed : process_.observed) layout_.observed.push_back(observed.id);
    layout_.lapses = laid(process_.lapses);
    add_totals();
    add_shown();
    add_nodes();
    const bool only_rates_read_time = !others_read_time();
    layout_.reads_time =
        !only_rates_read_time || reads_time({{process_.graph.get(), layout_.total_rate}});
    layout_.is_chain = only_rates_read_time && is_discrete();
  }

 private:
  using Places = std::vector<std::size_t>;

  const PlainVariable& at(std::size_t place) const { return process_.variables[place]; }

  std::string common_name(std::size_t place) const {
    const auto& owner = at(place).owner;
    return owner ? without_index(at(place).name, process_.components[owner->component].name)
                 : at(place).name;
  }

  void add_column(std::size_t place, const std::string& name, bool is_continuous) {
    column_of_[place] = layout_.columns.size();
    if (!at(place).slope.is(0)) layout_.moving.push_back(column_of_[place]);
    layout_.columns.push_back({name, at(place).slope.id, is_continuous});
  }

  void add_columns() {
    std::vector<std::vector<Places>> units;
    units.reserve(process_.components.size());
    for (const StatedComponent& component : process_.components)
      units.emplace_back(component.count);
    Places passengers;
    for (std::size_t place = 0; place < process_.variables.size(); ++place) {
      const PlainVariable& variable = at(place);
      if (!variable.is_needed) continue;
      if (variable.is_passenger) {
        passengers.push_back(place);
      } else if (variable.owner && !process_.components[variable.owner->component].is_told_apart) {
        units[variable.owner->component][variable.owner->unit].push_back(place);
      } else {
        add_column(place, common_name(place), kinds_.is_continuous[place]);
      }
    }
    for (std::vector<Places>& component : units) add_block(component);
    layout_.first_passenger = layout_.columns.size();
    for (const std::size_t place : passengers) add_column(place, "", true);
  }

  /// A unit's discrete variables come first, so that they alone order the units of a mode.
  void add_block(std::vector<Places>& units) {
    const std::size_t width = units.front().size();
    std::vector<int> is_continuous(width);
    for (Places& places : units) {
      if (places.size() != width) throw OrderMatters(layout_.blocks.size());
      std::ranges::stable_sort(places, {},
                               [this](std::size_t place) { return common_name(place); });
      for (std::size_t i = 0; i < width; ++i)
        is_continuous[i] |= static_cast<int>(kinds_.is_continuous[places[i]]);
    }
    Places order(width);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return is_continuous[i]; });
    layout_.blocks.push_back({layout_.columns.size(), width, width > 0 ? units.size() : 0});
    for (const Places& places : units) {
      for (const std::size_t i : order)
        add_column(places[i], common_name(places[i]), is_continuous[i] != 0);
    }
  }

  std::size_t number_of(const std::string& message) {
    const auto [entry, is_new] = messages_.try_emplace(message, messages_.size());
    if (is_new) layout_.messages.push_back(message);
    return entry->second;
  }

  std::vector<LaidLapse> laid(const std::vector<Lapse>& lapses) {
    std::vector<LaidLapse> all;
    all.reserve(lapses.size());
    for (const Lapse& lapse : lapses) all.push_back({lapse.happens.id, number_of(lapse.message)});
    return all;
  }

  LaidJump laid(const PlainJump& jump) {
    LaidJump own{jump.trigger.id,
                 {},
                 laid(jump.lapses),
                 number_of(jump.place +
                           ": it gives a negative rate, a value that is not finite, "
                           "or a law with impossible parameters (`patina simulate` shows which)."),
                 jump.delay};
    for (const auto& [place, value] : jump.assignments)
      own.assignments.emplace_back(column_of_[place], value.id);
    return own;
  }

  /// The units of one written jump follow each other, or take turns with its upkeep.
  void add_jumps() {
    std::map<std::pair<std::string, std::size_t>, std::size_t> seen;   ///< by place and unit
    std::map<std::pair<std::string, std::size_t>, std::size_t> known;  ///< by place and turn
    std::vector<std::vector<const PlainJump*>> families;
    for (const PlainJump& jump : process_.jumps) {
      if (!jump.owner || layout_.blocks[jump.owner->component].count == 0) {
        families.push_back({&jump});
        continue;
      }
      const auto [entry, is_new] =
          known.try_emplace({jump.place, seen[{jump.place, jump.owner->unit}]++}, families.size());
      if (is_new) families.emplace_back();
      families[entry->second].push_back(&jump);
    }
    for (const auto& members : families) add_family(members);
  }

  void add_family(const std::vector<const PlainJump*>& members) {
    JumpFamily family;
    for (const PlainJump* jump : members) family.members.push_back(laid(*jump));
    const PlainJump& first = *members.front();
    if (members.size() > 1 && first.owner) {
      family.block = first.owner->component;
      family.is_coupled = is_coupled(first, *members[1]);
    }
    (first.delay       ? layout_.ageing
     : first.is_random ? layout_.random
                       : layout_.forced)
        .push_back(std::move(family));
  }

  bool is_coupled(const PlainJump& one, const PlainJump& other) const {
    std::vector<Expr> read{one.trigger}, shared;
    for (const auto& [place, value] : one.assignments) {
      if (at(place).is_passenger) continue;
      read.push_back(value);
      if (!at(place).owner) shared.push_back(value);
    }
    return std::ranges::any_of(
               process_.variables_in(read),
               [&](std::size_t place) { return other.assignments.contains(place); }) ||
           std::ranges::any_of(process_.variables_in(shared),
                               [&](std::size_t place) { return at(place).owner.has_value(); });
  }

  void add_calendar(const DatedFlag& dated) {
    auto& all = layout_.calendars;
    auto same = std::ranges::find_if(all, [&](const auto& entry) {
      return entry.first.dates == dated.calendar.dates &&
             entry.first.period == dated.calendar.period;
    });
    if (same == all.end()) same = all.insert(same, {dated.calendar, {}});
    same->second.push_back(column_of_[dated.flag]);
  }

  void add_totals() {
    const Expr zero = process_.graph->constant(0);
    std::vector<Expr> rates{zero}, events = process_.failures;
    events.push_back(zero);
    for (const Lapse& lapse : process_.lapses) events.push_back(lapse.happens);
    for (const PlainJump& jump : process_.jumps) {
      if (!jump.delay) (jump.is_random ? rates : events).push_back(jump.trigger);
    }
    layout_.total_rate = of_all(Op::add, rates).id;
    layout_.any_event = of_all(Op::either, events).id;
  }

  /// What flows, and then the rest. Of units, the largest of what is continuous, and else the sum.
  void add_shown() {
    std::map<std::pair<bool, std::string>, std::vector<Expr>> values;
    std::set<std::string> continuous;
    for (std::size_t place = 0; place < process_.variables.size(); ++place) {
      const auto& value = at(place).value;
      if (!at(place).is_needed || !value) continue;
      values[{at(place).slope.is(0) && value->id == process_.variable(place).id,
              common_name(place)}]
          .push_back(*value);
      if (kinds_.is_continuous[place]) continuous.insert(common_name(place));
    }
    for (const auto& [key, all] : values) {
      const std::string& name = key.second;
      const bool takes_largest = continuous.contains(name);
      const Expr value = of_all(takes_largest ? Op::max : Op::add, all);
      const bool is_known =
          std::ranges::all_of(process_.variables_in({&value, 1}),
                              [this](std::size_t place) { return at(place).is_needed; });
      if (is_known && layout_.shown.size() < most_shown)
        layout_.shown.push_back(
            {all.size() == 1 ? name : (takes_largest ? "max(" : "sum(") + name + ')', value.id});
    }
  }

  void add_nodes() {
    const formula::Graph& graph = *process_.graph;
    std::vector<std::uint32_t> depths(graph.size());
    for (NodeId id = 0; id < graph.size(); ++id) {
      const formula::Node& given = graph[id];
      LaidNode node{given.op, Pace::never, {}, given.value};
      for (std::size_t i = 0; i < std::min(operand_count(given.op), 3U); ++i) {
        node.in.at(i) = given.operands.at(i);
        node.pace = std::max(node.pace, layout_.nodes[node.in.at(i)].pace);
        depths[id] = std::max(depths[id], depths[node.in.at(i)] + 1);
      }
      if (depths[id] > deepest_formula)
        throw TooLarge("a formula is a chain of over 6,000 operations");
      complete(id, node);
      layout_.nodes.push_back(node);
    }
  }

  void complete(NodeId id, LaidNode& node) {
    const Expr expr{process_.graph.get(), id};
    if (node.op == Op::table) node.line = expr.graph->line(expr.operand(1)).get();
    if (node.op == Op::input) {
      node.in[0] = static_cast<NodeId>(column_of_[place_of(expr)]);
      node.pace = at(place_of(expr)).slope.is(0) ? Pace::at_jumps : Pace::with_flow;
    }
    if (const auto rule = kinds_.draws.find(id); rule != kinds_.draws.end()) {
      node.in[0] = static_cast<NodeId>(layout_.draws.size());
      node.pace = Pace::with_draws;
      layout_.draws.push_back(rule->second);
    }
    // The steadier operand comes first, since it may make the other needless.
    const bool commutes = node.op == Op::multiply || node.op == Op::both || node.op == Op::either;
    if (commutes && layout_.nodes[node.in[0]].pace > layout_.nodes[node.in[1]].pace)
      std::swap(node.in[0], node.in[1]);
  }

  bool is_discrete() const {
    const auto core = std::span(layout_.columns).first(layout_.first_passenger).subspan(1);
    return std::ranges::none_of(core, &StateColumn::is_continuous) &&
           std::ranges::none_of(layout_.draws, &DrawRule::is_continuous);
  }

  bool reads_time(const std::vector<Expr>& formulas) const {
    return std::ranges::count(process_.variables_in(formulas), time_input) > 0;
  }

  /// Than the rates.
  bool others_read_time() const {
    std::vector<Expr> others{{process_.graph.get(), layout_.any_event}};
    for (const PlainJump& jump : process_.jumps) {
      for (const auto& [place, value] : jump.assignments) others.push_back(value);
    }
    for (const PlainVariable& variable : process_.variables) {
      if (variable.is_needed) others.push_back(variable.slope);
    }
    return reads_time(others);
  }

  const PlainProcess& process_;
  ProcessLayout& layout_;
  ValueKinds kinds_;
  Places column_of_;
  std::map<std::string, std::size_t> messages_;
};

}  // namespace

ProcessLayout::ProcessLayout(const PlainProcess& process) : graph(process.graph) {
  LayoutWriter(process, *this).write();
}

/// By insertion, since a jump seldom leaves more than one out of place.
void ProcessLayout::sort_units(StateRow row) const {
  for (const UnitBlock& block : blocks) {
    const auto is_before = [&](std::size_t a, std::size_t b) {
      return std::ranges::lexicographical_compare(block.unit(row, a), block.unit(row, b));
    };
    const auto start_of = [&](std::size_t unit) {
      return row.data() + block.first + unit * block.width;
    };
    for (std::size_t unit = 1; unit < block.count; ++unit) {
      if (!is_before(unit, unit - 1)) continue;
      // Whole runs change places, so that one unit passes many like ones at once.
      std::size_t place = unit - 1;
      while (place > 0 && is_before(unit, place - 1)) --place;
      std::size_t end = unit + 1;
      while (end < block.count && std::ranges::equal(block.unit(row, unit), block.unit(row, end)))
        ++end;
      std::rotate(start_of(place), start_of(unit), start_of(end));
      unit = end - 1;
    }
  }
}

std::size_t ProcessLayout::end_of_run(const UnitBlock& block, FixedRow row, std::size_t unit) {
  const FixedRow rest =
      row.subspan(block.first + unit * block.width, (block.count - unit) * block.width);
  const auto alike = std::ranges::mismatch(rest.subspan(block.width), rest).in2 - rest.begin();
  return unit + 1 + static_cast<std::size_t>(alike) / block.width;
}

double ProcessLayout::next_date(double time) const {
  double next = HUGE_VAL;
  for (const auto& [calendar, flags] : calendars) next = std::min(next, date_after(calendar, time));
  return next;
}

std::optional<double> ProcessLayout::period_of_dates() const {
  double longest = 0;
  for (const auto& [calendar, flags] : calendars)
    longest = std::max(longest, calendar.period.value_or(0));
  if (longest == 0) return 0;
  for (int multiple = 1; multiple <= 100; ++multiple) {
    const auto divides = [&](const auto& entry) {
      const double count = multiple * longest / entry.first.period.value_or(longest);
      return std::abs(count - std::round(count)) < same_instant * count;
    };
    if (std::ranges::all_of(calendars, divides)) return multiple * longest;
  }
  return std::nullopt;
}

void ProcessLayout::raise_flags(StateRow row, double since) const {
  const double date = next_date(since) * (1 + same_instant);
  for (const auto& [calendar, flags] : calendars) {
    if (date_after(calendar, since) > date) continue;
    for (const std::size_t flag : flags) row[flag] = 1;
  }
}

}  // namespace patina::detail::pde
