// How far the methods differ, and how each converges.
#pragma once

#include <string>
#include <vector>

#include "host/report/drawing/figure.hpp"
#include "host/report/figures/reruns.hpp"

namespace patina::report {

std::vector<Figure> difference_figures(const Comparison& comparison, const std::string& unit);

std::vector<Figure> convergence_figures(const Comparison& comparison, const Reruns& reruns);

}  // namespace patina::report
