"""Times stiff flows, components and tables on one core, and prints tables in Markdown."""

import json
import math
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scipy.integrate import odeint, solve_ivp

ROOT = Path(__file__).resolve().parents[2]
ROUNDS = 5
Slopes = Callable[[float, Sequence[float]], list[float]]


def robertson(_t: float, y: Sequence[float]) -> list[float]:
    slow, back, fast = 0.04 * y[0], 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
    return [back - slow, slow - back - fast, fast]


def worn_pump(t: float, y: Sequence[float]) -> list[float]:
    area, speed, flow, thrust, radial, oil = y
    second = t % 3600
    volts = 471.2389 + max(0, min(second - 1800, 100, 3600 - second))
    supply = 0.8 * volts
    slip = max(-1, min(1, (supply - speed) / supply))
    losses = (0.36 * slip + 0.076) ** 2 + (slip * supply * 0.00063) ** 2
    torque = 3 * 0.076 * slip / supply * volts**2 / losses
    load = 0.00149204 * speed**2 + 5.77703 * speed * flow - 9179.4 * flow**2
    head = area * speed**2 + 17984.6 * speed * flow + 239179 - 928654
    return [
        -0.01 * flow**2,
        (torque - (0.008 + 3.2e-6) * speed - load) / 50,
        (8.24123e-5 * math.copysign(math.sqrt(abs(head)), head) - flow) / 5,
        (1.4e-6 * speed**2 - 0.0034 * (thrust - 290) - 0.0026 * (thrust - oil)) / 7.3,
        (1.8e-6 * speed**2 - 0.0018 * (radial - 290) - 0.02 * (radial - oil)) / 2.4,
        (thrust - oil + 3 * (radial - oil) + 1.5 * (290 - oil)) / 8000,
    ]


@dataclass(frozen=True)
class StiffFlow:
    """It fails when its first variable falls to `level`."""

    name: str
    slopes: Slopes
    start: list[float]
    level: float

    def life(self, method: str, tolerance: float) -> float:
        def margin(_t: float, y: Sequence[float]) -> float:
            return y[0] - self.level

        margin.terminal = True  # type: ignore[attr-defined]
        options = {"method": method, "rtol": tolerance, "atol": 1e-6 * tolerance, "events": margin}
        return float(solve_ivp(self.slopes, (0, 1e5), self.start, **options).t_events[0][0])

    def to_known_end(self, end: float, tolerance: float) -> None:
        """LSODA with no Python between its steps, and no event to find."""
        options = {"rtol": tolerance, "atol": 1e-6 * tolerance, "mxstep": 10**6, "tfirst": True}
        odeint(self.slopes, self.start, [0, end], **options)


def seconds_of(work: Callable[..., object], *arguments: object) -> float:
    times = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def simulate(study: str, paths: int) -> dict[str, Any]:
    flags = ["--json", "--backend", "cpu", "--threads", "1", "--precision", "double"]
    command = [str(ROOT / "build/patina"), "simulate", "-", *flags, "--paths", str(paths)]
    done = subprocess.run(command, input=study, check=True, capture_output=True, text=True)
    result: dict[str, Any] = json.loads(done.stdout)["results"][0]
    return result


def seconds_a_path(study: str, paths: int) -> float:
    """From runs of two sizes, so that the set-up cancels."""
    small, large = (
        min(simulate(study, count)["seconds"] for _ in range(3)) for count in (paths, 3 * paths)
    )
    return float(large - small) / (2 * paths)


def stiff_row(flow: StiffFlow) -> bool:
    study = (ROOT / f"tests/data/{flow.name}.toml").read_text()
    truth, result = flow.life("Radau", 1e-12), simulate(study, 2)
    error = abs(result["mean_exit_time"]["value"] / truth - 1)
    tolerances = [10 ** (-half / 2) for half in range(8, 27)]
    tolerance = next(
        (one for one in tolerances if abs(flow.life("LSODA", one) / truth - 1) <= error),
        tolerances[-1],
    )
    theirs = seconds_of(flow.life, "LSODA", tolerance)
    bare = seconds_of(flow.to_known_end, truth, tolerance)
    # An idle draw makes each path run, where one would stand for all.
    settings = f"tolerance = {result['tolerance']}\nstate = {{ idle = 'uniform(0, 1)',"
    ours = seconds_a_path(study.replace("state = {", settings), 4096)
    whole = seconds_of(simulate, study, 2)
    times = " | ".join(f"{1e3 * seconds:.3g}" for seconds in (ours, whole, theirs, bare))
    print(f"| {flow.name} | {error:.0e} | {times} | {min(theirs, bare) / ours:.0f} |")
    return ours <= min(theirs, bare)


def units_row(units: int) -> float:
    """Nanoseconds for each jump and unit. A path makes some 200 jumps, however many its units."""
    horizon = 55_000 / units
    delay = f"lognormal({horizon / 100}, {horizon / 250})"
    study = f"""format = 1
        output = {{ horizon = {horizon}, times = [{horizon}] }}
        [model]
        kind = "pdmp"
        [model.components.pump]
        count = {units}
        state.up = 1
        jump = [{{ rate = "up / 500", set.up = 0 }},
                {{ while = "not up", after = "{delay}", set.up = 1 }}]"""
    paths = 1_000_000 // units
    result = simulate(study, paths)
    jump = 1e9 * seconds_a_path(study, paths) / (result["stays"] / paths - 1)
    print(f"| {units} | {jump:.0f} | {jump / units:.1f} |")
    return float(jump / units)


def table_row(rows: int) -> None:
    points = f"x = {list(range(rows))}, y = {[row % 7 for row in range(rows)]}"
    study = f"""format = 1
        [model]
        kind = "limit-state"
        g = "5 - f(X)"
        variables.X = {{ law = "uniform", lower = 0, upper = {rows - 1} }}
        tables.f = {{ {points} }}"""
    print(f"| {rows} | {1e9 * seconds_a_path(study, 10**7):.0f} |")


def main() -> int:
    print("| Study | Error | A path (ms) | The whole command | `solve_ivp` | `odeint` | Speed-up |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    met = [
        stiff_row(StiffFlow("robertson", robertson, [1, 0, 0], 0.1)),
        stiff_row(
            StiffFlow("worn-pump", worn_pump, [12.7084, 376.991118431, 0, 290, 290, 290], 9.5)
        ),
    ]
    print("\n| Units | A jump (ns) | For each unit |\n| --- | --- | --- |")
    costs = [units_row(units) for units in (10, 100, 1000)]
    met.append(max(costs) == costs[0])
    print("\n| Rows | A path with one look-up (ns) |\n| --- | --- |")
    for rows in (10, 1000, 100_000):
        table_row(rows)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
