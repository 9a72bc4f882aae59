// Writes a crack model as a study file.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

#include "host/models/crack/crack_files.hpp"
#include "host/models/shared/model_kind.hpp"
#include "host/study/study.hpp"

namespace patina::detail {
namespace {

std::string rule_text(const CrackSpec& model, const JumpRule& rule) {
  std::vector<std::string> successors;
  successors.reserve(rule.to.size());
  for (const auto& [mode, weight] : rule.to)
    successors.push_back(fmt::format("{} = {:.7g}", model.modes[mode].name, weight));
  return fmt::format(
      "  {{ from = {}, rate = {:.5g}{} }},\n", rule.from, rule.rate,
      rule.to.empty() ? "" : fmt::format(", to = {{ {} }}", fmt::join(successors, ", ")));
}

std::string mode_text(const CrackSpec& model, const CrackMode& mode) {
  std::string text = fmt::format("\n[[model.mode]]\nname = \"{}\"\nm = {:.6f}\nln_c = {:.6f}\n",
                                 mode.name, mode.law.m, mode.law.ln_c);
  if (mode.initial > 0) text += fmt::format("initial = {:.7g}\n", mode.initial);
  if (mode.jumps.empty()) return text;
  text += "jumps = [\n";
  for (const JumpRule& rule : mode.jumps) text += rule_text(model, rule);
  return text + "]\n";
}

std::string misfit_text(const Misfit& misfit) {
  std::string text = "\n[prediction]\n";
  if (misfit.measurement_error)
    text += fmt::format("measurement_error = {:.3g}\n", *misfit.measurement_error);
  if (misfit.specimens) text += fmt::format("specimens = {}\n", *misfit.specimens);
  if (misfit.starts_at_first_reading) text += fmt::format("start = \"{}\"\n", start_names[1]);
  text += fmt::format("scatter = {:.3g}\n", misfit.scatter);
  if (std::ranges::all_of(misfit.correction, [](const auto& point) { return point[1] == 1; }))
    return text;
  text += "correction = [";
  for (std::size_t i = 0; i < misfit.correction.size(); ++i) {
    text += fmt::format("{} [{:.9g}, {:.4f}],", i % 5 == 0 ? "\n " : "", misfit.correction[i][0],
                        misfit.correction[i][1]);
  }
  return text + "\n]\n";
}

std::string life_lines_text(const LifeLines& all) {
  if (all.lines.empty()) return "";
  std::string text = fmt::format("\n[prediction.life_lines]\nmodel = [{}]\nlines = [\n",
                                 fmt::join(all.model, ", "));
  for (const auto& [length, cycles, spread, remaining, slope, scatter] : all.lines)
    text += fmt::format("  [{:.7g}, {:.5g}, {:.4g}, {:.5g}, {:.4g}, {:.4g}],\n", length, cycles,
                        spread, remaining, slope, scatter);
  return text + "]\n";
}

}  // namespace

std::string crack_study_text(const CrackSpec& model, const Misfit& misfit,
                             std::span<const std::string> remarks) {
  std::string text;
  for (const std::string& remark : remarks) text += toml_comment(remark);
  text += fmt::format(
      "format = {}\ntime_unit = \"cycles\"\n\n[model]\nkind = \"crack\"\nstress_range = {}  # "
      "MPa\nwidth = {}  # mm\n"
      "initial_length = {}\ncritical_length = {}\n",
      study_format, model.plate.stress_range, model.plate.width, model.initial_length,
      model.critical_length);
  for (const CrackMode& mode : model.modes) text += mode_text(model, mode);
  return text + misfit_text(misfit) + life_lines_text(misfit.life_lines);
}

}  // namespace patina::detail
