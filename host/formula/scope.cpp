#include "host/formula/scope.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/formula/algebra.hpp"
#include "host/formula/ranges.hpp"

namespace patina::detail::formula {

bool Callee::takes(std::size_t arguments) const {
  if (parameters.ends_with("...")) return arguments > 0;
  const auto count_in = [](std::string_view list) {
    return list.empty() ? 0 : static_cast<std::size_t>(std::ranges::count(list, ',')) + 1;
  };
  return arguments == count_in(parameters) ||
         arguments == count_in(parameters.substr(0, parameters.find('[')));
}

Expr Units::if_indexed(Expr value, Expr index, const Site& site) const {
  are_told_apart = true;
  const Expr is_whole =
      index.op() == Op::floor ? index.graph->constant(1) : equal(floor(index), index);
  const Expr holds = 0 <= index && index < static_cast<double>(scopes.size()) && is_whole;
  if (holds.is(0) && !site.is_lenient) {
    throw Misuse(fmt::format("{} has no unit {}", name, index.node().value),
                 fmt::format("Its units are numbered from 0 to {}.", scopes.size() - 1));
  }
  return ranged(value, holds, index, range);
}

}  // namespace patina::detail::formula
