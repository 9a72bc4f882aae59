"""One study, run for several values of a key."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Generic, ParamSpec, Protocol, TypeAlias, cast, overload

from . import _core
from ._answer import Answer, Json, SomeAnswer, Tables, joined, shown
from ._core import InputError
from ._results import Estimate, estimate_of
from ._study import as_toml

Swept: TypeAlias = Mapping[str, Iterable[object]] | str
"""A key with its values, as in {"model.threshold": [0.1, 0.2]}; or as --sweep takes them."""


def assignment_of(sweep: Swept) -> str:
    if isinstance(sweep, str):
        return sweep
    if isinstance(sweep, Mapping) and len(sweep) == 1:
        ((key, values),) = sweep.items()
        if isinstance(values, Iterable) and not isinstance(values, str | Mapping):
            texts = [as_toml(value, key) for value in values]
            if texts:
                return f"{key}={','.join(texts)}"
    raise InputError('sweep: give one key with its values, as in {"model.threshold": [0.1, 0.2]}.')


class Sweep(Answer, Generic[SomeAnswer]):
    """A sequence of results, one for each of `values`. A value whose run failed is left out."""

    def __init__(self, document: Json, runs: list[SomeAnswer]) -> None:
        self.json: Json = document
        self.key: str = document["sweep"]["key"]
        self.values: list[Any] = document["sweep"]["values"]
        self.runs: list[SomeAnswer] = runs
        self.verdict: str | None = document.get("verdict")
        """The worst, if methods were compared."""
        firsts = {one["sweep_value"]: one for one in reversed(document["results"])}
        self.changes_in_mean: list[Estimate] = [
            estimate_of(firsts[value].get("change_in_mean")) for value in self.values
        ]
        """From the first value's, by plain Monte Carlo, with the error of paired paths."""

    def _tables(self) -> Tables:
        return joined(self.key, zip(self.values, (run._tables() for run in self), strict=True))

    def __len__(self) -> int:
        return len(self.runs)

    def __getitem__(self, index: int) -> SomeAnswer:
        return self.runs[index]

    def __iter__(self) -> Iterator[SomeAnswer]:
        return iter(self.runs)

    def __repr__(self) -> str:
        return f"<Sweep of {self.key} over {self.values}>"


def one_or_sweep(
    view: _core.Answer, document: Json, make: Callable[[_core.Answer], SomeAnswer]
) -> SomeAnswer | Sweep[SomeAnswer]:
    if "sweep" not in document:
        return make(view)
    return shown(Sweep(document, [make(part) for part in view.parts()]), view)


_Keywords = ParamSpec("_Keywords")


class _Sweeps(Protocol[_Keywords, SomeAnswer]):
    @overload
    def __call__(self, *args: Any, sweep: Swept, **kwargs: Any) -> Sweep[SomeAnswer]: ...
    @overload
    def __call__(self, *args: _Keywords.args, **kwargs: _Keywords.kwargs) -> SomeAnswer: ...


def sweeps(
    function: Callable[_Keywords, SomeAnswer | Sweep[SomeAnswer]],
) -> _Sweeps[_Keywords, SomeAnswer]:
    """Tells a type checker that the function gives a Sweep only if it is given one."""
    return cast("_Sweeps[_Keywords, SomeAnswer]", function)
