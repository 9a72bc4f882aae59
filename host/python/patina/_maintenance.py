"""When to intervene, once or again and again."""

from collections.abc import Mapping
from json import loads
from typing import Literal, TypeAlias, cast

from . import _core
from ._answer import Answer, Json, Tables, flat, shown, summary_of
from ._lifetimes import Backend, Precision
from ._progress import Progress
from ._results import Array, Estimate, column_of, entry_of, estimate_of
from ._run import run, warn, warnings_of
from ._study import Overrides, Path, StudyLike
from ._sweep import Sweep, Swept, one_or_sweep, sweeps

State: TypeAlias = Mapping[str, str | float] | str
"""Just after a jump, as in {"environment": "sea", "loss": 0.17}; or as --state takes it."""


class _Ruled(Answer):
    def __init__(self, view: _core.Answer) -> None:
        self._view = self._with_rule = view
        self.json: Json = entry_of(view)
        self.converged: bool = self.json["converged"]

    def _advice(self, state: Mapping[str, str | float]) -> "Advice":
        document = loads(self._with_rule.advice(_as_words(state)))
        warn(warnings_of(document), 3)
        return Advice(document["results"][0])

    def save_rule(self, file: Path) -> None:
        """For `advise`."""
        self._with_rule.save_rule(file)


class Policy(_Ruled):
    """A rule for repeated actions, what it costs, and how often it acts and fails."""

    def __init__(self, view: _core.Answer) -> None:
        super().__init__(view)
        entry = self.json
        self.cost = estimate_of(entry["cost"])
        self.policy_cost = estimate_of(entry["policy_cost"])
        self.run_to_failure_cost = estimate_of(entry["run_to_failure_cost"])
        self.fixed_interval_cost = estimate_of(entry["fixed_interval_cost"])
        self.failures = estimate_of(entry["failures"])
        self.actions: dict[str, Estimate] = {
            name: estimate_of(count) for name, count in entry["actions"].items()
        }
        self.thresholds: list[Json] | None = entry["thresholds"]

    def advice(self, state: Mapping[str, str | float]) -> "Advice":
        """For the state just after a jump or an action."""
        return self._advice(state)

    def _tables(self) -> Tables:
        return {"summary": summary_of(self.json), "thresholds": self.thresholds or []}

    def __repr__(self) -> str:
        return f"<Policy that costs {self.policy_cost}>"


class Plan(_Ruled):
    """A rule for one intervention, what it earns, and the law of its date."""

    def __init__(self, view: _core.Answer) -> None:
        super().__init__(view)
        entry = self.json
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
        return self._advice(state).delay

    def _tables(self) -> Tables:
        dates = self.json["intervention_probability"]
        return {
            "curve": [flat(one, "intervention_probability") for one in dates],
            "summary": summary_of(self.json),
            "quantiles": [flat(one, "time") for one in self.json["intervention_quantiles"]],
        }

    def __repr__(self) -> str:
        return f"<Plan that earns {self.policy_value}>"


class Advice(Answer):
    """What to do unless the next jump comes first. Both are None to wait for it."""

    def __init__(self, entry: Json) -> None:
        self.json: Json = entry
        self.delay: float | None = entry["delay"]
        """To the intervention."""
        self.damage: float | None = entry["damage"]
        """By then."""
        self.action: str | None = entry.get("action")
        """Its name, if the study has actions."""

    def _tables(self) -> Tables:
        return {"summary": [{"delay": self.delay, "damage": self.damage}]}

    def __repr__(self) -> str:
        return f"<Advice: a delay of {self.delay}>"


def _as_words(state: Mapping[str, str | float]) -> dict[str, str]:
    return {str(name): str(value) for name, value in state.items()}


@sweeps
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
    grids: Path | None = None,
    save_grids: Path | None = None,
    save_rule: Path | None = None,
    threads: int | None = None,
    set: Overrides | None = None,
    sweep: Swept | None = None,
    csv: Path | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Plan | Sweep[Plan]:
    """Solves the study's problem of maintenance, and simulates the rule.

    With actions it gives a Policy, which a type checker must be told by isinstance.
    """
    view, document, _ = run("maintain", locals())
    if "policy_cost" in document["results"][0]:
        return cast("Plan", Policy(view))
    return one_or_sweep(view, document, Plan)


def advise(
    study: StudyLike,
    rule: Plan | Policy | Path,
    state: State,
    *,
    set: Overrides | None = None,
    report: Path | None = None,
    json: bool = False,
) -> Advice:
    """Applies a plan's rule, or a saved one, to an observed state."""
    keywords = dict(locals())
    held: dict[str, object] = {}
    if isinstance(rule, _Ruled):
        keywords["rule"], held["rule"] = "RULE", rule._with_rule
    if isinstance(state, Mapping):
        keywords["state"] = ",".join(f"{name}={value}" for name, value in state.items())
        held["state"] = _as_words(state)
    view, document, _ = run("advise", keywords, **held)
    return shown(Advice(document["results"][0]), view)
