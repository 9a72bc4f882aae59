#include "host/base/toml/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>
#include <vector>

#include "host/base/digits.hpp"
#include "host/base/files/cell_text.hpp"
#include "host/base/toml/apply_setting.hpp"
#include "host/base/toml/field.hpp"
#include "host/base/words.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

[[noreturn]] void reject_setting(const Setting& setting, std::string_view problem) {
  throw InputError(fmt::format("{} {}: {}", setting.origin, setting.key, problem));
}

/// a.b[1].c gives a, b, 1 and c. Quotes keep a name with a dot whole.
std::vector<std::string> steps_of(const Setting& setting) {
  std::vector<std::string> steps(1);
  bool is_quoted = false;
  for (const char letter : setting.key) {
    if (letter == '"') {
      is_quoted = !is_quoted;
    } else if (!is_quoted && (letter == '.' || letter == '[')) {
      steps.emplace_back();
    } else if (is_quoted || letter != ']') {
      steps.back() += letter;
    }
  }
  if (std::ranges::count(steps, "") > 0 || steps.size() > max_key_parts)
    reject_setting(setting, "this is not a key. Write one like model.threshold.");
  return steps;
}

/// By its name, or else by its place from 0.
std::size_t place_in(const toml::array& list, const std::string& step, const Setting& setting) {
  std::vector<std::string_view> names;
  for (std::size_t i = 0; i < list.size(); ++i) {
    const auto name = toml::node_view(list[i])["name"].value<std::string_view>();
    if (name == step) return i;
    if (name) names.push_back(*name);
  }
  for (std::size_t i = 0; i < list.size(); ++i) {
    if (std::to_string(i) == step) return i;
  }
  reject_setting(
      setting, fmt::format("the list has no entry \"{}\"; it has {}, counted from 0. {}", step,
                           list.size(), names.empty() ? "Give a place." : suggestion(step, names)));
}

/// A table whose one entry is the value, within the new tables `inner`. It is parsed at `position`,
/// since the order of a correlation matrix is that in which the variables are written.
toml::table parsed_value(const Setting& setting, std::span<const std::string> inner,
                         toml::source_position position, bool replaces_text) {
  const auto quoted = [](const std::string& text) {
    std::ostringstream stream;
    stream << toml::toml_formatter(toml::value(text), toml::format_flags::allow_unicode_strings);
    return stream.str();
  };
  const auto parse = [&](const std::string& value) {
    std::string text = std::string(std::max(position.line, 1U) - 1, '\n') +
                       fmt::format("{:<{}}", "v=", std::max(position.column, 1U) - 1);
    for (const std::string& key : inner) text += '{' + quoted(key) + '=';
    return toml::parse(text + value + std::string(inner.size(), '}'), setting.origin);
  };
  if (line_of_endless_key(setting.value) &&
      setting.value.find_first_of("[{\n") != std::string::npos)
    reject_setting(setting, "a key in its value has too many parts.");
  const bool is_bare = setting.value.find_first_of("[{\"'") != 0;
  try {
    toml::table table = parse(is_bare && replaces_text ? quoted(setting.value) : setting.value);
    if (table.size() == 1) return table;
  } catch (const toml::parse_error& error) {
    if (!is_bare) reject_setting(setting, fmt::format("not valid TOML: {}.", error.description()));
  }
  const std::optional<double> number = number_in(setting.value);  // such as .5, which TOML refuses
  try {
    return parse(number ? fmt::format("{:.17e}", *number) : quoted(setting.value));
  } catch (const toml::parse_error&) {
    reject_setting(setting, "this is not UTF-8 text. Retype it.");
  }
}

}  // namespace

Setting split_setting(std::string_view assignment, const std::string& origin) {
  const std::size_t equals = std::min(assignment.find('='), assignment.size());
  Setting setting{trimmed(assignment.substr(0, equals)),
                  trimmed(assignment.substr(std::min(equals + 1, assignment.size()))), origin};
  if (setting.value.empty())
    reject_setting(setting, "a value is missing. Write it like model.threshold=0.25.");
  return setting;
}

std::optional<double> number_in(std::string_view value) {
  const std::optional<double> number = parse_all<double>(value);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

const toml::node* find_setting(const Setting& setting, const toml::table& file) {
  const toml::node* node = &file;
  for (const std::string& step : steps_of(setting)) {
    const toml::array* const list = node->as_array();
    node = list != nullptr ? list->get(place_in(*list, step, setting))
                           : toml::node_view(node)[step].node();
    if (node == nullptr) break;
  }
  return node;
}

void apply_setting(const Setting& setting, toml::table& file) {
  const std::vector<std::string> steps = steps_of(setting);
  toml::node* parent = &file;
  for (std::span rest(steps); !rest.empty(); rest = rest.subspan(1)) {
    toml::array* const list = parent->as_array();
    toml::table* const table = parent->as_table();
    if (list == nullptr && table == nullptr) {
      reject_setting(setting, fmt::format("it holds one value, so it has no \"{}\". Set the whole.",
                                          rest.front()));
    }
    const std::size_t place = list != nullptr ? place_in(*list, rest.front(), setting) : 0;
    toml::node* const old = list != nullptr ? list->get(place) : table->get(rest.front());
    if (old != nullptr && rest.size() > 1) {
      parent = old;
      continue;
    }
    const toml::source_position after_all{file.source().end.line + 1, 1};
    parsed_value(setting, rest.subspan(1), old != nullptr ? old->source().begin : after_all,
                 old != nullptr && old->is_string())
        .at("v")
        .visit([&](auto& value) {
          if (list == nullptr)
            table->insert_or_assign(rest.front(), std::move(value));
          else
            list->replace(list->cbegin() + static_cast<std::ptrdiff_t>(place), std::move(value));
        });
    return;
  }
}

}  // namespace patina::detail
