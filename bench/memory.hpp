#pragma once

#include <string>

namespace patina::bench {

/// The program's peak resident memory, in units of 1e6 bytes, as it simulates the example. It is
/// never less than that of the calling process.
double peak_megabytes(const std::string& paths);

}  // namespace patina::bench
