#include "host/formula/ranges.hpp"

#include <vector>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {

Expr ranged(Expr value, Expr holds, Expr argument, std::size_t range) {
  return make(Op::ranged, value, holds, argument, static_cast<double>(range));
}

Expr opposite(Expr condition) {
  std::unordered_map<NodeId, Expr> known;
  return fold(condition, known, [](Expr part, std::span<const Expr> in) {
    switch (part.op()) {
      case Op::less: return part.operand(1) <= part.operand(0);
      case Op::less_equal: return part.operand(1) < part.operand(0);
      case Op::both: return in[0] || in[1];
      case Op::either: return in[0] && in[1];
      default: return part.is_condition() ? !part : part;
    }
  });
}

Expr RangeFinder::plain(Expr marked) {
  return fold(marked, plain_, [](Expr part, std::span<const Expr> in) {
    return part.op() == Op::ranged ? in[0] : rebuilt(part, in);
  });
}

RangeFinder::RangeVerdict RangeFinder::verdict(Expr marked, std::size_t range) {
  return fold(marked, verdicts_[range], [&](Expr part, std::span<const RangeVerdict> in) {
    RangeVerdict all{part.graph->constant(1), part.graph->constant(NAN)};
    const auto add = [&](Expr holds, Expr argument) {
      if (holds.is(1)) return;
      all = {all.holds && holds, select(all.holds, argument, all.argument)};
    };
    const Op op = part.op();
    for (std::size_t i = 0; i < (op == Op::ranged ? 1 : in.size()); ++i) {
      Expr holds = in[i].holds;
      if (i > 0 && !holds.is(1) && (op == Op::select || op == Op::both || op == Op::either)) {
        const Expr test = plain(part.operand(0));
        holds = (op == Op::either || i == 2 ? test : !test) || holds;
      }
      add(holds, in[i].argument);
    }
    if (op == Op::ranged && part.operand(3).is(static_cast<double>(range)))
      add(plain(part.operand(1)), plain(part.operand(2)));
    return all;
  });
}

Expr RangeFinder::surely(Expr marked, std::size_t ranges) {
  if (plain(marked).id == marked.id) return marked;
  Expr any = marked.graph->constant(0);
  for (std::vector<Expr> parts{marked}; !parts.empty();) {
    const Expr part = parts.back();
    parts.pop_back();
    if (part.op() == Op::either) {
      parts.insert(parts.end(), {part.operand(0), part.operand(1)});
    } else if (part.op() == Op::less_equal && part.operand(0).op() == Op::min) {
      for (const std::size_t side : {0UL, 1UL})
        parts.push_back(part.operand(0).operand(side) <= part.operand(1));
    } else {
      Expr sure = plain(part);
      for (std::size_t range = 0; range < ranges; ++range)
        sure = sure && verdict(part, range).holds;
      any = any || sure;
    }
  }
  return any;
}

}  // namespace patina::detail::formula
