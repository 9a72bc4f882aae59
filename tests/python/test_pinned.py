"""What the program prints and stores for the examples has not changed.

This shows no result to be right. After a change that is meant, run this file with PATINA_PIN=1 to
write tests/data/pinned anew, and read the difference.
"""

import csv
import functools
import hashlib
import json
import os
import platform
import re
from pathlib import Path

import pytest
from support import ROOT, commands, document, run

PINNED = ROOT / "tests" / "data" / "pinned"
EXAMPLES = sorted(file.stem for file in (ROOT / "examples").glob("*.toml"))
PLATE = "--stress-range 48.28 --width 152.4"
OTHER_COMMANDS = {
    "corrosion-compared": "compare corrosion.toml --paths 1e4 --points 8 --tolerance 0.01",
    "crack-compared": "compare crack.toml --paths 1e4 --points 8 --tolerance 0.01",
    "poisson-compared": "compare poisson.toml --paths 1e4 --points 8",
    "limit-state-compared": "compare limit-state.toml --paths 1e4",
    "outcrossing-phi2": "solve outcrossing.toml --method phi2",
    "maintain": "maintain maintenance.toml --paths 1e4 --points 10",
    "fit": f"fit specimens.csv {PLATE}",
}


def steady(value):
    """Without what depends on the machine or the release."""
    if isinstance(value, list):
        return [steady(item) for item in value]
    if not isinstance(value, dict):
        return value
    changing = ("backend", "details", "seconds", "version")
    return {key: steady(item) for key, item in value.items() if key not in changing}


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def outputs_of(line):
    answer = steady(document(line + " --csv table.csv"))
    # A crack's study is long, and is only echoed.
    answer["study"] = hashlib.sha256(json.dumps(answer["study"]).encode()).hexdigest()
    with Path("table.csv").open() as table:
        return {"json": answer, "csv": [[cell(text) for text in row] for row in csv.reader(table)]}


def flattened(value, place=""):
    if not isinstance(value, dict | list) or not value:
        return {place: value if value not in ([], {}) else "empty"}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, part in parts for k, v in flattened(part, f"{place}/{key}").items()}


@functools.cache
def tolerance():
    """They were pinned on Debian 12. Another libm or compiler moves a last digit, and differences
    of nearly equal numbers make more of that."""
    is_alike = platform.libc_ver()[1] == "2.36" and document("devices")["compiler"] == "12.2.0"
    return 1e-9 if is_alike else 1e-7


def expect_pinned(name, found):
    file = PINNED / f"{name}.json"
    if os.environ.get("PATINA_PIN"):
        file.write_text(json.dumps(found) + "\n")
    pinned = flattened(json.loads(file.read_text()))
    assert list(flattened(found)) == list(pinned)
    assert flattened(found) == pytest.approx(pinned, rel=tolerance(), abs=1e-14)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_simulation_and_the_fingerprint_in_its_checkpoint(name):
    paths = 4 if name.startswith("plate") else 2000
    found = outputs_of(f"simulate {name}.toml --paths {paths} --checkpoint run")
    found["fingerprint"] = Path("run").read_bytes().partition(b"\n")[2][:8].hex()
    expect_pinned(name, found)


@pytest.mark.parametrize("name", OTHER_COMMANDS)
def test_another_command(name):
    expect_pinned(name, outputs_of(OTHER_COMMANDS[name]))


def test_the_help():
    def without_layout(text):
        """Which changes with the release of CLI11."""
        text = re.sub(r"^[A-Z]\w+:$", lambda heading: heading[0].upper(), text, flags=re.M)
        return text.replace("Usage: ", "").replace("-h,", "-h, ").split()

    text = "".join(run(command + " --help").stdout for command in ["", *commands()])
    # CLI11 lists these in the order of their addresses.
    text = re.sub(r"Excludes: (.*)", lambda m: "Excludes: " + " ".join(sorted(m[1].split())), text)
    if os.environ.get("PATINA_PIN"):
        (PINNED / "help.txt").write_text(text)
    assert without_layout(text) == without_layout((PINNED / "help.txt").read_text())
