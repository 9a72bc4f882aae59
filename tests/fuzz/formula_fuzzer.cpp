// A libFuzzer target: any text is a formula or a mistake, and any formula can be worked with.
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "host/formula/derivative.hpp"
#include "host/formula/enclosure.hpp"
#include "host/formula/machine.hpp"
#include "host/formula/parser.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace patina::detail::formula;
  Machine machine(Graph(), 0, true);
  const Expr x = machine.new_field(), y = machine.new_field();
  Scope scope{.may_draw = true};
  scope.bind("x", x);
  scope.bind("y", y);
  try {
    const Expr value = parse({reinterpret_cast<const char*>(data), size}, scope, machine.graph);
    Enclosure bands;
    bands.set(x, {x, x + y});
    const Band slope = bands.of_slope(derivative(value, x));
    PhaseDraft& phase = machine[machine.new_phase()];
    phase.turn = machine.never();
    phase.draws = ancestry({&value, 1});
    std::erase_if(phase.draws, [](Expr part) { return part.op() != patina::detail::Op::draw; });
    phase.routes = {to_channel(machine.always(), patina::detail::Channel::end,
                               {value, bands(value).high, slope.low, bands.may_step(value)})};
    machine.assemble();
    if (phase.draws.empty() && !Frame().set(x, 0.3).set(y, -2)(value).constant()) std::abort();
  } catch (const Mistake& mistake) {
    if (!mistake.remedy.ends_with('^')) std::abort();
  }
  return 0;
}
