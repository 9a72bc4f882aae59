"""Times Patina and its peers on one core, in interleaved rounds, and prints a table in Markdown."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path

from models import EXAMPLES, Run, corrosion, crack

BUILD = EXAMPLES.parent / "build"
ROUNDS = 5
Timed = Callable[[], tuple[Run, float]]


@dataclass(frozen=True)
class Contest:
    name: str
    truth: float
    wanted_error: float
    """Relative."""
    entrants: dict[str, Timed]
    """Patina comes first."""
    targets: dict[str, float]
    """For its speed over theirs."""


def timed(work: Callable[[], Run]) -> Timed:
    def run() -> tuple[Run, float]:
        start = time.perf_counter()
        return work(), time.perf_counter() - start

    return run


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def patina(study: Path, *options: str, of_mean: bool = False) -> Timed:
    """The whole of `simulate`, with its pilot, all its tallies and its estimates."""

    def run() -> tuple[Run, float]:
        flags = ["--json", "--backend", "cpu", "--threads", "1", *options]
        result = json.loads(output_of(BUILD / "patina", "simulate", study, *flags))["results"][0]
        found = result["mean_exit_time"] if of_mean else result["failure_probability"][-1]
        return Run(result["paths"], found["value"], found["error"]), result["seconds"]

    return run


def scalar(model: str, paths: int) -> Timed:
    def run() -> tuple[Run, float]:
        words = output_of(BUILD / "bench/patina_baseline", model, str(paths)).split()
        value, error, seconds = map(float, words)
        return Run(paths, value, error), seconds

    return run


def lifetime_contests() -> list[Contest]:
    numpy, numba, jax = (import_module(f"with_{name}") for name in ("numpy", "numba", "jax"))
    contests = []
    for name, model, paths, targets in (
        (
            "corrosion",
            corrosion(),
            1 << 20,
            {"Scalar C++": 20.0, "NumPy": 10, "Numba": 10, "JAX": 10},
        ),
        ("crack", crack(), 1 << 23, dict.fromkeys(("Scalar C++", "NumPy", "Numba", "JAX"), 1.0)),
    ):
        study = EXAMPLES / f"{name}.toml"
        solved = json.loads(
            output_of(BUILD / "patina", "solve", study, "--method", "pde", "--json")
        )
        entrants = {
            "Patina": patina(study, "--paths", str(8 * paths), of_mean=True),
            "Scalar C++": scalar(name, paths),
            "NumPy": timed(partial(getattr(numpy, name), model, paths)),
            "Numba": timed(partial(getattr(numba, name), model, paths)),
            "JAX": timed(partial(getattr(jax, name)(model), paths)),
        }
        truth = solved["results"][0]["mean_exit_time"]["value"]
        contests.append(Contest(f"Mean {name} life", truth, 1e-5, entrants, targets))
    return contests


def pipeline_contests(folder: Path) -> list[Contest]:
    """Both sides evaluate g at the one time."""
    openturns = import_module("with_openturns")
    text = (EXAMPLES / "pipeline.toml").read_text(encoding="utf-8").split("[output]")[0]
    for years in (15, 50):
        (folder / f"{years}.toml").write_text(text.replace("max(t -", f"max({years} -"), "utf-8")
    plain = {
        "Patina": patina(folder / "50.toml", "--paths", "3e7"),
        "OpenTURNS": timed(partial(openturns.monte_carlo, 50, 2_000_000)),
    }
    rare = {
        "Patina": patina(folder / "15.toml", "--method", "importance", "--target-error", "0.01"),
        "OpenTURNS": timed(partial(openturns.rare_event, 15, 0.01)),
    }
    return [
        Contest("Pipeline, 50 years", 0.0758697, 1e-3, plain, {"OpenTURNS": 15}),
        Contest("Pipeline, 15 years", 1.24609e-10, 0.01, rare, {"OpenTURNS": 1}),
    ]


def hold(contest: Contest) -> bool:
    """Prints its rows, and says whether all targets are met."""
    rounds = [{name: run() for name, run in contest.entrants.items()} for _ in range(ROUNDS + 1)]
    del rounds[0]  # it compiles, and warms up
    needs: dict[str, list[float]] = {name: [] for name in contest.entrants}
    for name, (run, seconds) in (entry for one in rounds for entry in one.items()):
        if abs(run.value - contest.truth) > 4.5 * run.error:
            raise ValueError(f"{contest.name}: {name} gives {run}, not {contest.truth}")
        needs[name].append(seconds * (run.error / run.value / contest.wanted_error) ** 2)

    all_met = True
    for name, own in needs.items():
        speed = statistics.median(one[name][0].paths / one[name][1] for one in rounds)
        ratio = statistics.median(a / b for a, b in zip(own, needs["Patina"], strict=True))
        target = contest.targets.get(name, 0)
        all_met = all_met and ratio >= target
        verdict = (
            f"{ratio:.3g} | {target:g}{', missed' if ratio < target else ''}" if target else "|"
        )
        label = f"{contest.name}, to {contest.wanted_error:g} " if name == "Patina" else ""
        print(f"| {label}| {name} | {speed / 1e6:.3g} | {statistics.median(own):.3g} | {verdict} |")
    return all_met


def main() -> int:
    # Before any peer is imported, since they size their pools of threads as they load.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    os.environ["JAX_PLATFORMS"] = "cpu"
    print(output_of(BUILD / "patina", "devices"))
    print("| Task | Program | Million paths a second | Seconds | Over Patina's | Target |")
    print("| --- " * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        met = [hold(contest) for contest in lifetime_contests() + pipeline_contests(Path(folder))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
