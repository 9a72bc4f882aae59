// The corrosion model as formulas.
#include <fmt/format.h>

#include "host/models/corrosion/corrosion_model.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/shared/model_kind.hpp"
#include "host/study/model_fields.hpp"

namespace patina::detail {
namespace {

// `coating` and `clock` are as the stay began. A negative draw counts as 0.
constexpr const char* corrosion_table = R"toml(
state = {{ loss = 0, place = 0, clock = 0, rate = {rate}, coating = {coating} }}
parameters.lag = "{lag}"
parameters.bare = "max(s - max(coating, 0), 0)"
flow.loss = "loss + max(rate, 0) * (bare + lag * exp(-({at_onset}) / lag) * expm1(-bare / lag))"
failure.threshold = "loss >= {threshold}"
damage = "loss"
)toml";

constexpr const char* departure_table = R"toml(
[[jump]]
rate = "(place == {from}) / {mean_stay}"
set = {{ place = {to}, rate = {rate}, coating = "max(coating - s, 0)", clock = "{clock}" }}
)toml";

// For each clock: its reading as the loss begins, and as the stay ends.
constexpr std::array<std::array<std::string_view, 2>, 3> clock_readings{
    {{"0", "0"}, {"clock", "clock + bare"}, {"clock + max(coating, 0)", "clock + s"}}};

std::string law_table(const Law& law) { return toml_of(json_of_law(law)); }

}  // namespace

std::string formulas_text(const CorrosionSpec& spec) {
  const auto& [at_onset, at_end] = clock_readings.at(static_cast<std::size_t>(spec.clock));
  std::string lag = "0", jumps;
  for (std::size_t from = 0; from < spec.environments.size(); ++from) {
    const std::size_t to = (from + 1) % spec.environments.size();
    const Environment& here = spec.environments[from];
    // The flow divides by the lag, so one of 0 becomes one too short to matter.
    lag += fmt::format(" + (place == {}) * {}", from,
                       std::max(here.transition_time, 1e-12 * here.mean_stay));
    jumps += fmt::format(departure_table, fmt::arg("from", from), fmt::arg("to", to),
                         fmt::arg("mean_stay", here.mean_stay),
                         fmt::arg("rate", law_table(spec.environments[to].rate)),
                         fmt::arg("clock", at_end));
  }
  return fmt::format(corrosion_table, fmt::arg("rate", law_table(spec.environments.front().rate)),
                     fmt::arg("coating", law_table(spec.protection)), fmt::arg("lag", lag),
                     fmt::arg("at_onset", at_onset), fmt::arg("threshold", spec.threshold)) +
         jumps;
}

PdmpSpec as_formulas(const CorrosionSpec& spec) {
  return parse_pdmp(formulas_text(spec), formulas_source);
}

}  // namespace patina::detail
