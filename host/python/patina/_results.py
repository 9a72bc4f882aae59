"""Results, as views of the JSON that the program prints."""

import json
import math
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._answer import Answer, Json, Tables, flat, shown, summary_of

Array: TypeAlias = NDArray[np.float64]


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


class Result(Answer):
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

    def _tables(self) -> Tables:
        entry = self.json
        return {
            "curve": [
                flat(one, "failure_probability") | {"method": self.method}
                for one in entry["failure_probability"]
            ],
            "summary": summary_of(entry),
            "quantiles": [flat(one, "time") for one in entry.get("quantiles", [])],
            "failure_modes": [
                {"mode": name} | flat(share, "share")
                for name, share in entry.get("failure_modes", {}).items()
            ],
            "states": [
                {"variable": name} | flat(one)
                for name, at_times in entry.get("states", {}).items()
                for one in at_times
            ],
        }

    def __repr__(self) -> str:
        return f"<Result of {self.method} at {len(self.times)} times, mean {self.mean_exit_time}>"


def entry_of(view: _core.Answer) -> Json:
    """The one result in its document."""
    entry: Json = json.loads(view.json())["results"][0]
    return entry


def result_of(view: _core.Answer, exit_times: Array | None = None) -> Result:
    return shown(Result(entry_of(view), exit_times), view)
