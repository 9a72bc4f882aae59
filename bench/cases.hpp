#pragma once

namespace patina::bench {

/// The baseline, every back end that this machine has, and the solvers, on the corrosion example.
void register_cases();

}  // namespace patina::bench
