#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "host/models/crack/crack_model.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

using ModeNames = std::vector<std::string_view>;

/// Of a mode's cycles from the initial to the critical length, so that single precision holds them.
constexpr double fewest_cycles = 1e-12;
constexpr double most_cycles = 1e18;

std::vector<std::string> read_names(const Field& list) {
  std::vector<std::string> names;
  for (const Field& item : list.items()) {
    if (names.size() == max_modes)
      list.reject(fmt::format("has over {} modes", max_modes), "Use fewer.");
    const auto name = item.find("name");
    names.push_back(name ? name->text() : fmt::format("mode {}", names.size() + 1));
    if (std::ranges::count(names, names.back()) > 1) {
      name.value_or(item).reject(fmt::format("two modes are called \"{}\"", names.back()),
                                 "Rename one.");
    }
  }
  if (names.empty()) list.reject("is empty", "Add a [[model.mode]].");
  return names;
}

ParisLaw read_paris_law(const Field& field, const CrackSpec& model) {
  const Field exponent = field.require("m", "m = 3");
  if (exponent.non_negative() > max_paris_exponent) {
    exponent.reject(fmt::format("{} is above {}", exponent.number(), max_paris_exponent),
                    "Check it: for metals it is mostly between 2 and 5.");
  }
  const auto plain = field.find("c");
  if (plain && field.find("ln_c")) plain->reject("ln_c is given too", "Keep one of the two.");
  const Field factor = plain ? *plain : field.require("ln_c", "ln_c = -27 (or c = 1.9e-12)");
  const ParisLaw law{exponent.number(),
                     plain ? std::log(factor.of_any_size().positive()) : factor.number()};

  const double life = cycles_between(model.plate, law, model.initial_length, model.critical_length);
  if (!(life >= fewest_cycles && life <= most_cycles)) {
    factor.reject(fmt::format("the crack would take {:.2g} cycles in this mode", life),
                  "Give C for lengths in mm and stresses in MPa.");
  }
  return law;
}

/// A mode's name, or a table of weights by name.
std::vector<ModeWeight> read_successors(const Field& field, const ModeNames& names) {
  if (!field.is_table()) return {{field.choice(names), 1}};
  field.allow_only(names);
  std::vector<ModeWeight> law;
  for (std::size_t mode = 0; mode < names.size(); ++mode) {
    const auto weight = field.find(names[mode]);
    if (weight && weight->non_negative() > 0) law.push_back({mode, weight->number()});
  }
  if (law.empty()) field.reject("no mode has a positive weight", "Give at least one.");
  return law;
}

std::vector<JumpRule> read_jumps(const Field& list, const ModeNames& names) {
  std::vector<JumpRule> rules;
  std::vector<ModeWeight> successors;
  for (const Field& item : list.items()) {
    item.allow_only({"from", "rate", "to"});
    const auto from = item.find("from");
    JumpRule rule{from ? from->non_negative() : 0,
                  item.require("rate", "rate = 1e-5").non_negative()};
    if (!rules.empty() && rule.from <= rules.back().from) {
      from.value_or(item).reject("the lengths do not increase",
                                 "Give each rule after the first a larger from.");
    }
    if (const auto to = item.find("to")) successors = read_successors(*to, names);
    if (rule.rate > 0) {
      if (successors.empty()) item.reject_missing("to", "to = { fast = 0.7, slow = 0.3 }");
      rule.to = successors;
    }
    rules.push_back(rule);
  }
  return rules;
}

void read_geometry(const Field& field, CrackSpec& model) {
  model.plate = {field.require("stress_range", "stress_range = 48.28 (MPa)").positive(),
                 field.require("width", "width = 152.4 (mm)").positive()};
  model.initial_length = field.require("initial_length", "initial_length = 9 (mm)").positive();
  const Field critical = field.require("critical_length", "critical_length = 49.8 (mm)");
  model.critical_length = critical.positive();
  if (model.critical_length <= model.initial_length) {
    critical.reject(fmt::format("is not above initial_length, {}", model.initial_length),
                    "Give the length at which the part fails.");
  }
  if (model.critical_length >= model.plate.width / 2) {
    critical.reject(fmt::format("is not below half the width, {}", model.plate.width / 2),
                    "Lengths are measured from the centre of the crack to a tip.");
  }
}

