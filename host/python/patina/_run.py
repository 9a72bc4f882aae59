"""Runs a command, from the keywords of its function."""

import json
import warnings
from collections.abc import Mapping
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._answer import Json
from ._core import InputError
from ._progress import showing
from ._results import Array, PatinaWarning
from ._study import Study
from ._sweep import assignment_of


class Run(NamedTuple):
    view: _core.Answer
    document: Json
    exit_times: Array | None


def warn(texts: list[str], callers_back: int) -> None:
    for text in texts:
        warnings.warn(text, PatinaWarning, stacklevel=callers_back + 1)


def warnings_of(document: Json) -> list[str]:
    found: list[str] = list(document.get("warnings", []))
    for one in [] if "fleet" in document else document.get("results", []):
        at = f"{document['sweep']['key']}={one['sweep_value']}: " if "sweep" in document else ""
        found += [f"{at}{one['method']}: {warning}" for warning in one.get("warnings", [])]
    return found


def run(command: str, given: Mapping[str, Any], **held: object) -> Run:
    """`held` are inputs in memory. Warnings go to the caller's caller."""
    keywords = dict(given)
    study, overrides = keywords.pop("study", None), keywords.pop("set", None)
    if overrides and study is None:
        raise InputError("set changes a study. Give one.")
    if study is not None or ("study" in given and "data" not in given):
        study = study if isinstance(study, Study) and not overrides else Study(study, overrides)
        held["study"] = study._checked
    if keywords.get("sweep") is not None:
        keywords["sweep"] = assignment_of(keywords["sweep"])
    keeps_times = False
    if not isinstance(keywords.get("exit_times"), str | PathLike):
        keeps_times = bool(keywords.pop("exit_times", False))
    if keeps_times and keywords.get("sweep") is not None:
        raise InputError("exit_times cannot go with sweep. Leave one out.")

    with showing(keywords.pop("progress", False)) as show:
        view, failures, times = _core.run(command, keywords, held, keeps_times, show)
    if keywords.get("json"):
        print(view.json())
    document: Json = json.loads(view.json())
    warn(failures + warnings_of(document), 3)
    return Run(view, document, np.frombuffer(times) if keeps_times else None)
