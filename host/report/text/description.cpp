#include "host/report/text/description.hpp"

#include <fmt/format.h>

#include "host/base/words.hpp"

namespace patina::report {
namespace {

using detail::counted;

std::string describe_kind(const detail::CorrosionSpec& model) {
  return fmt::format("corrosion in {}, {} clock", counted(model.environments.size(), "environment"),
                     detail::clock_names.at(static_cast<std::size_t>(model.clock)));
}

std::string describe_kind(const detail::CrackSpec& model) {
  return fmt::format("a crack from {:g} to {:g} mm, in {}", model.initial_length,
                     model.critical_length, counted(model.modes.size(), "mode"));
}

std::string describe_kind(const detail::PdmpSpec& model) {
  const std::string variables = counted(model.variables.size(), "variable");
  if (model.limit_state) {
    const detail::RandomInputs& inputs = model.limit_state->inputs;
    const std::size_t processes = inputs.processes.size();
    return "a limit state of " + counted(inputs.variables.size(), "variable") +
           (processes == 0
                ? ""
                : fmt::format(" and {} process{}", processes, processes == 1 ? "" : "es"));
  }
  return fmt::format("a process of {}, with {} of jump", variables,
                     counted(model.jumps.size(), "kind"));
}

std::string describe_kind(const detail::BlackBoxSpec& model) { return model.description; }

}  // namespace

std::string describe(const detail::ModelSpec& model) {
  return std::visit([](const auto& kind) { return describe_kind(kind); }, model);
}

}  // namespace patina::report
