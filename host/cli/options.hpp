// Kinds of option, each with an error message that says what it takes.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/base/parse_all.hpp"
#include "patina/error.hpp"

namespace patina::cli {

using detail::parse_all;

/// Takes 10000000, 10_000_000 and 1e7 alike.
inline std::optional<std::uint64_t> parse_count(std::string text) {
  std::erase(text, '_');
  if (const auto exact = parse_all<std::uint64_t>(text)) return exact;
  const auto real = parse_all<double>(text);
  if (!real || !(*real >= 0 && *real < 0x1p64) || *real != std::floor(*real)) return std::nullopt;
  return static_cast<std::uint64_t>(*real);
}

/// Adds options to a command.
class Options {
 public:
  explicit Options(CLI::App& command) : command_(command) {}

  template <class Target>
  CLI::Option* count(const std::string& name, Target& target, std::uint64_t least,
                     std::uint64_t most, const std::string& help) {
    return add(name, "N", help, [=, &target](const std::string& text) {
      const auto parsed = parse_count(text);
      const std::uint64_t value = parsed.value_or(0);
      if (!parsed || value < least || value > most) {
        reject(name, text, fmt::format("a whole number from {} to {}", least, most));
      }
      target = static_cast<Target>(value);
    });
  }

  template <class Target>
  CLI::Option* fraction(const std::string& name, Target& target, const std::string& help) {
    return add(name, "X", help, [=, &target](const std::string& text) {
      const double value = parse_all<double>(text).value_or(NAN);
      if (!(value > 0 && value < 1)) {
        reject(name, text, "a number between 0 and 1, such as 0.001");
      }
      target = value;
    });
  }

  template <class Target>
  CLI::Option* positive(const std::string& name, Target& target, const std::string& help) {
    return add(name, "X", help, [=, &target](const std::string& text) {
      const double value = parse_all<double>(text).value_or(NAN);
      if (!(value > 0 && std::isfinite(value)))
        reject(name, text, "a positive number with no unit, such as 48.28");
      target = value;
    });
  }

  template <class Target>
  CLI::Option* choice(const std::string& name, Target& target,
                      const std::vector<std::pair<std::string, Target>>& choices,
                      const std::string& help) {
    std::string names;
    for (const auto& option : choices) names += (names.empty() ? "" : "|") + option.first;
    return add(name, names, help, [=, &target](const std::string& text) {
      const auto match = std::ranges::find(choices, text, &std::pair<std::string, Target>::first);
      if (match == choices.end()) reject(name, text, "one of " + names);
      target = match->second;
    });
  }

  template <class Target>
  CLI::Option* file(const std::string& name, Target& target, const std::string& help) {
    return add(name, "FILE", help, [=, &target](const std::string& text) {
      if (text.empty()) reject(name, text, "the name of a file");
      target = text;
    });
  }

 private:
  [[noreturn]] static void reject(const std::string& name, const std::string& text,
                                  const std::string& wanted) {
    throw InputError(fmt::format("{}: \"{}\" is not allowed. Give {}.", name, text, wanted));
  }

  CLI::Option* add(const std::string& name, const std::string& type, const std::string& help,
                   const std::function<void(const std::string&)>& store) {
    return command_.add_option_function(name, store, help)->type_name(type);
  }

  CLI::App& command_;
};

}  // namespace patina::cli
