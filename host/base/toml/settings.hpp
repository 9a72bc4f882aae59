// Values that override those of a study file.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace patina::detail {

struct Setting {
  std::string key;  ///< such as model.environment.sea.mean_stay, or model.environment[1].mean_stay
  std::string value;             ///< in TOML; or else it is taken as text
  std::string origin = "--set";  ///< what messages call it
};

/// From KEY=VALUE. Throws InputError.
Setting split_setting(std::string_view assignment, const std::string& origin);

/// If it is a finite number and nothing else.
std::optional<double> number_in(std::string_view value);

}  // namespace patina::detail
