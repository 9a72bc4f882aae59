"""The hardware, and its speed."""

from ._answer import Answer, Json, Tables, flat, shown
from ._progress import Progress
from ._run import run
from ._study import Path


class Devices(Answer):
    """The CPU and the GPUs that were found."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        self.cpu: Json = document["cpu"]
        self.gpus: list[Json] = document["gpus"]
        """One that has failed its trial has the key "why_unused"."""
        self.why_no_gpu: str | None = document.get("why_no_gpu")

    def _tables(self) -> Tables:
        gpus = [{"device": f"cuda {gpu['index']}"} | gpu for gpu in self.gpus]
        return {"devices": [{"device": "cpu"} | flat(self.cpu), *gpus]}

    def __repr__(self) -> str:
        return f"<Devices: {', '.join(one['name'] for one in [self.cpu, *self.gpus])}>"


class Benchmark(Answer):
    """The speed of each workload on each device, in each precision."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        self.results: list[Json] = document["results"]
        self.agrees: bool = all(one["agrees"] for one in self.results)
        """With the PDE solver. The speed of a wrong answer means nothing."""

    def _tables(self) -> Tables:
        def speeds(one: Json) -> Json:
            own = one["paths_per_second"]
            return {"paths_per_second": own["median"], "least": own["least"], "most": own["most"]}

        return {"speeds": [flat(one) | speeds(one) for one in self.results]}

    def __repr__(self) -> str:
        return f"<Benchmark of {len(self.results)} cases>"


def devices(*, json: bool = False) -> Devices:
    """Finds the GPUs, and says why any would not be used."""
    view, document, _ = run("devices", locals())
    return shown(Devices(document), view)


def bench(
    *,
    repeats: int | None = None,
    threads: int | None = None,
    report: Path | None = None,
    json: bool = False,
    progress: Progress = None,
) -> Benchmark:
    """Times fixed workloads on each GPU and the CPU."""
    view, document, _ = run("bench", locals())
    return shown(Benchmark(document), view)
