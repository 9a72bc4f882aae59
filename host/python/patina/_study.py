"""A study, from a file or a dict."""

import json
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import InputError

Path: TypeAlias = str | PathLike[str]
Overrides: TypeAlias = Mapping[str, object]
_Recipe: TypeAlias = tuple[Path, bytes, list[tuple[str, str]]]
"""A study's name, its file's contents, and its overrides."""


def as_toml(value: object, key: str) -> str:
    """On one line and in the order given, which a correlation matrix follows."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, Mapping):
        entries = (f"{as_toml(str(k), key)} = {as_toml(v, f'{key}.{k}')}" for k, v in value.items())
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return "[" + ", ".join(as_toml(item, key) for item in value) + "]"
    raise InputError(f"{key}: {value!r} is not a number, text, a list or a dict.")


class Study:
    """A model and what is asked of it, checked. A dict has the keys of a study file.

    `set` overrides values, as in {"model.threshold": 0.25}.
    """

    def __init__(self, study: "StudyLike", set: Overrides | None = None) -> None:
        overrides = [(key, as_toml(value, key)) for key, value in (set or {}).items()]
        if isinstance(study, Study):
            source, data, earlier = study._recipe
            self.__setstate__((source, data, earlier + overrides))
        elif isinstance(study, Mapping):
            entries = {"format": 1, **study}.items()
            text = "\n".join(f"{as_toml(str(k), k)} = {as_toml(v, k)}" for k, v in entries)
            self.__setstate__(("study", text.encode(), overrides))
        elif isinstance(study, str | PathLike):
            self.__setstate__((study, _core.read_study_file(study), overrides))
        else:
            raise TypeError(f"a study is a path, a dict or a Study, and not {study!r}")

    def __getstate__(self) -> _Recipe:
        return self._recipe

    def __setstate__(self, recipe: _Recipe) -> None:
        self._recipe: _Recipe = recipe
        self._checked = _core.Study(*recipe)

    @classmethod
    def parse(cls, text: str, name: str = "study") -> "Study":
        """From the text of a study file, which messages call `name`."""
        study = cls.__new__(cls)
        study.__setstate__((name, text.encode(), []))
        return study

    @property
    def time_unit(self) -> str:
        return self._checked.time_unit

    @property
    def times(self) -> NDArray[np.float64]:
        """Where the failure probability is wanted."""
        return np.array(self._checked.times)


StudyLike: TypeAlias = Study | Path | Mapping[str, Any]


@overload
def example() -> list[str]: ...
@overload
def example(name: str, set: Overrides | None = None) -> Study: ...
def example(name: str | None = None, set: Overrides | None = None) -> Study | list[str]:
    """One of the studies that `patina example` lists; or with no name, their names."""
    studies = {key: text for key, text in _core.examples().items() if "." not in key}
    if name is None:
        return list(studies)
    if name not in studies:
        raise InputError(f"no example is called {name!r}. Take one of {', '.join(studies)}.")
    return Study(Study.parse(studies[name], name), set)
