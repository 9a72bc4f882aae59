"""Runs generated models through the program, and lists those that it gets wrong."""

import argparse
import json
import math
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flow_models
import jump_models
import system_models
from disguises import ANY_MODEL, PLAIN_MODELS, disguise
from support import STANDARD_ERRORS

PATHS = 10_000

# A miss is tried again on so many times the paths. Chance then fades, and a bias stands out more.
SHARPENING = 25

# Of the known answers themselves, and the most that a stated error may be of a value with no
# randomness in it.
DOUBT, RANDOM_DOUBT, LOOSEST = 1e-11, 1e-5, 1e-3


def generated(number):
    source = random.Random(number)
    family = source.choice(jump_models.FAMILIES + flow_models.FAMILIES + system_models.FAMILIES)
    changes = ANY_MODEL if family in system_models.FAMILIES else PLAIN_MODELS
    return disguise(family(source), source, changes)


def estimates(model, result):
    """Each with its name, its right value, the scale of that, and the least error to allow."""
    paths = result["paths"]
    if model.mean_life is not None:
        yield (
            "mean life",
            result["mean_exit_time"],
            model.mean_life,
            model.mean_life,
            3 * model.horizon / paths,
        )
    for point, right in zip(result["failure_probability"], model.probabilities, strict=False):
        yield f"P({point['time']})", point, right, 1, math.sqrt(abs(right * (1 - right)) / paths)
    for name, means in model.means.items():
        known = [mean for mean in means if mean is not None]
        scale = max(known, default=0) - min(known, default=0) or max(map(abs, known), default=0)
        for state, right in zip(result["states"][name], means, strict=True):
            if right is not None and state["paths"] > 100:
                unseen = 3 * max(scale, name == "m") / state["paths"]
                yield f"{name}({state['time']})", state["mean"], right, scale, unseen


def mistakes(program, model, paths):
    command = [program, "simulate", "-", "--json", "--threads", "1", "--paths", str(paths)]
    try:
        run = subprocess.run(
            command, input=model.study(), capture_output=True, text=True, timeout=60, check=False
        )
    except subprocess.TimeoutExpired:
        return ["no answer in 60 s"]
    if run.returncode != 0:
        return [f"status {run.returncode}: {run.stderr.strip()}"]
    found = []
    for name, estimate, right, scale, least in estimates(
        model, json.loads(run.stdout)["results"][0]
    ):
        value, error = estimate["value"], estimate["error"]
        if value is None:
            found.append(f"{name} is missing")
            continue
        if model.is_random:
            allowed = STANDARD_ERRORS * max(error, least) + RANDOM_DOUBT * scale
        else:
            allowed = min(error, LOOSEST * scale) + DOUBT * scale + 1e-15 * abs(right)
        if not abs(value - right) <= allowed:
            found.append(f"{name} is {value!r} +- {error:.2g}, and should be {float(right)!r}")
    return found


def trial(program, number):
    """What is wrong with the answers to that model, or nothing."""
    model = generated(number)
    found = mistakes(program, model, PATHS)
    if found and model.is_random and " should be " in found[0]:
        found = mistakes(program, model, SHARPENING * PATHS)
    return found and f"{number} ({model.family}; {', '.join(model.disguises)}): {'; '.join(found)}"


def failures(program, numbers, jobs=1):
    with ThreadPoolExecutor(jobs) as pool:
        yield from filter(None, pool.map(lambda number: trial(program, number), numbers))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("count", type=int, nargs="?", default=20_000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--show", action="store_true", help="print the first model's study")
    given = parser.parse_intermixed_args()
    if given.show:
        print(generated(given.first).study(), end="")
        return 0
    wrong = 0
    for failure in failures(
        given.program, range(given.first, given.first + given.count), given.jobs
    ):
        print(failure, flush=True)
        wrong += 1
    print(f"{given.count - wrong} right, {wrong} wrong")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
