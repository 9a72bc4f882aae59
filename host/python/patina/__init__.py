"""Lifetimes of degrading structures, by Monte Carlo on GPUs and CPUs.

>>> import patina
>>> result = patina.simulate(patina.example("corrosion"), paths=1e6)
>>> result.mean_exit_time, result.times, result.failure_probability  # doctest: +SKIP

Keywords are the program's flags, and have the same defaults.
"""

from ._core import ComputationError, InputError, version
from ._cracks import Fit, Prediction, fit, predict
from ._lifetimes import Comparison, compare, simulate, solve
from ._maintenance import Plan, maintain
from ._results import Estimate, PatinaWarning, Result
from ._study import Study, example

__version__ = version()
__all__ = [
    "Comparison",
    "ComputationError",
    "Estimate",
    "Fit",
    "InputError",
    "PatinaWarning",
    "Plan",
    "Prediction",
    "Result",
    "Study",
    "compare",
    "example",
    "fit",
    "maintain",
    "predict",
    "simulate",
    "solve",
]
