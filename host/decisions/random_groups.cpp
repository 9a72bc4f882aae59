#include "host/decisions/random_groups.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/formula/graph.hpp"

namespace patina::detail {
namespace {

struct DrawnVariable {
  std::string name;
  std::set<formula::NodeId> draws{};
  std::size_t size = 0;  ///< of its formula
};

/// Without the number of a unit, or the term of a process.
std::string plain_name(std::string name) {
  if (const std::size_t open = name.find('['); open != std::string::npos)
    name.erase(open, name.find(']') - open + 1);
  const std::size_t term = name.find(".xi");
  return term != std::string::npos &&
                 name.find_first_not_of("0123456789", term + 3) == std::string::npos &&
                 term + 3 < name.size()
             ? name.substr(0, term)
             : name;
}

}  // namespace

std::vector<DrawGroup> random_groups(const PdmpSpec& spec) {
  formula::Graph graph = *spec.graph;
  std::vector<DrawnVariable> variables;
  for (const PdmpSpec::Variable& variable : spec.variables) {
    DrawnVariable& own = variables.emplace_back(DrawnVariable{plain_name(variable.name)});
    for (const formula::Expr part :
         ancestry(std::array{formula::Expr{&graph, variable.initial.node}})) {
      if (part.op() == Op::draw) own.draws.insert(part.id);
      ++own.size;
    }
  }
  std::ranges::stable_sort(variables, {}, [](const DrawnVariable& one) {
    return std::pair(one.draws.size(), one.size);
  });

  std::vector<std::pair<std::set<std::string>, std::set<formula::NodeId>>> groups;
  std::set<formula::NodeId> taken;
  for (const DrawnVariable& variable : variables) {
    if (std::ranges::includes(taken, variable.draws)) continue;
    std::pair joined{std::set{variable.name}, variable.draws};
    std::erase_if(groups, [&](const auto& group) {
      const bool is_tied = group.first.contains(variable.name) ||
                           std::ranges::any_of(variable.draws, [&](auto draw) {
                             return group.second.contains(draw);
                           });
      if (is_tied)
        joined.first.insert(group.first.begin(), group.first.end()),
            joined.second.insert(group.second.begin(), group.second.end());
      return is_tied;
    });
    taken.insert(variable.draws.begin(), variable.draws.end());
    groups.push_back(std::move(joined));
  }
  const std::vector order =
      spec.start_draws.empty() ? std::vector(taken.begin(), taken.end()) : spec.start_draws;
  std::vector<DrawGroup> all;
  for (const auto& [names, draws] : groups) {
    DrawGroup& group = all.emplace_back(DrawGroup{fmt::format("{}", fmt::join(names, ", ")), {}});
    for (const formula::NodeId draw : draws)
      group.draws.push_back(
          static_cast<std::size_t>(std::ranges::find(order, draw) - order.begin()));
  }
  return all;
}

}  // namespace patina::detail
