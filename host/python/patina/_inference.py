"""Fitting a model, predicting a life, and scoring such predictions."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, ParamSpec, Protocol, TypeAlias, cast, overload

from ._answer import Answer, Json, Tables, flat, shown
from ._cracks import Fit, Prediction
from ._fleet import Assets, file_and_contents
from ._lifetimes import Backend
from ._measurements import DateOrder, Measurements, name_and_contents
from ._outlook import ModelFit, Outlook, Outlooks
from ._progress import Progress
from ._results import Estimate, estimate_of
from ._run import run
from ._study import Overrides, Path, StudyLike

JumpModel: TypeAlias = Literal["by-length", "exponential"]
Updating: TypeAlias = Literal["bayesian", "forced-jump"]
DecimalMark: TypeAlias = Literal["point", "comma"]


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


_Keywords = ParamSpec("_Keywords")


class _Fits(Protocol[_Keywords]):
    @overload
    def __call__(self, *args: Any, study: StudyLike, **kwargs: Any) -> ModelFit: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *args: _Keywords.args, **kwargs: _Keywords.kwargs) -> Fit: ...


class _Predicts(Protocol[_Keywords]):
    @overload
    def __call__(self, *args: Any, each: Literal[True] | Assets, **kwargs: Any) -> Outlooks: ...
    @overload
    def __call__(self, *args: _Keywords.args, **kwargs: _Keywords.kwargs) -> Prediction: ...


def _fits(function: Callable[_Keywords, Fit | ModelFit]) -> _Fits[_Keywords]:
    """Tells a type checker that the function gives a ModelFit only if it is given a study."""
    return cast("_Fits[_Keywords]", function)


def _predicts(function: Callable[_Keywords, Outlook | Outlooks]) -> _Predicts[_Keywords]:
    """The same for `each`. Only the crack model's Outlook is a Prediction, with a bundle."""
    return cast("_Predicts[_Keywords]", function)


@_fits
def fit(
    measurements: Measurements,
    *,
    study: StudyLike | None = None,
    set: Overrides | None = None,
    stress_range: float | None = None,
    width: float | None = None,
    model: JumpModel | None = None,
    modes: int | None = None,
    initial_length: float | None = None,
    critical_length: float | None = None,
    seed: int | None = None,
    columns: str | None = None,
    length_unit: str | None = None,
    cycle_unit: str | None = None,
    time_unit: str | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    origin: str | None = None,
    date_order: DateOrder | None = None,
    threads: int | None = None,
    output: Path | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Fit | ModelFit:
    """Fits the study, or else the crack model, to a table or to (times, readings) by specimen."""
    name, held = name_and_contents(measurements)
    view, document, _ = run("fit", locals() | {"data": name}, **held)
    if study is not None:
        return shown(ModelFit(document, view.study_text()), view)
    result = Fit(document, view.study_text())
    shown(result.simulation, view.parts()[0])
    return shown(result, view)


@_predicts
def predict(
    study: StudyLike,
    inspections: Measurements,
    *,
    specimen: str | None = None,
    each: bool | Assets = False,
    paths: float | None = None,
    backend: Backend | None = None,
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
    time_unit: str | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    origin: str | None = None,
    date_order: DateOrder | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    bundle: Path | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Outlook | Outlooks:
    """Predicts a life from a table, or from (times, readings). `each` may list the assets."""
    keywords = dict(locals())
    keywords["inspections"], held = name_and_contents(inspections)
    keywords["each"], assets = (
        (each or None, {}) if isinstance(each, bool) else file_and_contents(each)
    )
    view, document, _ = run("predict", keywords, **held, **assets)
    if each is not False:
        return shown(Outlooks(document), view)
    entry = document["results"][0]
    return shown(Prediction(entry) if "bundle" in entry else Outlook(entry), view)


def crossvalidate(
    measurements: Measurements,
    *,
    study: StudyLike | None = None,
    set: Overrides | None = None,
    stress_range: float | None = None,
    width: float | None = None,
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
    time_unit: str | None = None,
    decimal_mark: DecimalMark | None = None,
    sheet: str | None = None,
    origin: str | None = None,
    date_order: DateOrder | None = None,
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
