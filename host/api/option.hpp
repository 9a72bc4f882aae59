// A row of the table of options, and the forms that its value may take.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

namespace patina::detail {

/// A count or the place of a choice, a real number, or text.
using OptionValue = std::variant<std::uint64_t, double, std::string>;

struct Option {
  enum Form { flag, count, fraction, positive, choice, file, file_or_flag, text, list };

  std::string name;  ///< such as "--paths"; a positional one has no dashes
  Form form;
  std::string placeholder;  ///< for its value, in the help
  std::string help;
  std::function<void(const OptionValue&)> store;
  std::uint64_t least = 0, most = 0;  ///< of a count; from Python, the library checks it
  bool is_int = false;                ///< so that the count is stored as an int, and not in 64 bits
  std::vector<std::string> choices{};
  bool is_required = false;
  bool serves_one_run = false;  ///< so that a sweep excludes it
  std::string needs{};          ///< another option, or none
  std::string excludes{};

  Option& required() {
    is_required = true;
    return *this;
  }
  Option& for_one_run() {
    serves_one_run = true;
    return *this;
  }
};

/// A command's options, each of which stores into its target. A row stays where it is.
class OptionTable {
 public:
  template <class Target>
  Option& count(const std::string& name, Target& target, std::uint64_t least, std::uint64_t most,
                const std::string& help) {
    using Number = decltype(unwrapped(target));
    Option& row = add(name, Option::count, "N", help, [&target](const OptionValue& value) {
      target = static_cast<Number>(std::get<std::uint64_t>(value));
    });
    row.least = least;
    row.most = most;
    row.is_int = std::is_same_v<Number, int>;
    return row;
  }

  /// `form` is `fraction` or `positive`.
  template <class Target>
  Option& number(const std::string& name, Option::Form form, Target& target,
                 const std::string& help) {
    return add(name, form, "X", help,
               [&target](const OptionValue& value) { target = std::get<double>(value); });
  }

  template <class Target>
  Option& choice(const std::string& name, Target& target,
                 const std::vector<std::pair<std::string, std::type_identity_t<Target>>>& choices,
                 const std::string& help) {
    Option& row = add(name, Option::choice, "", help, [choices, &target](const OptionValue& value) {
      target = choices.at(std::get<std::uint64_t>(value)).second;
    });
    for (const auto& [word, meant] : choices) {
      row.placeholder += row.choices.empty() ? word : '|' + word;
      row.choices.push_back(word);
    }
    return row;
  }

  template <class Target>
  Option& file(const std::string& name, Target& target, const std::string& help) {
    return add(name, Option::file, "FILE", help,
               [&target](const OptionValue& value) { target = std::get<std::string>(value); });
  }

  template <class Target>
  Option& text(const std::string& name, Target& target, const std::string& help) {
    return add(name, Option::text, "TEXT", help,
               [&target](const OptionValue& value) { target = std::get<std::string>(value); });
  }

  Option& flag(const std::string& name, bool& target, const std::string& help) {
    return add(name, Option::flag, "", help, [&target](const OptionValue&) { target = true; });
  }

  Option& add(const std::string& name, Option::Form form, const std::string& placeholder,
              const std::string& help, const std::function<void(const OptionValue&)>& store) {
    return rows.emplace_back(Option{name, form, placeholder, help, store});
  }

  std::list<Option> rows;

 private:
  template <class Number>
  static Number unwrapped(Number);
  template <class Number>
  static Number unwrapped(std::optional<Number>);
};

}  // namespace patina::detail