CrackSpec read_crack(const Field& field) {
  CrackSpec model;
  read_geometry(field, model);

  const Field list = field.require("mode", "[[model.mode]]");
  const std::vector<std::string> owned_names = read_names(list);
  const ModeNames names(owned_names.begin(), owned_names.end());
  for (const Field& item : list.items()) {
    item.allow_only({"name", "m", "ln_c", "c", "initial", "jumps"});
    CrackMode mode{owned_names[model.modes.size()], read_paris_law(item, model),
                   names.size() == 1 ? 1.0 : 0.0};
    if (const auto weight = item.find("initial")) mode.initial = weight->non_negative();
    if (const auto jumps = item.find("jumps")) mode.jumps = read_jumps(*jumps, names);
    model.modes.push_back(mode);
  }
  if (model.initial_law().empty()) {
    list.reject("no mode has an initial weight",
                "Add initial = 1 to the one that cracks start in.");
  }
  return model;
}

LifeLines read_life_lines(const Field& field) {
  field.allow_only({"model", "lines"});
  const auto items = [](const Field& list, std::size_t count) {
    if (list.items().size() != count)
      list.reject(fmt::format("is not {} numbers", count), "Fit again, or remove life_lines.");
    return list.items();
  };
  LifeLines all;
  std::ranges::transform(items(field.require("model", "model = [48.28, 152.4, 49.8]"), 3),
                         all.model.begin(), &Field::positive);
  for (const Field& row : field.require("lines", "lines = []").items()) {
    const std::vector<Field> cells = items(row, 6);
    if (!all.lines.empty() && cells[0].number() <= all.lines.back().length)
      row.reject("is out of order", "Give rising lengths.");
    all.lines.push_back({cells[0].positive(), cells[1].positive(), cells[2].positive(),
                         cells[3].positive(), cells[4].number(), cells[5].positive()});
  }
  return all;
}

Misfit read_misfit(const Field& field, const CrackSpec& model) {
  field.allow_only(
      {"measurement_error", "scatter", "correction", "specimens", "start", "life_lines"});
  Misfit misfit;
  if (const auto lines = field.find("life_lines")) misfit.life_lines = read_life_lines(*lines);
  if (const auto count = field.find("specimens")) {
    misfit.specimens = count->whole_number(1, 1'000'000'000);
  } else if (model.modes.front().name == "early-1") {
    // An earlier `fit` named its modes so, and gave their counts of specimens as weights.
    misfit.specimens = std::llround(std::clamp(total_weight(model.initial_law()), 1.0, 1e9));
  }
  if (const auto start = field.find("start"))
    misfit.starts_at_first_reading = start->choice(start_names) == 1;
  if (const auto error = field.find("measurement_error"))
    misfit.measurement_error = error->positive();
  if (const auto scatter = field.find("scatter")) misfit.scatter = scatter->non_negative();
  if (const auto correction = field.find("correction")) {
    misfit.correction = correction->points("length", "factor");
    for (const Field& point : correction->items()) point.items().back().positive();
  }
  return misfit;
}

PdmpSpec read_crack_formulas(const Field& field, const Field& file, const FurtherReader& further) {
  const toml::table table = toml::parse(formulas_text(read_crack(field)));
  const std::string source = crack_formulas_source;
  return read_pdmp({table, source}, file, further);
}

std::shared_ptr<const StudyModel> read_crack_study(const Field& field, const Field& file,
                                                   StudyData& study) {
  const auto model = std::make_shared<CrackModel>(read_crack(field));
  if (const auto misfit = file.find("prediction"))
    model->misfit = read_misfit(*misfit, model->spec);
  study.time_unit = "cycles";
  return model;
}

}  // namespace

ModelKind crack_kind() {
  return {"crack",          {"stress_range", "width", "initial_length", "critical_length", "mode"},
          read_crack_study, read_crack_formulas,
          "prediction",     "only a crack model is predicted"};
}

}  // namespace patina::detail
