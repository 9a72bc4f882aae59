"""Plants faults that the engine once had in a copy of it, and sees whether `compare` catches each.

One build holds them all, and the variable PATINA_FAULT switches one of them on.
"""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COPY = ROOT / "build/planted"


@dataclass(frozen=True)
class Fault:
    name: str
    model: str
    output: str
    edits: tuple  # each a file of host/models/pdmp, its text, and that text with the fault
    paths: str = "1e5"

    def study(self):
        return f'format = 1\n[output]\n{self.output}\n[model]\nkind = "pdmp"\n{self.model}'


BLIND_TO_PULSES = (
    "stepping/pulses.cpp",
    "  Coarseness found{zero, zero, zero};",
    "  Coarseness found{zero, zero, zero};\n  if (PLANTED) return found;",
)
# The engine checks its precision and tolerance on pairs of paths, which would mend a fault.
NO_AUDIT = (
    "accuracy/choose_numerics.cpp",
    "    add_holding_orders();",
    "    if (PLANTED) {\n      take(float32, differences_of(reference_, reference_, output_));\n"
    "      return;\n    }\n    add_holding_orders();",
)

FAULTS = [
    Fault(
        "a step passes over a spell of wear",
        """state.wear = "uniform(0, 1)"
        derivative.wear = "if(mod(t, 168) < 6, 0.5, 0)"
        failure = "wear >= 20" """,
        "times = [1012]\nhorizon = 3000",
        (
            (
                "stepping/switches.cpp",
                "  return fold(derivative, held_,",
                "  if (PLANTED) return derivative;\n  return fold(derivative, held_,",
            ),
            BLIND_TO_PULSES,
            NO_AUDIT,
        ),
    ),
    Fault(
        "a step passes over a smooth pulse",
        """state = { age = 0, wear = "uniform(0, 1)" }
        derivative = { age = 1, wear = "1e-4 + exp(-((age - 730) / 3)^2)" }
        failure = "wear >= 4" """,
        "times = [800]\nhorizon = 2000",
        (BLIND_TO_PULSES, NO_AUDIT),
    ),
    Fault(
        "a rare jump loses its share to a frequent one",
        """state = { open = 0, stuck = 0 }
        failure = "stuck"
        jump = [{ rate = 5, set.open = "1 - open" }, { rate = 2e-6, set.stuck = 1 }]""",
        "times = [400]\nhorizon = 400",
        (
            (
                "stepping/stepper.cpp",
                "min(make(Op::uniform_of, drawn()), 1 - epsilon_ / 2)",
                "min(make(Op::uniform_of, drawn()) * (PLANTED ? 1 - 2 * epsilon_ : 1),"
                " 1 - epsilon_ / 2)",
            ),
            NO_AUDIT,
        ),
        paths="3e5",
    ),
    Fault(
        "dates that are equal on paper are taken apart",
        """state.tests = 0
        jump = [{ every = 0.1, set.tests = "tests + bernoulli(0.9)" }]""",
        'times = [0.3, 0.6, 0.7, 1.2]\nhorizon = 1.2\nstates = ["tests"]',
        (
            (
                "stepping/stepping.cpp",
                "return epsilon_ * (16 + 4 * stays);",
                "return (PLANTED ? 0 : epsilon_) * (16 + 4 * stays);",
            ),
        ),
    ),
    Fault(
        "single precision rounds small increments",
        """state.depth = "0.02 + 1e-6 * bernoulli(0.5)"
        failure = "depth >= 0.0200043"
        jump = [{ every = 1, set.depth = "depth + 2.7e-9" }]""",
        "times = [1400]\nhorizon = 5000",
        (NO_AUDIT,),
        paths="1e4",
    ),
]


def planted_sources():
    """The files that change, by their place. Raises ValueError if the engine has moved on."""
    sources = {}
    for edit in dict.fromkeys(edit for fault in FAULTS for edit in fault.edits):
        file, sound, faulty = edit
        place = f"host/models/pdmp/{file}"
        text = sources.get(place) or "#include <cstdlib>\n" + (ROOT / place).read_text()
        if text.count(sound) != 1:
            raise ValueError(f"{place} does not hold {sound!r} once")
        mask = sum(1 << i for i, fault in enumerate(FAULTS) if edit in fault.edits)
        switch = f'(std::atoi(std::getenv("PATINA_FAULT")) & {mask}) != 0'
        sources[place] = text.replace(sound, faulty.replace("PLANTED", f"({switch})"))
    return sources


def build():
    planted = planted_sources()
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    for place in tracked:
        content = planted[place].encode() if place in planted else (ROOT / place).read_bytes()
        file = COPY / place
        if not file.exists() or file.read_bytes() != content:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)
    for command in (["--preset", "dev"], ["--build", "--preset", "dev", "--target", "patina"]):
        subprocess.run(["cmake", *command], cwd=COPY, check=True, stdout=sys.stderr)


def compared(fault, switched_on):
    """The verdict, and the solvers that differ from the simulation."""
    run = subprocess.run(
        [COPY / "build/dev/patina", "compare", "-", "--json", "--paths", fault.paths],
        input=fault.study(),
        env=os.environ | {"PATINA_FAULT": str(switched_on << FAULTS.index(fault))},
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    answer = json.loads(run.stdout)
    return answer["verdict"], {
        one["method"]
        for one in answer["differences"]
        if one["reference"] == "monte-carlo" and not one["agrees"]
    }


def main():
    build()
    print("| Fault | Without it | With it | Caught by |\n| --- | --- | --- | --- |")
    all_caught = True
    for fault in FAULTS:
        (sound, _), (faulty, catchers) = compared(fault, False), compared(fault, True)
        print(f"| {fault.name} | {sound} | {faulty} | {', '.join(sorted(catchers))} |", flush=True)
        all_caught = all_caught and sound == "agree" and "pde" in catchers
    return int(not all_caught)


if __name__ == "__main__":
    sys.exit(main())
