"""Results, as views of the JSON that the program prints."""

import json
import math
import warnings
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Json: TypeAlias = dict[str, Any]


class PatinaWarning(UserWarning):
    """Something is doubtful about an input or a result."""


class Estimate(NamedTuple):
    """`error` is a standard error, or a solver's own estimate. What is not known is NaN."""

    value: float
    error: float


def estimate_of(entry: Json | None) -> Estimate:
    pair = (entry or {}).get("value"), (entry or {}).get("error")
    return Estimate(*(math.nan if number is None else float(number) for number in pair))


def column_of(entries: Iterable[Json], key: str) -> Array:
    return np.array([entry.get(key) for entry in entries], dtype=np.float64)


def document_of(text: str) -> Json:
    """Passes its warnings on to the caller's caller."""
    document: Json = json.loads(text)
    own = [f"{one['method']}: {w}" for one in document["results"] for w in one["warnings"]]
    for warning in document["warnings"] + own:
        warnings.warn(warning, PatinaWarning, stacklevel=3)
    return document


class Result:
    """What one method found. The curves are arrays over `times`, with NaN where it gives none."""

    def __init__(self, entry: Json, exit_times: Array | None = None) -> None:
        self.json: Json = entry
        """All of it, under the keys of the program's JSON."""
        self.method: str = entry["method"]
        self.converged: bool = entry["converged"]
        self.warnings: list[str] = entry["warnings"]
        self.mean_exit_time = self.estimate("mean_exit_time")
        self.sd_exit_time = self.estimate("sd_exit_time")
        self.failure_modes: dict[str, Estimate] = {
            name: estimate_of(share) for name, share in entry.get("failure_modes", {}).items()
        }
        self.times: Array = self.curve("time")
        self.failure_probability: Array = self.curve("value")
        self.failure_probability_error: Array = self.curve("error")
        quantiles = entry.get("quantiles", [])
        self.quantile_levels: Array = column_of(quantiles, "probability")
        self.quantiles: Array = column_of(quantiles, "value")
        self.quantiles_error: Array = column_of(quantiles, "error")
        self.exit_times: Array | None = exit_times
        """If they were asked for. A censored path's is infinite, an unfinished one's negative."""

    def estimate(self, key: str) -> Estimate:
        """Another single figure, such as "second_moment" or "censored_share"."""
        return estimate_of(self.json.get(key))

    def curve(self, key: str) -> Array:
        """Another number at each time, such as "hazard", "hazard_error", "beta" or "upper"."""
        return column_of(self.json["failure_probability"], key)

    def __repr__(self) -> str:
        return f"<Result of {self.method} at {len(self.times)} times, mean {self.mean_exit_time}>"
