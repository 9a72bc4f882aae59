"""Lifetimes of degrading structures, by Monte Carlo on GPUs and CPUs.

>>> import patina
>>> result = patina.simulate(patina.example("corrosion"), paths=1e6)
>>> result.mean_exit_time, result.times, result.failure_probability  # doctest: +SKIP

Functions are the program's commands. Keywords are its flags, and have the same defaults.
"""

from ._core import ComputationError, InputError, version
from ._cracks import Fit, Prediction
from ._decisions import Optimum, Sensitivity, optimize, sensitivity
from ._fleet import Fleet
from ._inference import CrossValidation, Scores, crossvalidate, fit, predict
from ._lifetimes import Comparison, compare, simulate, solve
from ._machine import Benchmark, Devices, bench, devices
from ._maintenance import Advice, Plan, Policy, advise, maintain
from ._outlook import ModelFit, Outlook, Outlooks
from ._results import Estimate, PatinaWarning, Result
from ._study import Study, example
from ._sweep import Sweep

__version__ = version()
__all__ = [
    "Advice",
    "Benchmark",
    "Comparison",
    "ComputationError",
    "CrossValidation",
    "Devices",
    "Estimate",
    "Fit",
    "Fleet",
    "InputError",
    "ModelFit",
    "Optimum",
    "Outlook",
    "Outlooks",
    "PatinaWarning",
    "Plan",
    "Policy",
    "Prediction",
    "Result",
    "Scores",
    "Sensitivity",
    "Study",
    "Sweep",
    "advise",
    "bench",
    "compare",
    "crossvalidate",
    "devices",
    "example",
    "fit",
    "maintain",
    "optimize",
    "predict",
    "sensitivity",
    "simulate",
    "solve",
]
