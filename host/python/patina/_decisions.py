"""The best values of parameters, and the inputs that matter most."""

from collections.abc import Mapping

from ._answer import Answer, Json, Tables, flat, shown, summary_of
from ._core import InputError
from ._lifetimes import Backend
from ._progress import Progress
from ._results import Estimate, estimate_of
from ._run import run
from ._study import Overrides, Path, StudyLike


class Optimum(Answer):
    """The best values, with their objective and their risk on fresh paths."""

    def __init__(self, entry: Json) -> None:
        self.json: Json = entry
        self.optimum: dict[str, float] = entry["optimum"]
        self.objective = estimate_of(entry["objective"])
        self.risk = estimate_of(entry["risk"])
        self.feasible: bool = entry["feasible"]
        self.on_bound: list[str] = entry["on_bound"]

    def _tables(self) -> Tables:
        profiles = self.json["profiles"].items()
        rows = [{"key": key} | flat(one) for key, points in profiles for one in points]
        return {"profiles": rows, "summary": summary_of(self.json)}

    def __repr__(self) -> str:
        return f"<Optimum at {self.optimum}, of {self.objective}>"


class Sensitivity(Answer):
    """Sobol's indices by input, the largest total first."""

    def __init__(self, entry: Json) -> None:
        self.json: Json = entry
        indices = entry["indices"].items()
        self.first: dict[str, Estimate] = {name: estimate_of(one["first"]) for name, one in indices}
        self.total: dict[str, Estimate] = {name: estimate_of(one["total"]) for name, one in indices}
        self.converged: bool = entry["converged"]

    def _tables(self) -> Tables:
        rows = [{"input": name} | flat(one) for name, one in self.json["indices"].items()]
        return {"indices": rows, "summary": summary_of(self.json)}

    def __repr__(self) -> str:
        return f"<Sensitivity to {', '.join(self.first)}>"


def optimize(
    study: StudyLike,
    *,
    vary: Mapping[str, tuple[float, float]],
    minimize: str,
    risk: float | None = None,
    paths: float | None = None,
    seed: int | None = None,
    backend: Backend | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Optimum:
    """Searches the ranges for the least mean of a variable at the last time."""
    keywords = dict(locals())
    try:
        keywords["vary"] = [f"{key}={low}:{high}" for key, (low, high) in vary.items()]
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError('vary: give ranges by key, as in {"interval": (1, 10)}.') from error
    view, document, _ = run("optimize", keywords)
    return shown(Optimum(document["results"][0]), view)


def sensitivity(
    study: StudyLike,
    *,
    failure_by: float | None = None,
    paths: float | None = None,
    target_error: float | None = None,
    seed: int | None = None,
    backend: Backend | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Sensitivity:
    """Of the exit time, of a limit state's g at the last time, or of failure by a date."""
    view, document, _ = run("sensitivity", locals())
    return shown(Sensitivity(document["results"][0]), view)
