"""Running Patina, and laying its figures out in Markdown."""

import json
import math
import subprocess
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


class UnavailableError(Exception):
    """A table needs something that this machine lacks."""


def output_of(program: str, *words: str) -> str:
    done = subprocess.run(
        [ROOT / "build" / program, *words], cwd=ROOT / "examples", capture_output=True, text=True
    )
    if done.returncode != 0:
        raise RuntimeError(f"{program} {' '.join(words)}\n{done.stdout[-2000:]}{done.stderr}")
    return done.stdout


@cache
def document(line: str, *more: str) -> Any:
    return json.loads(output_of("patina", *line.split(), *more, "--json"))


def results(line: str, *more: str) -> Any:
    return document(line, *more)["results"]


def result(line: str, *more: str) -> Any:
    return results(line, *more)[0]


def curve(one: Any, key: str = "value") -> list[float]:
    return [point[key] for point in one["failure_probability"]]


def rows_of_test(name: str) -> list[str]:
    """What a validation test prints as rows of a table."""
    text = output_of("tests/validation_tests", f"--gtest_filter={name}")
    return [line.strip("| ") for line in text.splitlines() if line.startswith("| ")]


def shown(estimate: Any) -> str:
    """The error to two digits, and the value to the same place."""
    value, error = estimate["value"], estimate["error"]
    if not error:
        return f"{value:,.2f}" if value > 10 else f"{value:.6g}"
    if 0 < abs(value) < 1e-4:
        power = math.floor(math.log10(abs(value)))
        return f"({shown({'value': value / 10**power, 'error': error / 10**power})})e{power}"
    places = max(1 - math.floor(math.log10(error)), 0)
    return f"{value:,.{places}f} ± {error:,.{places}f}"


def row(label: object, cells: Iterable[object], form: str = "") -> str:
    return " | ".join([str(label), *(format(cell, form) for cell in cells)])


def table(heading: str, *rows: str) -> str:
    rule = " | ".join(["---"] * (heading.count("|") + 1))
    return "".join(f"| {line} |\n" for line in (heading, rule, *rows))


def largest_gap(values: Iterable[float], others: Iterable[float]) -> float:
    return max(abs(a - b) for a, b in zip(values, others, strict=True))
