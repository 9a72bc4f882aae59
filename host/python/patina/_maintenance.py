"""The best time to intervene."""

from collections.abc import Mapping
from typing import Literal

from . import _core
from ._lifetimes import Backend, Precision
from ._results import Array, Json, column_of, document_of, estimate_of
from ._study import Path, StudyLike, checked


class Plan:
    """A rule, what it earns, and the law of its date."""

    def __init__(self, entry: Json, study: _core.Study, rule: _core.Rule) -> None:
        self._study, self._rule = study, rule
        self.json: Json = entry
        self.converged: bool = entry["converged"]
        self.value = estimate_of(entry["value"])
        self.policy_value = estimate_of(entry["policy_value"])
        self.gain_over_fixed_date = estimate_of(entry["gain_over_fixed_date"])
        self.failure_before_intervention = estimate_of(entry["failure_before_intervention"])
        self.latest_date = estimate_of(entry["latest_date"])
        dates = entry["intervention_probability"]
        self.times: Array = column_of(dates, "time")
        self.intervention_probability: Array = column_of(dates, "value")
        self.intervention_probability_error: Array = column_of(dates, "error")

    def delay(self, state: Mapping[str, str | float]) -> float | None:
        """To the intervention, from the state just after a jump; None to wait for the next."""
        words = {name: str(value) for name, value in state.items()}
        advice = document_of(_core.advise(self._study, self._rule, words))["results"][0]
        return None if advice["delay"] is None else float(advice["delay"])

    def save_rule(self, file: Path) -> None:
        """For `patina advise`."""
        self._rule.write(file)


def maintain(
    study: StudyLike,
    *,
    rule: Literal["flow", "projection"] | None = None,
    points: int | None = None,
    confidence: float | None = None,
    paths: float | None = None,
    target_error: float | None = None,
    seed: int | None = None,
    backend: Backend | None = None,
    precision: Precision | None = None,
    gpu: int | None = None,
    first_path: int | None = None,
    batch: int | None = None,
    simd: str | None = None,
    threads: int | None = None,
) -> Plan:
    """Solves the study's problem of maintenance, and simulates the rule."""
    problem = checked(study)
    text, solution = _core.maintain(problem, locals())
    return Plan(document_of(text)["results"][0], problem, solution)
