"""Solves generated models by the forward equation, and holds its errors to the known answers."""

import argparse
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from trial import DOUBT, generated

# Of the known answers that come from a numerical method.
RANDOM_DOUBT = 1e-7


@dataclass
class Outcome:
    number: int
    status: int = 0
    seconds: float = 0
    message: str = ""
    ratios: dict = field(default_factory=dict)  # of each true error to the stated one

    def fault(self):
        """Too large a model may be refused, and too hard a one may miss the tolerance."""
        if self.message and "too large for the PDE solver" not in self.message:
            return self.message
        return ", ".join(
            f"{name} is off by {r:.3g} errors" for name, r in self.ratios.items() if not r < 3
        )


def answers(model, result):
    """Each with its name, its right value and the scale of that."""
    if model.mean_life is not None:
        yield "mean life", result["mean_exit_time"], model.mean_life, model.mean_life
    for point, right in zip(result["failure_probability"], model.probabilities, strict=False):
        yield f"P({point['time']})", point, right, 1
    for name, means in model.means.items():
        scale = max((abs(mean) for mean in means if mean is not None), default=0) or 1
        for state, right in zip(result["states"].get(name, []), means, strict=False):
            if right is not None and state["mean"]["value"] is not None:
                yield f"{name}({state['time']})", state["mean"], right, scale


def solved(program, number, tolerance):
    model = generated(number)
    command = [program, "solve", "-", "--method", "pde", "--json", "--threads", "1"]
    run = subprocess.run(
        [*command, "--tolerance", str(tolerance)],
        input=model.study(),
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )
    if not run.stdout:
        return Outcome(number, run.returncode, message=run.stderr.strip() or "no output")
    result = json.loads(run.stdout)["results"][0]
    outcome = Outcome(number, run.returncode, result["seconds"])
    for name, estimate, right, scale in answers(model, result):
        doubt = (RANDOM_DOUBT if model.is_random else DOUBT) * scale + 1e-300
        value, error = (
            float(estimate[key] if estimate[key] is not None else "nan")
            for key in ("value", "error")
        )
        outcome.ratios[name] = abs(value - right) / (error + doubt)
    return outcome


def outcomes(program, numbers, tolerance, jobs=1):
    with ThreadPoolExecutor(jobs) as pool:
        yield from pool.map(lambda number: solved(program, number, tolerance), numbers)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--tolerance", type=float, default=1e-3)
    given = parser.parse_intermixed_args()
    numbers = range(given.first, given.first + given.count)
    every = []
    for one in outcomes(given.program, numbers, given.tolerance, given.jobs):
        every.append(one)
        if one.fault() or one.status == 1 or one.seconds > 10:
            model = generated(one.number)
            what = f"{one.number} ({model.family}; {', '.join(model.disguises)})"
            print(
                f"{what}: status {one.status}, {one.seconds:.0f} s: {one.fault() or one.message}",
                flush=True,
            )
    ratios = [ratio for one in every for ratio in one.ratios.values()]
    whole = [all(r <= 1 for r in one.ratios.values()) for one in every if one.ratios]
    print(
        f"{len(every)} models: {sum(one.status == 2 for one in every)} refused, "
        f"{sum(one.status == 1 for one in every)} short of the tolerance. "
        f"Within its error: {sum(r <= 1 for r in ratios)} of {len(ratios)} values, and all of "
        f"{sum(whole)} of {len(whole)} models. The worst is off by {max(ratios):.2f} errors."
    )
    return int(any(one.fault() for one in every))


if __name__ == "__main__":
    sys.exit(main())
