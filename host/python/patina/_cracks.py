"""Fitting a crack model, and predicting one crack."""

from collections.abc import Mapping
from os import PathLike
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import InputError
from ._results import Array, Json, Result, column_of, document_of, estimate_of
from ._study import Path, Study, StudyLike, checked

Readings: TypeAlias = tuple[ArrayLike, ArrayLike]
"""The cycle counts, and the lengths in mm."""
Measurements: TypeAlias = Path | Readings | Mapping[str, Readings]


def _specimens(given: Measurements) -> Path | list[tuple[str, list[list[float]]]]:
    if isinstance(given, str | PathLike):
        return given
    specimens = []
    for name, readings in (given if isinstance(given, Mapping) else {"crack": given}).items():
        try:
            cycles, lengths = (np.asarray(part, dtype=np.float64) for part in readings)
            pairs = [[float(n), float(a)] for n, a in zip(cycles, lengths, strict=True)]
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{name}: give (cycles, lengths), as two arrays of numbers of one size."
            ) from error
        specimens.append((str(name), pairs))
    return specimens


class Fit:
    """The fitted study, and an array over the specimens for each parameter."""

    def __init__(self, document: Json, study_text: str) -> None:
        self.json: Json = document
        self.study_text: str = study_text
        self.study = Study.parse(study_text, "the fitted study")
        self.simulation = Result(document["results"][0])
        self.measured_mean_life = estimate_of(document["measured_mean_life"])
        self.measured_sd_life = estimate_of(document["measured_sd_life"])
        fits = document["fits"]
        self.specimens: list[str] = [one["specimen"] for one in fits]
        self.rms_residual: Array = column_of(fits, "rms_residual")
        self.parameters: dict[str, Array] = {}
        self.errors: dict[str, Array] = {}
        for name in ("m1", "ln_c1", "change_cycles", "change_length", "m2", "ln_c2"):
            self.parameters[name] = column_of((one[name] for one in fits), "value")
            self.errors[name] = column_of((one[name] for one in fits), "error")


class Prediction(Result):
    """The law of the cycle count at failure, and the crack's possible futures."""

    def __init__(self, entry: Json) -> None:
        super().__init__(entry)
        self.explained: bool = entry["explained"]
        self.mean_remaining_life = estimate_of(entry["mean_remaining_life"])
        self.next_inspection = estimate_of(entry["next_inspection"])
        self.bundle_lengths: Array = np.array(entry["bundle"]["lengths"], dtype=np.float64)
        self.bundle_cycles: Array = np.array(entry["bundle"]["cycles"], dtype=np.float64)
        """A row for each curve: when it reaches each length."""


def fit(
    measurements: Measurements,
    *,
    stress_range: float,
    width: float,
    model: Literal["by-length", "exponential"] | None = None,
    modes: int | None = None,
    initial_length: float | None = None,
    critical_length: float | None = None,
    seed: int | None = None,
    columns: str | None = None,
    length_unit: str | None = None,
    cycle_unit: str | None = None,
    decimal_mark: Literal["point", "comma"] | None = None,
    threads: int | None = None,
) -> Fit:
    """Fits a crack model to a table, or to (cycles, lengths) by specimen."""
    text, study_text = _core.fit(_specimens(measurements), locals())
    return Fit(document_of(text), study_text)


def predict(
    study: StudyLike,
    inspections: Measurements,
    *,
    specimen: str | None = None,
    observed: int | None = None,
    updating: Literal["bayesian", "forced-jump"] | None = None,
    measurement_error: float | None = None,
    start: Literal["initial-length", "first-reading"] | None = None,
    risk: float | None = None,
    curves: int | None = None,
    seed: int | None = None,
    columns: str | None = None,
    length_unit: str | None = None,
    cycle_unit: str | None = None,
    decimal_mark: Literal["point", "comma"] | None = None,
    threads: int | None = None,
) -> Prediction:
    """Predicts one crack's life from a table, or from its (cycles, lengths)."""
    text = _core.predict(checked(study), _specimens(inspections), locals())
    return Prediction(document_of(text)["results"][0])
