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

std::string keyword_of(const Option& option) {
  std::string keyword = option.name.substr(option.name.find_first_not_of('-'));
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

/// The library checks its range. A whole number may be written as 1e6.
detail::OptionValue value_of(const Option& option, pybind11::object value) {
  if (option.form == Option::fraction || option.form == Option::positive)
    return value.cast<double>();
  if (option.form == Option::file) return value.cast<std::filesystem::path>().string();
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
  throw InputError(fmt::format("{}: \"{}\" is not known. {}", keyword_of(option), text,
                               detail::suggestion(text, names)));
}

}  // namespace

detail::Arguments arguments_from(detail::Command command, const pybind11::dict& keywords) {
  detail::Arguments arguments;
  for (const Option& option :
       options_of(command, arguments)) {  // the method comes before its options
    const std::string keyword = keyword_of(option);
    const pybind11::object given = keywords.attr("get")(keyword);
    if (!option.is_keyword || given.is_none()) continue;
    if (command == detail::Command::solve && !applies_to(*arguments.method, option.name))
      throw InputError(
          fmt::format("{} does not apply to {}. Leave it out.", keyword, arguments.method->name));
    try {
      option.store(value_of(option, given));
    } catch (const pybind11::cast_error&) {
      throw InputError(fmt::format("{}: {} is of the wrong type, or out of range.", keyword,
                                   std::string(pybind11::repr(given))));
    }
  }
  arguments.complete();
  return arguments;
}

std::map<std::string, std::vector<std::string>> keywords_of(const std::string& command) {
  std::map<std::string, std::vector<std::string>> keywords;
  detail::Arguments unused;
  for (const detail::CommandForm& form : detail::command_forms()) {
    for (const Option& option : options_of(form.command, unused)) {
      if (form.name == command && option.is_keyword) keywords[keyword_of(option)] = option.choices;
    }
  }
  return keywords;
}

}  // namespace patina::python
