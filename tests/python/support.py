"""Running the program as a user does, and the bound of tests/support/statistics.hpp."""

import json
import os
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("PATINA_PROGRAM", str(ROOT / "build" / "patina"))
STANDARD_ERRORS = 4.5

# The life is exponential, with a mean of 1 / rate.
DECAY = """format = 1
time_unit = "h"
output.times = [4380, 17520]
[model]
kind = "pdmp"
parameters = { rate = 1e-4 }
state = { y = 0 }
failure = { hit = "y >= 1" }
[[model.jump]]
name = "shock"
rate = "rate"
set = { y = "1" }
"""


def is_consistent(value, error, truth):
    return error > 0 and abs(value - truth) <= STANDARD_ERRORS * error


def fits(estimate, truth):
    return is_consistent(estimate["value"], estimate["error"], truth)


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def table(name, heading, rows):
    return saved(name, "\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n")


def run(line, *more, status=0, **options):
    words = [PROGRAM, *line.split(), *more]
    done = subprocess.run(words, capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == status, done.stderr
    return done


def document(line, *more, **options):
    return json.loads(run(line, *more, "--json", **options).stdout)


def commands():
    return re.findall(r"^  ([a-z]+)  ", run("--help").stdout, re.M)
