"""The table of published problems from practice."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

from measuring import ROOT, UnavailableError, result, shown, table

STUDIES = ROOT / "tests" / "data" / "benchmarks"


def practice() -> str:
    data = Path(os.environ.get("PATINA_DATA_DIR", ROOT / ".." / "shared" / "data"))
    if not (data / "cp7-growth.csv").exists():
        raise UnavailableError(f"the tables of the disk and of CP7 are not in {data}")
    with tempfile.TemporaryDirectory() as folder:
        for file in (*STUDIES.iterdir(), *data.glob("ac3314-*"), *data.glob("cp7-*")):
            shutil.copy(file, folder)
        return practice_in(Path(folder))


def practice_in(folder: Path) -> str:
    def run(name: str, flags: str, **parameters: float) -> Any:
        settings = [f"--set=model.parameters.{key}={value}" for key, value in parameters.items()]
        return result("simulate", str(folder / f"{name}.toml"), *flags.split(), *settings)

    def last(found: Any, per: float = 1) -> str:
        point = found["failure_probability"][-1]
        return shown({key: point[key] / per for key in ("value", "error")})

    def disk(inspect: int) -> str:
        return last(run("ring-disk", "--paths 2e7", inspect=inspect, share=500), 500 * 20_000)

    def life(**parameters: float) -> str:
        return f"{run('hydrogen-pipe', '', **parameters)['mean_exit_time']['value']:,.2f}"

    rare = "--method auto --target-error 0.02"
    cp7 = [shown(point) for point in run("cp7", rare)["failure_probability"]]
    panel = last(run("skin-panel", "", inspect=0)), last(run("skin-panel", rare))
    room = last(result("simulate heated-room.toml --paths 1e8"))
    return table(
        "Problem | Quantity | Published | Reference | Patina",
        f"FAA AC 33.14-1 ring disk | Bursts a cycle | 1.27e-9 to 1.93e-9 | 1.4411e-9 | {disk(0)}",
        f"| Inspected | 0.836e-9 to 1.53e-9 | 1.0541e-9 | {disk(1)}",
        f"PROF's example CP7 | Failed by flight 4,615 | | 2.064e-8 | {cp7[0]}",
        f"| By 6,923 | | 1.751e-5 | {cp7[1]}",
        f"| By 9,231 | | 4.548e-4 | {cp7[2]}",
        f"HELPR's hydrogen pipe | Cycles at R = 0.5 | 846 | 841.18 | {life()}",
        f"| At R = 0.7 | 5,537 | 5,482.0 | {life(R=0.7)}",
        f"| With 20% hydrogen | 973 | 965.44 | {life(hydrogen=0.2)}",
        f"DAMOCLES's skin panel | Failed by 60,000 cycles | 0.02552 | 0.0253 ± 0.0006 | {panel[0]}",
        f"| Inspected | 1.62e-6 | (2.2 ± 0.6)e-6 | {panel[1]}",
        f"`heated-room` | Frozen by 100 h | 1.29e-5 | (1.31 ± 0.05)e-5 | {room}",
    )
