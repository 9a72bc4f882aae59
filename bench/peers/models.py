"""The models that the peers simulate, read from Patina's own examples."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Run:
    """An estimate with its standard error."""

    paths: int
    value: float
    error: float

    @staticmethod
    def from_sums(paths: int, total: float, squares: float) -> "Run":
        mean = total / paths
        return Run(paths, mean, ((squares / paths - mean**2) / paths) ** 0.5)


def model_of(example: str) -> Any:
    return tomllib.loads((EXAMPLES / f"{example}.toml").read_text(encoding="utf-8"))["model"]


class Corrosion(NamedTuple):
    threshold: float
    coating_shape: float
    coating_scale: float
    environments: Floats
    """A row for each: the mean stay, the lag, and the least and the range of rate times lag."""


def corrosion() -> Corrosion:
    model = model_of("corrosion")
    rows = []
    for place in model["environment"]:
        lag, rate = place["transition_time"], place["rate"]
        span = rate["upper"] - rate["lower"]
        rows.append([place["mean_stay"], lag, lag * rate["lower"], lag * span])
    coating = model["protection"]
    return Corrosion(model["threshold"], coating["shape"], coating["scale"], np.array(rows))


class Crack(NamedTuple):
    """The example's cracks jump once at most, so a table lists all that can happen.

    An outcome is a first mode, the cell of its jump, and a second mode. Walker's aliases draw one.
    Within the cell the jump is a truncated exponential, and the life is linear in it.
    """

    keep: Floats
    alias: Indices
    outcomes: Floats
    """A row for each: the chance of a jump in the cell, the life at its start, and the slope."""


def aliases(weights: Floats) -> tuple[Floats, Indices]:
    keep = weights * len(weights) / weights.sum()
    alias = np.arange(len(weights))
    light, heavy = list(np.flatnonzero(keep < 1)), list(np.flatnonzero(keep >= 1))
    while light and heavy:
        small, large = light.pop(), heavy.pop()
        alias[small] = large
        keep[large] -= 1 - keep[small]
        (light if keep[large] < 1 else heavy).append(large)
    return keep, alias


def crack() -> Crack:
    model = model_of("crack")
    modes = {mode["name"]: mode for mode in model["mode"]}
    breaks = [rule["from"] for mode in modes.values() for rule in mode.get("jumps", [])]
    edges = np.union1d(np.geomspace(model["initial_length"], model["critical_length"], 129), breaks)
    nodes, weights = np.polynomial.legendre.leggauss(4)
    lengths = edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2
    secant = 1 / np.cos(np.pi * lengths / model["width"])
    intensity = model["stress_range"] * np.sqrt(np.pi * lengths * secant)
    cycles = {
        name: np.exp(-mode["ln_c"]) * intensity ** -mode["m"] @ weights * np.diff(edges) / 2
        for name, mode in modes.items()
    }

    rows = []
    for name, mode in modes.items():
        weight, own = mode.get("initial", 0), cycles[name]
        for cell, edge in enumerate(edges[:-1]):
            rules = [rule for rule in mode.get("jumps", []) if rule["from"] <= edge]
            if weight == 0 or not rules or rules[-1]["rate"] == 0:
                continue
            hazard, successors = rules[-1]["rate"] * own[cell], rules[-1]["to"]
            chance = -np.expm1(-hazard)
            for successor, share in successors.items():
                if modes[successor].get("jumps"):
                    raise ValueError("the peers take cracks that jump once at most")
                later = cycles[successor]
                mass = weight * chance * share / sum(successors.values())
                life = own[:cell].sum() + later[cell:].sum()
                rows.append([mass, chance, life, (own[cell] - later[cell]) / hazard])
            weight *= 1 - chance
        rows.append([weight, 0, own.sum(), 0])
    table = np.array([row for row in rows if row[0] > 1e-14])
    return Crack(*aliases(table[:, 0]), np.ascontiguousarray(table[:, 1:]))
