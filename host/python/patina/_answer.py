"""What every result can do: show itself, and give a table, a plot or a report."""

import importlib
import json
import pathlib
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from . import _core, _plot
from ._core import InputError
from ._study import Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

Json: TypeAlias = dict[str, Any]
Tables: TypeAlias = dict[str, list[Json]]
"""Rows, by the table's name. The first has those of the program's --csv."""


def flat(entry: Json, value: str = "value") -> Json:
    """A row of its numbers and words. An estimate takes two columns, and lists are left out."""
    row: Json = {}
    for key, item in entry.items():
        if isinstance(item, dict) and "value" in item:
            row[key], row[f"{key}_error"] = item["value"], item.get("error")
        elif not isinstance(item, dict | list):
            row[value if key == "value" else key] = item
    return row


def summary_of(entry: Json) -> list[Json]:
    """One row, with the estimates first."""
    return [
        flat({key: item for key, item in entry.items() if isinstance(item, dict)}) | flat(entry)
    ]


def joined(column: str, labelled: Iterable[tuple[object, Tables]]) -> Tables:
    """The tables of several results, with a first column that tells them apart."""
    whole: Tables = {}
    for label, tables in labelled:
        for name, rows in tables.items():
            whole.setdefault(name, []).extend({column: label} | row for row in rows)
    return whole


def _optional(module: str, method: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise ImportError(f"{method} needs {package}. Run: pip install {package}") from error


class _Rendered:
    """Stands for the library's own answer, which cannot be pickled."""

    def __init__(self, view: _core.Answer) -> None:
        self._text, self._fragment = view.text(), view.fragment()
        self._figures, self._report = view.figures(), view.report()

    def text(self) -> str:
        return self._text

    def fragment(self) -> str:
        return self._fragment

    def figures(self) -> str:
        return self._figures

    def save_report(self, file: Path) -> None:
        pathlib.Path(file).write_text(self._report, encoding="utf-8")


class Answer:
    """`print` gives the program's tables, and a notebook adds their plots."""

    _view: _core.Answer | _Rendered | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # IPython would prefer a subclass's own __repr__ to an inherited _repr_pretty_.
        setattr(cls, "_repr_pretty_", Answer._repr_pretty_)  # noqa: B010

    def _tables(self) -> Tables:
        raise NotImplementedError

    def _whole_view(self) -> _core.Answer | _Rendered:
        if self._view is None:
            raise InputError("this result has only its numbers. Run it again, for its figures.")
        return self._view

    def to_dataframe(self, table: str | None = None) -> "DataFrame":
        """The rows of the program's --csv, or another table by its name. Needs pandas."""
        tables = self._tables()
        if table is not None and table not in tables:
            raise InputError(f"no table is called {table!r}. Take one of {', '.join(tables)}.")
        rows = tables[table or next(iter(tables))]
        frame: DataFrame = _optional("pandas", "to_dataframe").DataFrame(rows)
        return frame.astype({key: float for key in frame if frame[key].isna().all()})

    def plot(self, figure: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """The first figure of its report, or another by its title. Needs matplotlib."""
        figures = json.loads(self._whole_view().figures())
        chosen = [one for one in figures if figure in (None, one["title"])]
        if not chosen:
            titles = ", ".join(repr(one["title"]) for one in figures) or "none"
            raise InputError(f"there is no such figure. This result has {titles}.")
        if ax is None:
            ax = _optional("matplotlib.pyplot", "plot").subplots()[1]
        _plot.draw(chosen[0], ax)
        return ax

    def save_report(self, file: Path) -> None:
        """Writes the page of the keyword `report`, without running anything again."""
        self._whole_view().save_report(file)

    def __str__(self) -> str:
        return repr(self) if self._view is None else self._view.text().rstrip("\n")

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str | None:
        return None if self._view is None else self._view.fragment()

    def __getstate__(self) -> dict[str, Any]:
        if isinstance(self._view, _core.Answer):
            return self.__dict__ | {"_view": _Rendered(self._view)}
        return self.__dict__


SomeAnswer = TypeVar("SomeAnswer", bound=Answer)


def shown(answer: SomeAnswer, view: _core.Answer) -> SomeAnswer:
    answer._view = view
    return answer
