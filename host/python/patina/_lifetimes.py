"""simulate, solve and compare."""

from json import loads
from typing import Literal, TypeAlias

from . import _core
from ._answer import Answer, Json, Tables, joined, shown
from ._fleet import Assets, Fleet, file_and_contents, simulates
from ._measurements import DateOrder
from ._progress import Progress
from ._results import Array, Result, column_of, result_of
from ._run import run
from ._study import Overrides, Path, StudyLike
from ._sweep import Sweep, Swept, one_or_sweep, sweeps

Backend: TypeAlias = Literal["auto", "cuda", "cpu"]
Precision: TypeAlias = Literal["auto", "single", "double"]
Search: TypeAlias = Literal["host", "cuda"]
Verdict: TypeAlias = Literal["agree", "disagree", "incomplete", "inconclusive"]
Sampling: TypeAlias = Literal[
    "monte-carlo",
    "sobol",
    "stratified",
    "array-rqmc",
    "importance",
    "directional",
    "subset",
    "splitting",
    "auto",
]
Solver: TypeAlias = Literal[
    "pde", "quantization", "cornell", "form", "sorm", "response-surface", "phi2", "phi2-classic"
]


class Comparison(Answer):
    """The results by method, and each of their differences beside what the errors allow."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        self.verdict: Verdict = document["verdict"]
        self.resolution: float | None = document["resolution"]
        self.independent: bool = document.get("independent", True)
        self.results: dict[str, Result] = {
            entry["method"]: Result(entry) for entry in document["results"]
        }
        self.differences: Array = column_of(document["differences"], "difference")
        self.allowed: Array = column_of(document["differences"], "allowed")

    def _tables(self) -> Tables:
        tables = joined("method", ((name, one._tables()) for name, one in self.results.items()))
        return tables | {"differences": self.json["differences"], "gaps": self.json.get("gaps", [])}

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.results)}: {self.verdict}>"


def _comparison_of(view: _core.Answer, exit_times: Array | None) -> Comparison:
    comparison = Comparison(loads(view.json()))
    results = list(comparison.results.values())
    for result, part in zip(results, view.parts(), strict=True):
        shown(result, part)
    results[0].exit_times = exit_times
    return shown(comparison, view)


@simulates
def simulate(
    study: StudyLike,
    *,
    method: Sampling | None = None,
    paths: float | None = None,
    target_error: float | None = None,
    seed: int | None = None,
    first_path: int | None = None,
    backend: Backend | None = None,
    precision: Precision | None = None,
    gpu: int | None = None,
    batch: int | None = None,
    simd: str | None = None,
    checkpoint: Path | None = None,
    exit_times: bool | Path = False,
    trajectories: Path | None = None,
    trajectory_count: int | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    sweep: Swept | None = None,
    each: Assets | None = None,
    decimal_mark: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Result | Sweep[Result] | Fleet:
    """Simulates the study's lifetimes. `exit_times=True` keeps that of every path."""
    keywords = dict(locals())
    keywords["each"], held = (None, {}) if each is None else file_and_contents(each)
    view, document, times = run("simulate", keywords, **held)
    if each is not None:
        return shown(Fleet(document), view)
    return one_or_sweep(view, document, lambda one: result_of(one, times))


@sweeps
def solve(
    study: StudyLike,
    method: Solver = "pde",
    *,
    tolerance: float | None = None,
    points: int | None = None,
    search: Search | None = None,
    seed: int | None = None,
    max_iterations: int | None = None,
    starts: int | None = None,
    time_step: float | None = None,
    remaining_life: Path | None = None,
    vtk: Path | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    sweep: Swept | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Result | Sweep[Result]:
    """Solves the study with a reference solver, or approximates a limit state."""
    view, document, _ = run("solve", locals())
    return one_or_sweep(view, document, result_of)


@sweeps
def compare(
    study: StudyLike,
    *,
    against: Path | None = None,
    decimal_mark: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    origin: str | None = None,
    date_order: DateOrder | None = None,
    method: Sampling | None = None,
    paths: float | None = None,
    target_error: float | None = None,
    seed: int | None = None,
    backend: Backend | None = None,
    precision: Precision | None = None,
    gpu: int | None = None,
    first_path: int | None = None,
    batch: int | None = None,
    simd: str | None = None,
    checkpoint: Path | None = None,
    tolerance: float | None = None,
    points: int | None = None,
    search: Search | None = None,
    max_iterations: int | None = None,
    starts: int | None = None,
    time_step: float | None = None,
    exit_times: bool | Path = False,
    trajectories: Path | None = None,
    trajectory_count: int | None = None,
    remaining_life: Path | None = None,
    vtk: Path | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    sweep: Swept | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Comparison | Sweep[Comparison]:
    """Runs the methods that take the model, and judges their agreement."""
    view, document, times = run("compare", locals())
    return one_or_sweep(view, document, lambda one: _comparison_of(one, times))
