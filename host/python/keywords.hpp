// The library's options, from a Python function's keywords. One that is None keeps its default.
#pragma once

#include <pybind11/pybind11.h>

#include "patina/patina.hpp"

namespace patina::python {

int threads_from(const pybind11::dict& keywords);

/// `method` is taken as the solver's if `is_solver`, and otherwise as the way of sampling.
ComparisonOptions options_from(const pybind11::dict& keywords, bool is_solver = false);

MaintenanceOptions maintenance_from(const pybind11::dict& keywords);
TableOptions table_from(const pybind11::dict& keywords);
FitOptions fit_from(const pybind11::dict& keywords);
PredictionOptions prediction_from(const pybind11::dict& keywords);

}  // namespace patina::python
