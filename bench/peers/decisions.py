"""Times the commands that decide, and prints tables in Markdown."""

import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openturns as ot
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

ROOT = Path(__file__).resolve().parents[2]
SEEDS, ROUNDS, ERROR, LEAST_LEAD, MOST_RATIO = 10, 3, 1e-4, 10, 5
REPLICATES = 32
Indices = Callable[[int, int], list[float]]

G = "sin(x1) + 7 * sin(x2)^2 + 0.1 * x3^4 * sin(x1)"
NAMES = ["x1", "x2", "x3"]
STUDIES = ROOT / "tests" / "data" / "benchmarks"
ONE, TWO, BOTH = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
INDICES = np.array([ONE, TWO, 0, ONE + BOTH, TWO, BOTH]) / (ONE + TWO + BOTH)

MAINTAINED = {
    "Age replacement": ROOT / "examples" / "age-replacement.toml",
    "Shocks": STUDIES / "patching.toml",
    "Breakers": STUDIES / "breakers.toml",
}


def patina(*words: str | Path) -> Any:
    line = [ROOT / "build" / "patina", *words, "--json"]
    return json.loads(subprocess.run(line, check=True, capture_output=True).stdout)["results"][0]


def by_patina(points: int, seed: int) -> list[float]:
    flags = f"--paths {5 * points} --seed {seed} --threads 1".split()
    indices = patina("sensitivity", STUDIES / "ishigami.toml", *flags)["indices"]
    return [indices[x][kind]["value"] for kind in ("first", "total") for x in NAMES]


def by_salib(points: int, seed: int) -> list[float]:
    problem = {"num_vars": 3, "names": NAMES, "bounds": [[-math.pi, math.pi]] * 3}
    x = sampling.sample(problem, points, calc_second_order=False, seed=seed).T
    values = np.sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * np.sin(x[1]) ** 2
    found = analysis.analyze(problem, values, calc_second_order=False, num_resamples=32)
    return [*found["S1"], *found["ST"]]


def by_openturns(points: int, seed: int) -> list[float]:
    ot.RandomGenerator.SetSeed(seed)
    law = ot.JointDistribution([ot.Uniform(-math.pi, math.pi)] * 3)
    even = ot.LowDiscrepancyExperiment(ot.SobolSequence(), law, points)
    even.setRandomize(True)
    design = ot.SobolIndicesExperiment(even, False).generate()
    found = ot.JansenSensitivityAlgorithm(design, ot.SymbolicFunction(NAMES, [G])(design), points)
    return [*found.getFirstOrderIndices(), *found.getTotalOrderIndices()]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    found = work()
    return time.perf_counter() - start, found


def replicated(indices: Indices, points: int, seed: int) -> list[float]:
    """Patina's own design, whose spread gives the error."""
    runs = [indices(points // REPLICATES, REPLICATES * seed + i) for i in range(REPLICATES)]
    return list(np.mean(runs, axis=0))


def seconds_to_error(name: str, indices: Indices) -> float:
    """The points double until the rms of the true errors, over the seeds, is small enough."""
    for power in range(16, 22):
        runs = [timed(partial(indices, 2**power, seed)) for seed in range(1, SEEDS + 1)]
        error = math.sqrt(np.mean([(found - INDICES) ** 2 for _, found in runs]))
        if error <= ERROR:
            break
    seconds = statistics.median(seconds for seconds, _ in runs)
    print(f"| {name} | {2**power:,} | {error:.1e} | {seconds:.3f} |", flush=True)
    return seconds


def main() -> int:
    ot.TBB.Disable()
    print("| Program | Points | Rms error | Seconds |\n| --- | --- | --- | --- |")
    own = seconds_to_error("Patina", by_patina)
    peers = [
        seconds_to_error("SALib, one sequence", by_salib),
        seconds_to_error("OpenTURNS, one sequence", by_openturns),
        seconds_to_error("OpenTURNS, 32 replicates", partial(replicated, by_openturns)),
    ]
    print("\n| Problem | Time over that of one intervention |\n| --- | --- |")
    example, ratios = partial(patina, "maintain", ROOT / "examples" / "maintenance.toml"), []
    for name, study in MAINTAINED.items():
        solve = partial(patina, "maintain", study)
        ratios.append(statistics.median(timed(solve)[0] / timed(example)[0] for _ in range(ROUNDS)))
        print(f"| {name} | {ratios[-1]:.2f} |", flush=True)
    return int(min(peers) < LEAST_LEAD * own or max(ratios) > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
