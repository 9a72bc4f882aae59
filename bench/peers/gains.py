"""What the methods on populations gain over plain Monte Carlo, as tables in Markdown.

The ring disk and CP7 need their tables in PATINA_DATA_DIR, and are left out without them.
"""

import json
import math
import os
import shutil
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
ROUNDS, PATHS = 25, 1 << 22

Result = dict[str, Any]


class Problem(NamedTuple):
    name: str
    study: str
    settings: list[str]
    truth: float


def poisson(count: int, mean: float) -> float:
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1))


def shocks_reach(strength: float) -> float:
    return sum(poisson(n, 10) * poisson(k, strength) for n in range(200) for k in range(n))


# The room's value is by splitting, to 0.3%. CP7's flights are discrete in its reference.
PROBLEMS = [
    Problem("Four units all down", "four-units", [], 3.48156e-9),
    Problem(
        "Three of four down",
        "four-units",
        ["model.failure=sum(unit.down) >= 3", "output.horizon=1e4", "output.times=[1e4]"],
        1.19222e-5,
    ),
    Problem("The room with three heaters", "heated-room", [], 1.327e-5),
    Problem("The ring disk", "ring-disk", ["model.parameters.rings=1e6"], 1.8066e-5),
    Problem("CP7 at flight 4,615", "cp7", ["output.times=[4615]", "output.horizon=4615"], 2.064e-8),
    Problem("Shocks that add up", "shocks", [], shocks_reach(50)),
    Problem(
        "Shocks, or three faults",
        "shocks",
        ["model.parameters.strength=40", "model.parameters.fault_rate=0.002"],
        1 - (1 - shocks_reach(40)) * sum(poisson(k, 0.02) for k in range(3)),
    ),
]


def simulate(study: Path, seed: int, *flags: str) -> Result:
    words = [str(ROOT / "build/patina"), "simulate", str(study), "--json", "--seed", str(seed)]
    done = subprocess.run([*words, "--backend", "cpu", *flags], capture_output=True, check=False)
    result: Result = json.loads(done.stdout)["results"][0]
    return result


def solve(folder: Path, problem: Problem, flags: str, seed: int) -> Result:
    settings = [word for setting in problem.settings for word in ("--set", setting)]
    return simulate(folder / f"{problem.study}.toml", seed, *settings, *flags.split())


def cost(runs: list[Result], time: int | None) -> float:
    """The squared error of the mean life, or of the probability at a time, times the seconds."""
    estimates = [
        run["mean_exit_time"] if time is None else run["failure_probability"][time] for run in runs
    ]
    variance = statistics.mean(estimate["error"] ** 2 for estimate in estimates)
    return float(variance * statistics.median(run["seconds"] for run in runs))


def array_row(example: str) -> bool:
    study, paths = (
        ROOT / f"examples/{example}.toml",
        f"--paths={PATHS // (8 if example == 'tank' else 1)}",
    )
    pairs = [
        (simulate(study, seed, paths), simulate(study, seed, paths, "--method=array-rqmc"))
        for seed in range(1, ROUNDS + 1)
    ]
    plain, array = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    times = [
        i for i, point in enumerate(plain[0]["failure_probability"]) if 0.1 < point["value"] < 0.9
    ]
    mean, *curve = (cost(plain, time) / cost(array, time) for time in [None, *times])
    slower = statistics.median(b["seconds"] / a["seconds"] for a, b in pairs)
    print(
        f"| `{example}` | {slower:.1f} | {mean:.3g} | {min(curve):.2g} to {max(curve):.2g} |",
        flush=True,
    )
    return not example.startswith("corrosion") or (mean >= 100 and min(curve) >= 10)


def rare_row(folder: Path, problem: Problem, yardstick: float) -> bool:
    runs = [solve(folder, problem, "--method auto --target-error 0.02", seed) for seed in (1, 2, 3)]
    point, share = (
        runs[0]["failure_probability"][-1],
        statistics.median(run["seconds"] for run in runs) / yardstick,
    )
    found = f"{point['value']:.4g} ± {point['error']:.2g}"
    print(f"| {problem.name} | {problem.truth:.4g} | {found} | {share:.2f} |", flush=True)
    return bool(share <= 1 and abs(point["value"] - problem.truth) < 4.5 * point["error"])


def coverage_row(folder: Path, problem: Problem, seeds: int) -> bool:
    shares = []
    for method in ("splitting", "importance"):
        run = partial(solve, folder, problem, f"--method {method} --target-error 0.05 --threads 1")
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            points = [one["failure_probability"][-1] for one in pool.map(run, range(1, seeds + 1))]
        shares.append(
            100 * statistics.mean(one["lower"] <= problem.truth <= one["upper"] for one in points)
        )
    print(f"| {problem.name} | {shares[0]:.1f} | {shares[1]:.1f} |", flush=True)
    return all(92 <= share <= 98 for share in shares)


def main(folder: Path) -> int:
    tables = list(Path(os.environ.get("PATINA_DATA_DIR", folder)).glob("*.csv"))
    for file in [
        *(ROOT / "tests/data/benchmarks").glob("*.toml"),
        ROOT / "examples/heated-room.toml",
        *tables,
    ]:
        shutil.copy(file, folder)
    problems = [one for one in PROBLEMS if tables or one.study not in ("ring-disk", "cp7")]
    if len(sys.argv) > 1:
        print("| Problem | `splitting` | `importance` |\n| --- | --- | --- |")
        met = [coverage_row(folder, problem, int(sys.argv[1])) for problem in problems]
        return int(not all(met))
    print("| Example | Time over plain paths' | Gain on the mean life | On probabilities |")
    print("| --- | --- | --- | --- |")
    met = [array_row(example) for example in ("corrosion", "corrosion-formulas", "crack", "tank")]
    yardstick = simulate(ROOT / "examples/corrosion.toml", 1, "--paths=1e8")["seconds"]
    print(f"\n| Problem | Reference | Patina | Time over 1e8 corrosion paths', {yardstick:.1f} s |")
    print("| --- | --- | --- | --- |")
    met += [rare_row(folder, problem, yardstick) for problem in problems]
    return int(not all(met))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
