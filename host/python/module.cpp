// patina._core: the program's commands, whose results cross into Python as JSON.
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <map>

#include "host/base/examples.hpp"
#include "host/commands/commands.hpp"
#include "host/python/answer.hpp"
#include "host/python/call.hpp"
#include "host/python/keywords.hpp"
#include "patina/patina.hpp"

namespace patina::python {
namespace {

namespace py = pybind11;
using commands::StudyFile;
using Path = std::filesystem::path;
using Pairs = std::vector<std::pair<std::string, std::string>>;
using Curves = std::vector<std::pair<std::string, std::vector<std::pair<double, double>>>>;

py::bytes read_study_file(const Path& file) {
  return detail::read_bytes(file, detail::max_input_megabytes);
}

StudyFile make_study(const Path& source, const std::string& bytes, const Pairs& overrides) {
  std::vector<detail::Setting> settings;
  for (const auto& [key, value] : overrides) settings.push_back({key, value, "set"});
  const py::gil_scoped_release unlocked;
  StudyFile file(source, detail::decode_text(bytes, source), settings);
  file.study_as_given();
  return file;
}

Measurements measurements_of(const Curves& given) {
  Measurements measurements{.specimens = {}, .details = "cycles, and lengths in mm"};
  for (const auto& [name, points] : given) {
    Specimen& specimen = measurements.specimens.emplace_back(Specimen{name, {}});
    for (const auto& [cycles, length] : points) specimen.readings.push_back({cycles, length});
  }
  return measurements;
}

/// `held` has those inputs that are in memory.
commands::Request request_for(const std::string& command, const py::dict& keywords,
                              const py::dict& held) {
  commands::Request request{arguments_from(command, keywords)};
  if (held.contains("study")) {
    const StudyFile& file = request.study.emplace(held["study"].cast<StudyFile>());
    std::vector<std::string>& words = request.arguments.words;
    request.arguments.study = file.name();
    words.insert(words.begin() + 1, file.name());
    if (command == "fit" || command == "crossvalidate") words.insert(words.begin() + 1, "--study");
    for (const detail::Setting& one : file.settings())
      words.insert(words.end(), {"--set", one.key + '=' + one.value});
  }
  if (held.contains("measurements")) {
    if (py::isinstance<py::str>(held["measurements"])) {
      request.readings = {held["measurements"].cast<std::string>()};
    } else {
      request.measurements = measurements_of(held["measurements"].cast<Curves>());
    }
  }
  if (held.contains("rule")) {
    const commands::Answer& plan = held["rule"].cast<const HeldAnswer&>().answer();
    request.rule = plan.rule, request.policy = plan.policy;
  }
  if (held.contains("state")) request.state = held["state"].cast<ObservedState>();
  if (held.contains("assets")) request.assets = {held["assets"].cast<std::string>()};
  return request;
}

/// The warnings are in the answer's JSON, and the notes are for a terminal.
class Caller final : public commands::Audience {
 public:
  Control start_work(int threads) override {
    control.threads = threads;
    return control;
  }

  void tell(std::string_view kind, std::string_view text) override {
    if (kind == "error") failures.emplace_back(text);
  }

  void take(const commands::Answer& given, bool /*is_output_taken*/) override { answer = given; }

  Control control;
  std::optional<commands::Answer> answer;
  std::vector<std::string> failures;  ///< of a sweep's values, or a fleet's rows
};

py::tuple run(const std::string& command, const py::dict& keywords, const py::dict& held,
              bool keeps_exit_times, const py::object& show_progress) {
  const auto request = std::make_shared<commands::Request>(request_for(command, keywords, held));
  auto& on_exit_times = request->arguments.options.simulation.on_exit_times;
  std::vector<double> times;
  if (keeps_exit_times) {
    on_exit_times = [&](std::uint64_t, std::span<const double> more) {
      times.insert(times.end(), more.begin(), more.end());
    };
  }
  Caller caller;
  interruptibly(show_progress, [&](const Control& control) {
    caller.control = control;
    run_command(*request, caller);
  });
  on_exit_times = nullptr;
  if (!caller.answer) throw ComputationError(caller.failures.at(0));
  // As bytes, since the arrays of pybind11 before 2.12 go wrong in silence with NumPy 2.
  return py::make_tuple(
      HeldAnswer(request, std::move(*caller.answer)), caller.failures,
      py::bytearray(reinterpret_cast<const char*>(times.data()), times.size() * sizeof(double)));
}

std::string advice_of(const HeldAnswer& plan, const ObservedState& state) {
  const commands::Answer& own = plan.answer();
  if (own.study && !own.policy.empty())
    return commands::action_advice(*own.study, "the rule", own.policy, state).json;
  if (!own.study || !own.rule) throw InputError("only a plan gives advice");
  return to_json(*own.study, advise(*own.study, *own.rule, state));
}

std::map<std::string_view, std::string_view> all_examples() {
  std::map<std::string_view, std::string_view> texts;
  for (const auto& [name, text] : detail::example_files()) texts[name] = text;
  return texts;
}

/// A file's name need not be UTF-8.
py::str decoded(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

void define(py::module_& module) {
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<ComputationError>(module, "ComputationError", PyExc_RuntimeError);
  py::class_<StudyFile>(module, "Study")
      .def(py::init(&make_study))
      .def_property_readonly("time_unit",
                             [](StudyFile& file) { return file.study_as_given().time_unit(); })
      .def_property_readonly("times", [](StudyFile& file) { return file.study().times(); });
  py::class_<HeldAnswer>(module, "Answer")
      .def("json", [](const HeldAnswer& held) { return held.answer().json; })
      .def("study_text", [](const HeldAnswer& held) { return decoded(held.answer().study_text); })
      .def("parts", &HeldAnswer::parts)
      .def("text", [](const HeldAnswer& held) { return decoded(held.text()); })
      .def("fragment", [](HeldAnswer& held) { return decoded(held.fragment()); })
      .def("figures", &HeldAnswer::figures)
      .def("report", [](HeldAnswer& held) { return decoded(held.report_html()); })
      .def("save_report", &HeldAnswer::save_report)
      .def("advice", advice_of)
      .def("save_rule", &HeldAnswer::save_rule);
  module.def("version", version)
      .def("read_study_file", read_study_file)
      .def("keywords_by_command", keywords_by_command)
      .def("examples", all_examples)
      .def("run", run);
}

}  // namespace
}  // namespace patina::python

PYBIND11_MODULE(_core, module) { patina::python::define(module); }
