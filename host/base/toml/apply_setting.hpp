#pragma once

#include <toml++/toml.h>

#include "host/base/toml/settings.hpp"

namespace patina::detail {

/// Replaces a value, or adds it with any tables that it needs. Throws InputError.
void apply_setting(const Setting& setting, toml::table& file);

/// What it would replace; null if it would add a value. Throws InputError.
const toml::node* find_setting(const Setting& setting, const toml::table& file);

}  // namespace patina::detail
