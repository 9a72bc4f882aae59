"""Times both fits on the same synthetic cracks, on all cores, and prints a table in Markdown."""

import math
import random
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

PROGRAM = Path(__file__).resolve().parents[2] / "build" / "patina"
ROUNDS, READINGS, SIZES = 5, 50, (100, 400, 1600)
MOST_RATIO, MOST_GROWTH = 2, 1.25

STUDY = """format = 1
time_unit = "cycles"
prediction = { observed = "a", measurement_error = 0.1 }
fit.unknown = ["m", "ln_c"]
[model]
kind = "pdmp"
state = { a = 9, ln_c = "normal(-26, 0.3)" }
parameters.m = 2.8
derivative.a = "exp(ln_c) * centre_crack(48.28, a, 152.4)^m"
failure = "a >= 49.8"
"""


def write_cracks(file: Path, count: int) -> None:
    """Each is read at the same lengths, with an error of 0.05 mm."""
    draws, lines = random.Random(1), ["specimen,cycles,a"]
    for specimen in range(count):
        speed, cycles = math.exp(draws.gauss(-27, 0.1)), 0.0
        for step in range(READINGS * 20):
            length = 9 + 0.03 * (step + 0.5)
            intensity = 48.28 * math.sqrt(math.pi * length / math.cos(math.pi * length / 152.4))
            cycles += 0.03 / (speed * intensity**3)
            if step % 20 == 19:
                lines.append(f"{specimen},{cycles:.0f},{length + draws.gauss(0.015, 0.05):.3f}")
    file.write_text("\n".join(lines) + "\n")


def seconds_of(*words: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run([PROGRAM, "fit", *words, "--json"], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> int:
    print("| Specimens | Formulas (s) | Crack model (s) | Ratio |\n| --- | --- | --- | --- |")
    each, ratios = [], []
    with TemporaryDirectory() as folder:
        data, study = Path(folder, "cracks.csv"), Path(folder, "paris.toml")
        study.write_text(STUDY)
        plate = ("--stress-range", "48.28", "--width", "152.4")
        for count in SIZES:
            write_cracks(data, count)
            pairs = [
                (seconds_of(data, "--study", study), seconds_of(data, *plate))
                for _ in range(ROUNDS)
            ]
            own, other = map(statistics.median, zip(*pairs, strict=True))
            each.append(own / count)
            ratios.append(statistics.median(a / b for a, b in pairs))
            print(f"| {count:,} | {own:.2f} | {other:.2f} | {ratios[-1]:.2f} |", flush=True)
    return int(ratios[0] > MOST_RATIO or each[-1] > MOST_GROWTH * each[0])


if __name__ == "__main__":
    sys.exit(main())
