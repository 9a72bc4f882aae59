#pragma once

#include <string>

namespace patina::cli {

/// The GPUs and the CPU, as text or as JSON.
std::string describe_devices(bool as_json);

}  // namespace patina::cli
