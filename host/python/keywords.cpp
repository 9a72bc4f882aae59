#include "host/python/keywords.hpp"

#include <fmt/format.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "host/api/commands.hpp"
#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::python {
namespace {

using detail::Option;

std::string keyword_of(const std::string& option) {
  std::string keyword = option.substr(option.find_first_not_of('-'));
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

/// The library checks its range. A whole number may be written as 1e6.
detail::OptionValue value_of(const Option& option, pybind11::object value) {
  if (option.form == Option::fraction || option.form == Option::positive)
    return value.cast<double>();
  if (option.form == Option::file || option.form == Option::file_or_flag)
    return value.cast<std::filesystem::path>().string();
  if (option.form == Option::count) {
    if (pybind11::isinstance<pybind11::float_>(value) && value.attr("is_integer")().cast<bool>())
      value = pybind11::int_(value);
    return option.is_int ? static_cast<std::uint64_t>(value.cast<int>())
                         : value.cast<std::uint64_t>();
  }
  auto text = value.cast<std::string>();
  if (option.form != Option::choice) return text;
  const std::vector<std::string_view> names(option.choices.begin(), option.choices.end());
  const auto found = std::ranges::find(names, text);
  if (found != names.end()) return static_cast<std::uint64_t>(found - names.begin());
  throw InputError(fmt::format("{}: \"{}\" is not known. {}", keyword_of(option.name), text,
                               detail::suggestion(text, names)));
}

void store(const Option& option, const pybind11::object& given, std::vector<std::string>& words) {
  if (option.form == Option::list && pybind11::isinstance<pybind11::list>(given)) {
    for (const pybind11::handle one : given)
      store(option, pybind11::reinterpret_borrow<pybind11::object>(one), words);
    return;
  }
  if (option.name.starts_with('-')) words.push_back(option.name);
  if (option.form == Option::flag) return option.store({});
  if (option.form == Option::file_or_flag && given.is(pybind11::bool_(true)))
    return option.store(std::string());
  option.store(value_of(option, given));
  words.emplace_back(option.form == Option::file ? given.cast<std::filesystem::path>().string()
                                                 : std::string(pybind11::str(given)));
}

}  // namespace

detail::Arguments arguments_from(const std::string& command, const pybind11::dict& keywords) {
  const auto form = std::ranges::find(detail::command_forms(), command, &detail::CommandForm::name);
  if (form == detail::command_forms().end()) throw InputError("no command is called " + command);
  detail::Arguments arguments;
  arguments.command = form->command;
  arguments.words = {command};
  const auto is_given = [&](const std::string& option) {
    return !keywords.attr("get")(keyword_of(option)).is_none();
  };
  // The method comes before its options.
  for (const Option& option : options_of(form->command, arguments)) {
    if (!is_given(option.name)) continue;
    const std::string keyword = keyword_of(option.name);
    const pybind11::object given = keywords[keyword.c_str()];
    if (form->command == detail::Command::solve && !applies_to(*arguments.method, option.name))
      throw InputError(
          fmt::format("{} does not apply to {}. Leave it out.", keyword, arguments.method->name));
    if (!option.excludes.empty() && is_given(option.excludes))
      throw InputError(fmt::format("{} cannot go with {}. Leave one out.", keyword,
                                   keyword_of(option.excludes)));
    try {
      if (option.form != Option::flag || given.cast<bool>()) store(option, given, arguments.words);
    } catch (const pybind11::cast_error&) {
      throw InputError(fmt::format("{}: {} is of the wrong type, or out of range.", keyword,
                                   std::string(pybind11::repr(given))));
    }
  }
  arguments.complete();
  return arguments;
}

std::map<std::string, std::map<std::string, std::vector<std::string>>> keywords_by_command() {
  std::map<std::string, std::map<std::string, std::vector<std::string>>> all;
  detail::Arguments unused;
  for (const detail::CommandForm& form : detail::command_forms()) {
    for (const Option& option : options_of(form.command, unused))
      all[form.name][keyword_of(option.name)] = option.choices;
  }
  return all;
}

}  // namespace patina::python
