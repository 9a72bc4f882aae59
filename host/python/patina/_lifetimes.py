"""simulate, solve and compare."""

from typing import Literal, TypeAlias

from . import _core
from ._results import Array, Json, Result, column_of, document_of
from ._study import Path, StudyLike, checked

Backend: TypeAlias = Literal["auto", "cuda", "cpu"]
Precision: TypeAlias = Literal["auto", "single", "double"]
Search: TypeAlias = Literal["host", "cuda"]
Verdict: TypeAlias = Literal["agree", "disagree", "incomplete", "inconclusive"]
Sampling: TypeAlias = Literal[
    "monte-carlo", "sobol", "stratified", "importance", "directional", "subset", "auto"
]
Solver: TypeAlias = Literal[
    "pde", "quantization", "cornell", "form", "sorm", "response-surface", "phi2", "phi2-classic"
]


class Comparison:
    """The results by method, and each of their differences beside what the errors allow."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        self.verdict: Verdict = document["verdict"]
        self.resolution: float | None = document["resolution"]
        self.results: dict[str, Result] = {
            entry["method"]: Result(entry) for entry in document["results"]
        }
        self.differences: Array = column_of(document["differences"], "difference")
        self.allowed: Array = column_of(document["differences"], "allowed")

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.results)}: {self.verdict}>"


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
    exit_times: bool = False,
    threads: int | None = None,
) -> Result:
    """Simulates the study's lifetimes. `exit_times` keeps that of every path."""
    text, times = _core.simulate(checked(study), exit_times, locals())
    return Result(document_of(text)["results"][0], times if exit_times else None)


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
    threads: int | None = None,
) -> Result:
    """Solves the study with a reference solver, or approximates a limit state."""
    return Result(document_of(_core.solve(checked(study), locals()))["results"][0])


def compare(
    study: StudyLike,
    *,
    against: Path | None = None,
    decimal_mark: Literal["point", "comma"] | None = None,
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
    threads: int | None = None,
) -> Comparison:
    """Runs the methods that take the model, and judges their agreement."""
    return Comparison(document_of(_core.compare(checked(study), locals())))
