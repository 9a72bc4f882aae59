#include "host/python/keywords.hpp"

#include <fmt/format.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <algorithm>
#include <cmath>

#include "host/base/suggestion.hpp"
#include "host/methods/reliability/reliability.hpp"
#include "host/methods/sampling/sampling.hpp"

namespace patina::python {
namespace {

namespace py = pybind11;

class Keywords {
 public:
  explicit Keywords(const py::dict& given) : given_(given) {}

  /// A whole number may be written as 1e6.
  template <class Value>
  void read(const char* name, Value& target) const {
    if (!given_.contains(name) || given_[name].is_none()) return;
    py::object value = given_[name];
    if (py::isinstance<py::float_>(value) && value.attr("is_integer")().cast<bool>())
      value = py::int_(value);
    try {
      target = value.cast<Value>();
    } catch (const py::cast_error&) {
      throw InputError(fmt::format("{}: {} is of the wrong type, or out of range.", name,
                                   std::string(py::repr(given_[name]))));
    }
  }

  /// `names` are in the order of the enumeration.
  template <class Value>
  void choose(const char* name, Value& target, const std::vector<std::string_view>& names) const {
    std::optional<std::string> typed;
    read(name, typed);
    if (!typed) return;
    const auto found = std::ranges::find(names, *typed);
    if (found == names.end()) {
      throw InputError(fmt::format("{}: \"{}\" is not known. {}", name, *typed,
                                   detail::suggestion(*typed, names)));
    }
    target = static_cast<Value>(found - names.begin());
  }

 private:
  const py::dict& given_;
};

std::optional<char> decimal_mark_from(const Keywords& keywords) {
  int mark = -1;
  keywords.choose("decimal_mark", mark, {"point", "comma"});
  return mark < 0 ? std::nullopt : std::optional(mark == 0 ? '.' : ',');
}

}  // namespace

int threads_from(const py::dict& keywords) {
  int threads = 0;
  Keywords(keywords).read("threads", threads);
  return threads;
}

ComparisonOptions options_from(const py::dict& keywords, bool is_solver) {
  const Keywords given(keywords);
  ComparisonOptions options;
  SimulationOptions& simulation = options.simulation;
  given.read("paths", simulation.paths);
  given.read("target_error", simulation.target_error);
  given.read("seed", simulation.seed);
  given.read("first_path", simulation.first_path);
  given.read("gpu", simulation.gpu);
  given.read("checkpoint", simulation.checkpoint);
  given.choose("backend", simulation.backend, {"auto", "cuda", "cpu"});
  given.choose("precision", simulation.precision, {"single", "double", "auto"});
  if (is_solver) {
    std::vector names(detail::approximation_names.begin(), detail::approximation_names.end());
    names.insert(names.end(), {"pde", "quantization"});  // which have functions of their own
    given.choose("method", options.reliability.method, names);
  } else {
    const auto& names = detail::sampling_method_names;
    given.choose("method", simulation.method, {names.begin(), names.end()});
  }
  given.read("tolerance", options.pde.tolerance);
  given.read("points", options.quantization.points);
  options.quantization.seed = simulation.seed;
  given.read("max_iterations", options.reliability.max_iterations);
  given.read("starts", options.reliability.starts);
  given.read("time_step", options.reliability.time_step);
  CurveFile curve{.decimal_mark = decimal_mark_from(given)};
  given.read("against", curve.path);
  if (!curve.path.empty()) options.against = curve;
  return options;
}

MaintenanceOptions maintenance_from(const py::dict& keywords) {
  const Keywords given(keywords);
  MaintenanceOptions options{.simulation = options_from(keywords).simulation};
  given.read("points", options.points);
  given.read("confidence", options.confidence);
  given.choose("rule", options.rule, {"flow", "projection"});
  return options;
}

TableOptions table_from(const py::dict& keywords) {
  const Keywords given(keywords);
  TableOptions options{.decimal_mark = decimal_mark_from(given)};
  given.read("columns", options.columns);
  given.read("length_unit", options.length_unit);
  given.read("cycle_unit", options.cycle_unit);
  return options;
}

FitOptions fit_from(const py::dict& keywords) {
  const Keywords given(keywords);
  FitOptions options;
  given.read("stress_range", options.stress_range);
  given.read("width", options.width);
  given.read("initial_length", options.initial_length);
  given.read("critical_length", options.critical_length);
  given.choose("model", options.model, {"by-length", "exponential"});
  given.read("modes", options.modes);
  given.read("seed", options.seed);
  return options;
}

PredictionOptions prediction_from(const py::dict& keywords) {
  const Keywords given(keywords);
  PredictionOptions options;
  given.choose("updating", options.updating, {"bayesian", "forced-jump"});
  int start = -1;
  given.choose("start", start, {"initial-length", "first-reading"});
  options.start_at_initial_length = start == 0, options.start_at_first_reading = start == 1;
  given.read("measurement_error", options.measurement_error);
  given.read("risk", options.risk);
  given.read("curves", options.curves);
  given.read("seed", options.seed);
  return options;
}

}  // namespace patina::python
