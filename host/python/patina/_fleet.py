"""One study, simulated for each row of a table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from csv import writer
from io import StringIO
from os import PathLike
from typing import Any, ParamSpec, Protocol, TypeAlias, Union, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from ._answer import Answer, Json, Tables
from ._core import InputError
from ._measurements import DataFrame, table_text
from ._results import Array, Result, column_of
from ._study import Path
from ._sweep import Sweep, Swept

Assets: TypeAlias = Union[Path, Mapping[str, ArrayLike | Sequence[object]], DataFrame]  # noqa: UP007
"""A file, a DataFrame, or columns by their headings."""


def file_and_contents(given: Assets) -> tuple[Path, dict[str, object]]:
    """What a command line would call them; and what `run` holds of them, unless they are a file."""
    if isinstance(given, str | PathLike):
        return given, {}
    if hasattr(given, "to_csv"):
        return "TABLE", {"assets": table_text(given)}
    text = StringIO()
    try:
        rows = zip(*cast("Mapping[str, Any]", given).values(), strict=True)
        writer(text, lineterminator="\n").writerows([given.keys(), *rows])
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            'each: give a file, a DataFrame, or columns of one length, as in {"wall": [9, 11]}.'
        ) from error
    return "TABLE", {"assets": text.getvalue()}


class Fleet(Answer):
    """A sequence of results, one for each row. A row that went wrong has NaN for its estimates."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        whole = document["fleet"]
        self.converged: bool = whole["converged"]
        self.times: Array = np.array(document["study"]["output"]["times"], dtype=np.float64)
        self.expected_failures: Array = column_of(whole["expected_failures"], "value")
        self.expected_failures_error: Array = column_of(whole["expected_failures"], "error")
        self.any_failure: Array = column_of(whole["any_failure"], "value")
        self.any_failure_error: Array = column_of(whole["any_failure"], "error")
        self.failure_probability: Array = self._by_row_and_time("value")
        """By row, and then by time."""
        self.failure_probability_error: Array = self._by_row_and_time("error")
        self.errors: dict[int, str] = {
            one["row"]: one["error"] for one in document["results"] if "error" in one
        }
        """What went wrong, by row."""
        order = np.lexsort(-self.failure_probability.T)
        self.rows_by_risk: list[int] = [int(row) for row in order if row not in self.errors]
        """The likeliest to fail by the last time comes first."""

    def _by_row_and_time(self, key: str) -> Array:
        values = np.full((len(self), len(self.times)), np.nan)
        for one in self.json["results"]:
            if one["failure_probability"]:
                values[one["row"]] = column_of(one["failure_probability"], key)
        return values

    def _tables(self) -> Tables:
        whole: Tables = {}
        for one in self:
            cells = one.json["carried"] | one.json["set"]
            for name, rows in one._tables().items():
                whole.setdefault(name, []).extend(
                    {"row": one.json["row"]}
                    | {f"asset.{k}" if k in row or k == "row" else k: v for k, v in cells.items()}
                    | row
                    for row in rows
                )
        return whole | {
            key: self.json["fleet"][key] for key in ("expected_failures", "any_failure")
        }

    def __len__(self) -> int:
        return len(self.json["results"])

    def __getitem__(self, row: int) -> Result:
        return Result(self.json["results"][row])

    def __iter__(self) -> Iterator[Result]:
        return (self[row] for row in range(len(self)))

    def __repr__(self) -> str:
        return f"<Fleet of {len(self)} rows at {len(self.times)} times>"


_Keywords = ParamSpec("_Keywords")


class _Simulates(Protocol[_Keywords]):
    @overload
    def __call__(self, *args: Any, each: Assets, **kwargs: Any) -> Fleet: ...
    @overload
    def __call__(self, *args: Any, sweep: Swept, **kwargs: Any) -> Sweep[Result]: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, *args: _Keywords.args, **kwargs: _Keywords.kwargs) -> Result: ...


def simulates(
    function: Callable[_Keywords, Result | Sweep[Result] | Fleet],
) -> _Simulates[_Keywords]:
    """Tells a type checker that the function gives a Fleet or a Sweep only if it is given one."""
    return cast("_Simulates[_Keywords]", function)
