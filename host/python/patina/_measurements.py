"""Measurements: a file, arrays or a DataFrame."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, Union

import numpy as np
from numpy.typing import ArrayLike

from ._core import InputError
from ._study import Path

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
else:
    DataFrame = Any  # so that the hints resolve without pandas

DateOrder: TypeAlias = Literal["dmy", "mdy"]
Readings: TypeAlias = tuple[ArrayLike, ArrayLike]
"""The times and the readings; for the crack model, in cycles and in mm."""
Measurements: TypeAlias = Union[Path, Readings, Mapping[str, Readings], DataFrame]  # noqa: UP007


def table_text(frame: Any) -> str:
    """An index is a column if it has a name, or is more than the rows' numbers."""
    if frame.ndim == 1:
        frame = frame.to_frame()
    has_headings = list(frame.columns) != list(range(len(frame.columns)))
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([" ".join(map(str, parts)) for parts in frame.columns], axis=1)
    has_index = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    text: str = frame.to_csv(index=has_index, header=has_headings or any(frame.index.names))
    return text.replace("\r\n", "\n")


def _specimens(given: Any) -> list[tuple[str, list[list[float]]]]:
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


def name_and_contents(given: Measurements) -> tuple[Path, dict[str, object]]:
    """What a command line would call them; and what `run` holds of them, unless they are a file."""
    if isinstance(given, str | PathLike):
        return given, {}
    contents = table_text(given) if hasattr(given, "to_csv") else _specimens(given)
    return "TABLE", {"measurements": contents}
