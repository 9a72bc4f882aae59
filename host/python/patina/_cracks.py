"""Fitting a crack model, predicting one crack, and scoring such predictions."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ._answer import Answer, Json, Tables, flat, shown, summary_of
from ._measurements import Measurements, name_and_contents
from ._progress import Progress
from ._results import Array, Estimate, Result, column_of, estimate_of
from ._run import run
from ._study import Overrides, Path, Study, StudyLike

JumpModel: TypeAlias = Literal["by-length", "exponential"]
Updating: TypeAlias = Literal["bayesian", "forced-jump"]
DecimalMark: TypeAlias = Literal["point", "comma"]


class Fit(Answer):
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

    def _tables(self) -> Tables:
        return {"fits": [flat(one) for one in self.json["fits"]], "summary": summary_of(self.json)}

    def __repr__(self) -> str:
        return f"<Fit to {len(self.specimens)} specimens>"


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

    def _tables(self) -> Tables:
        bundle = [
            {"curve": curve, "cycles": cycles, "length": length}
            for curve, row in enumerate(self.json["bundle"]["cycles"])
            for cycles, length in zip(row, self.json["bundle"]["lengths"], strict=True)
        ]
        return super()._tables() | {"bundle": bundle}


class Scores(NamedTuple):
    """Means over the specimens."""

    crps: Estimate
    coverage_90: Estimate
    inside_bundle: Estimate
    distance_below_1: Estimate
    final_inside_bundle: Estimate


def _scores_of(entry: Json) -> Scores:
    pairs = ({"value": entry[name], "error": entry[f"{name}_error"]} for name in Scores._fields)
    return Scores(*map(estimate_of, pairs))


class CrossValidation(Answer):
    """The scores of the model's predictions, beside those of a regression."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        self.model, self.regression = map(_scores_of, document["results"])
        self.crps_difference = estimate_of(document["crps_difference"])
        """The model's less the regression's, paired by specimen."""

    def _tables(self) -> Tables:
        results = self.json["results"]
        rows = [{"method": one["method"]} | row for one in results for row in one["specimens"]]
        return {"specimens": rows, "summary": [flat(one) for one in results]}

    def __repr__(self) -> str:
        return f"<CrossValidation: CRPS {self.model.crps}>"


def fit(
    measurements: Measurements,
    *,
    stress_range: float,
    width: float,
    model: JumpModel | None = None,
    modes: int | None = None,
    initial_length: float | None = None,
    critical_length: float | None = None,
    seed: int | None = None,
    columns: str | None = None,
    length_unit: str | None = None,
    cycle_unit: str | None = None,
    decimal_mark: DecimalMark | None = None,
    threads: int | None = None,
    output: Path | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Fit:
    """Fits a crack model to a table, or to (cycles, lengths) by specimen."""
    name, held = name_and_contents(measurements)
    view, document, _ = run("fit", locals() | {"data": name}, **held)
    result = Fit(document, view.study_text())
    shown(result.simulation, view.parts()[0])
    return shown(result, view)


def predict(
    study: StudyLike,
    inspections: Measurements,
    *,
    specimen: str | None = None,
    observed: int | None = None,
    updating: Updating | None = None,
    measurement_error: float | None = None,
    start: Literal["initial-length", "first-reading"] | None = None,
    risk: float | None = None,
    curves: int | None = None,
    seed: int | None = None,
    columns: str | None = None,
    length_unit: str | None = None,
    cycle_unit: str | None = None,
    decimal_mark: DecimalMark | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    bundle: Path | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Prediction:
    """Predicts one crack's life from a table, or from its (cycles, lengths)."""
    name, held = name_and_contents(inspections)
    view, document, _ = run("predict", locals() | {"inspections": name}, **held)
    return shown(Prediction(document["results"][0]), view)


def crossvalidate(
    measurements: Measurements,
    *,
    stress_range: float,
    width: float,
    observed: int,
    model: JumpModel | None = None,
    modes: int | None = None,
    initial_length: float | None = None,
    updating: Updating | None = None,
    measurement_error: float | None = None,
    seed: int | None = None,
    columns: str | None = None,
    length_unit: str | None = None,
    cycle_unit: str | None = None,
    decimal_mark: DecimalMark | None = None,
    threads: int | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> CrossValidation:
    """Predicts each specimen from its first `observed` readings and a model of the others."""
    name, held = name_and_contents(measurements)
    view, document, _ = run("crossvalidate", locals() | {"data": name}, **held)
    return shown(CrossValidation(document), view)
