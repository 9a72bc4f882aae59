"""Times the forward equation beside Monte Carlo on all cores, and prints tables in Markdown."""

import json
import os
import statistics
import sys
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 3
PATHS = 5_000_000
STANDARD_ERRORS = 2.43  # which are as sure as the solver's error: 98.5%
CURVE_LEEWAY = 5  # a curve is held to this times the tolerance


def run(command: str, example: str, *flags: str) -> dict[str, Any]:
    """The result, with the `megabytes` that the program held at most."""
    words = [str(ROOT / "build/patina"), command, str(ROOT / f"examples/{example}.toml"), "--json"]
    with Popen([*words, *flags], stdout=PIPE, stderr=DEVNULL) as program:
        assert program.stdout
        result: dict[str, Any] = json.load(program.stdout)["results"][0]
        result["megabytes"] = os.wait4(program.pid, 0)[2].ru_maxrss / 1e3
    return result


def solve(example: str, tolerance: float) -> dict[str, Any]:
    return run("solve", example, "--method", "pde", "--tolerance", str(tolerance))


def simulate(example: str) -> dict[str, Any]:
    return run("simulate", example, "--backend", "cpu", "--paths", str(PATHS))


def tolerance_met(result: dict[str, Any]) -> float:
    """The least that the errors of its mean, its curve and its failure modes would meet."""
    mean, modes = result["mean_exit_time"], result["failure_modes"].values()
    errors = [point["error"] / CURVE_LEEWAY for point in result["failure_probability"]]
    errors += [share["error"] for share in modes if len(modes) > 1]
    return float(max(mean["error"] / mean["value"], *errors))


def error_rows(example: str) -> None:
    """Monte Carlo's time is scaled from the error that it reached."""
    sampled = simulate(example)
    for tolerance in (1e-2, 1e-3, 1e-4):
        solved = solve(example, tolerance)
        theirs = sampled["seconds"] * (STANDARD_ERRORS * tolerance_met(sampled) / tolerance) ** 2
        print(
            f"| `{example}` | {tolerance:g} | {tolerance_met(solved):.1e} "
            f"| {solved['seconds']:.3g} | {solved['megabytes']:.0f} | {theirs:.2g} |",
            flush=True,
        )


def tank_ratio() -> float:
    ratios = []
    for _ in range(ROUNDS):
        solved = solve("tank", 1e-3)
        assert tolerance_met(solved) <= 1e-3
        ratios.append(solved["seconds"] / simulate("tank")["seconds"])
    return float(statistics.median(ratios))


def main() -> int:
    print("| Example | Tolerance | Reached | PDE (s) | Memory (MB) | Monte Carlo (s) |")
    print("| --- | --- | --- | --- | --- | --- |")
    for example in ("tank", "corrosion-formulas", "inspected-crack"):
        error_rows(example)
    ratio = tank_ratio()
    print(f"\nThe tank's modes to 1e-3 take {ratio:.2f} of the time of {PATHS:,} paths.")
    return int(ratio > 1)


if __name__ == "__main__":
    sys.exit(main())
