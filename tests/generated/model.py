"""A small model with known answers, and its study file."""

import json
from dataclasses import dataclass, field


@dataclass
class Model:
    family: str
    state: dict
    horizon: float
    times: list
    failure: str = ""
    derivative: dict = field(default_factory=dict)
    flow: dict = field(default_factory=dict)
    jumps: list = field(default_factory=list)
    more: dict = field(default_factory=dict)  # other keys of [model]

    # What a disguise may use.
    continuous: list = field(default_factory=list)  # the variables that have a unit
    closed_forms: dict = field(default_factory=dict)
    disguises: list = field(default_factory=list)

    # The right answers; the means of a variable are among the paths that have not failed.
    is_random: bool = True
    probabilities: list = field(default_factory=list)
    mean_life: float | None = None  # cut at the horizon
    means: dict = field(default_factory=dict)

    def study(self):
        model = {"kind": "pdmp", "state": self.state, "failure": self.failure}
        model |= {"derivative": self.derivative, "flow": self.flow, "jump": self.jumps} | self.more
        output = {"horizon": self.horizon, "times": self.times, "states": list(self.means)}
        lines = [f"# {self.family}: {', '.join(self.disguises)}", "format = 1"]
        for name, table in (("model", model), ("output", output)):
            lines += [f"[{name}]", *(f"{k} = {toml(v)}" for k, v in table.items() if v)]
        return "\n".join(lines) + "\n"


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f'"{key}" = {toml(item)}' for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)


def between(random, low, high):
    """Even in its logarithm, and of three digits as a user would type it."""
    return float(f"{low * (high / low) ** random.random():.3g}")


def times_up_to(random, horizon):
    return sorted({between(random, horizon / 8, horizon * 0.99) for _ in range(2)} | {horizon})
