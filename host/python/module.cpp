// patina._core: the library's functions, whose results cross into Python as JSON.
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <map>

#include "host/analyses/compare.hpp"
#include "host/api/study_text.hpp"
#include "host/base/examples.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "host/python/call.hpp"
#include "host/python/keywords.hpp"
#include "patina/patina.hpp"

namespace patina::python {
namespace {

namespace py = pybind11;
using detail::Arguments;
using detail::Command;
using Path = std::filesystem::path;
using Pairs = std::vector<std::pair<std::string, std::string>>;
using Curves = std::vector<std::pair<std::string, std::vector<std::pair<double, double>>>>;

py::bytes read_study_file(const Path& file) {
  return detail::read_bytes(file, detail::max_input_megabytes);
}

Study make_study(const Path& source, const std::string& bytes, const Pairs& overrides) {
  std::vector<detail::Setting> settings;
  for (const auto& [key, value] : overrides) settings.push_back({key, value, "set"});
  const py::gil_scoped_release unlocked;
  return study_from(detail::decode_text(bytes, source), source, settings);
}

Measurements measurements_of(const std::variant<Curves, Path>& given, const TableOptions& table) {
  if (const auto* const file = std::get_if<Path>(&given)) return read_measurements(*file, table);
  Measurements measurements{.specimens = {}, .details = "cycles, and lengths in mm"};
  for (const auto& [name, points] : std::get<Curves>(given)) {
    Specimen& specimen = measurements.specimens.emplace_back(Specimen{name, {}});
    for (const auto& [cycles, length] : points) specimen.readings.push_back({cycles, length});
  }
  return measurements;
}

std::string method_json(const Study& study, const Arguments& arguments) {
  return interruptibly(arguments.threads, [&](const Control& control) {
    return to_json(study,
                   run_method(*arguments.method, {study.data(), arguments.options, control}));
  });
}

py::tuple run_simulate(const Study& study, bool keeps_exit_times, const py::dict& keywords) {
  Arguments arguments = arguments_from(Command::simulate, keywords);
  std::vector<double> times;
  if (keeps_exit_times) {
    arguments.options.simulation.on_exit_times = [&](std::uint64_t, std::span<const double> more) {
      times.insert(times.end(), more.begin(), more.end());
    };
  }
  const std::string json = method_json(study, arguments);
  return py::make_tuple(json, py::array_t<double>(std::ssize(times), times.data()));
}

std::string run_solve(const Study& study, const py::dict& keywords) {
  return method_json(study, arguments_from(Command::solve, keywords));
}

std::string run_compare(const Study& study, const py::dict& keywords) {
  const Arguments arguments = arguments_from(Command::compare, keywords);
  return interruptibly(arguments.threads, [&](const Control& control) {
    return to_json(study,
                   compare_methods(*arguments.method, {study.data(), arguments.options, control}));
  });
}

std::pair<std::string, Rule> run_maintain(const Study& study, const py::dict& keywords) {
  const Arguments arguments = arguments_from(Command::maintain, keywords);
  return interruptibly(arguments.threads, [&](const Control& control) {
    const MaintenancePlan plan = maintain(study, arguments.maintenance.options, control);
    return std::pair(to_json(study, plan), plan.rule);
  });
}

std::string run_advise(const Study& study, const Rule& rule, const ObservedState& state) {
  return to_json(study, advise(study, rule, state));
}

std::pair<std::string, std::string> run_fit(const std::variant<Curves, Path>& given,
                                            const py::dict& keywords) {
  const Arguments arguments = arguments_from(Command::fit, keywords);
  const Measurements measurements = measurements_of(given, arguments.crack.table);
  return interruptibly(arguments.threads, [&](const Control& control) {
    const Fit result = fit(measurements, arguments.crack.fit, control);
    return std::pair(to_json(measurements, result), result.study_text);
  });
}

std::string run_predict(const Study& study, const std::variant<Curves, Path>& given,
                        const py::dict& keywords) {
  const Arguments arguments = arguments_from(Command::predict, keywords);
  const detail::CrackArguments& own = arguments.crack;
  const Measurements measurements = measurements_of(given, own.table);
  const Specimen crack = detail::chosen_crack(measurements, own.specimen, own.observed);
  return interruptibly(arguments.threads, [&](const Control& control) {
    return to_json(study, measurements, predict(study, crack, own.prediction, control));
  });
}

std::map<std::string_view, std::string_view> all_examples() {
  std::map<std::string_view, std::string_view> texts;
  for (const auto& [name, text] : detail::example_files()) texts[name] = text;
  return texts;
}

void define(py::module_& module) {
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<ComputationError>(module, "ComputationError", PyExc_RuntimeError);
  py::class_<Study>(module, "Study")
      .def(py::init(&make_study))
      .def_property_readonly("time_unit", &Study::time_unit)
      .def_property_readonly("times", &Study::times);
  py::class_<Rule>(module, "Rule").def("write", &Rule::write);
  module.def("version", version)
      .def("read_study_file", read_study_file)
      .def("keywords_of", keywords_of)
      .def("examples", all_examples)
      .def("simulate", run_simulate)
      .def("solve", run_solve)
      .def("compare", run_compare)
      .def("maintain", run_maintain)
      .def("advise", run_advise)
      .def("fit", run_fit)
      .def("predict", run_predict);
}

}  // namespace
}  // namespace patina::python

PYBIND11_MODULE(_core, module) { patina::python::define(module); }
