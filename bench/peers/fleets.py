"""Times fleets beside one study of as many paths, on all cores, and prints a table in Markdown."""

import os
import random
import statistics
import sys
import time
from pathlib import Path
from subprocess import DEVNULL, Popen
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[2]
ROUNDS, ROWS, PATHS = 5, 2_000, 10_000
TARGET = 0.7

# Each column is spread evenly about the example's own value, so that a path costs about the same.
COLUMNS: dict[str, dict[str, float]] = {
    "defect": {"wall": 9.5, "depth": 3.5, "length": 120, "growth": 0.1},
    "pipeline": {"wall": 6, "radius": 97},
    "corrosion": {"model.threshold": 0.2},
}


def run(example: str, *flags: str) -> tuple[float, float]:
    """The seconds and the megabytes of the whole command."""
    study = str(ROOT / f"examples/{example}.toml")
    start = time.perf_counter()
    words = [str(ROOT / "build/patina"), "simulate", study, "--backend", "cpu", "--json", *flags]
    with Popen(words, stdout=DEVNULL, stderr=DEVNULL) as program:
        _, status, usage = os.wait4(program.pid, 0)
    if status != 0:
        sys.exit(f"{' '.join(words)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e3


def write_table(file: Path, columns: dict[str, float], rows: int) -> None:
    draws = random.Random(1)
    lines = [",".join(["asset", *columns])]
    for row in range(rows):
        cells = [f"{value * draws.uniform(0.9, 1.1):.6g}" for value in columns.values()]
        lines.append(",".join([f"A{row}", *cells]))
    file.write_text("\n".join(lines) + "\n")


def measure(example: str, table: Path) -> float:
    fleet = ("--each", str(table), "--paths", str(PATHS))
    write_table(table, COLUMNS[example], ROWS)
    rounds = [
        (run(example, "--paths", str(ROWS * PATHS)), run(example, *fleet)) for _ in range(ROUNDS)
    ]
    ratio = statistics.median(one[0] / many[0] for one, many in rounds)
    write_table(table, COLUMNS[example], 10 * ROWS)
    megabytes = rounds[0][0][1], rounds[0][1][1], run(example, *fleet)[1]
    print(
        f"| `{example}` | {ratio:.2f} | {' | '.join(f'{size:.0f}' for size in megabytes)} |",
        flush=True,
    )
    return ratio


def main() -> int:
    print(
        f"| Example | Speed over one study's | MB of one study | Of {ROWS:,} rows | "
        f"Of {10 * ROWS:,} |"
    )
    print("| --- | --- | --- | --- | --- |")
    with TemporaryDirectory() as folder:
        ratios = [measure(example, Path(folder) / "assets.csv") for example in COLUMNS]
    return int(min(ratios) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
