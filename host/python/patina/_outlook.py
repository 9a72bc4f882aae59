"""What the fit and the predictions of a model from formulas give."""

from collections.abc import Iterator

from ._answer import Answer, Json, Tables, flat, joined, summary_of
from ._results import Array, Estimate, Result, column_of, estimate_of
from ._study import Study


class ModelFit(Answer):
    """The estimates, and the fitted study. An estimate that is not determined has no error."""

    def __init__(self, document: Json, study_text: str) -> None:
        self.json: Json = document
        self.study_text: str = study_text
        self.study = Study.parse(study_text, "the fitted study")
        self.estimates: dict[str, Estimate] = {
            name: estimate_of(entry) for name, entry in document["estimates"].items()
        }
        self.undetermined: list[str] = document["undetermined"]
        self.log_likelihood: float = document["log_likelihood"]
        self.converged: bool = document["converged"]
        self.specimens: list[str] = [one["specimen"] for one in document["fits"]]
        self.rms_residual: Array = column_of(document["fits"], "rms_residual")

    def _tables(self) -> Tables:
        fits = self.json["fits"]
        return {
            "fits": [flat(one) | flat(one["values"]) for one in fits],
            "estimates": [{"name": name} | one for name, one in self.json["estimates"].items()],
            "residuals": [
                {"specimen": one["specimen"]} | row for one in fits for row in one["residuals"]
            ],
            "summary": summary_of(self.json),
        }

    def __repr__(self) -> str:
        return f"<ModelFit of {', '.join(self.estimates)} to {len(self.specimens)} specimens>"


class Outlook(Result):
    """The law of the time of failure, given a record."""

    def __init__(self, entry: Json) -> None:
        super().__init__(entry)
        self.explained: bool = entry["explained"]
        self.mean_remaining_life = estimate_of(entry["mean_remaining_life"])
        self.next_inspection = estimate_of(entry["next_inspection"])
        self.present_mean: dict[str, Estimate] = {}
        """Of each variable, at the end of the record. The crack model gives none."""
        self.present_sd: dict[str, Estimate] = {}
        for name, law in entry.get("present_state", {}).items():
            self.present_mean[name] = estimate_of(law["mean"])
            self.present_sd[name] = estimate_of(law["sd"])


class Outlooks(Answer):
    """A sequence of outlooks, which their names index too. One that went wrong has NaN."""

    def __init__(self, document: Json) -> None:
        self.json: Json = document
        self.specimens: list[str] = [one["specimen"] for one in document["results"]]
        totals = document["fleet"]["expected_failures"]
        self.times: Array = column_of(totals, "time")
        self.expected_failures: Array = column_of(totals, "value")
        self.expected_failures_error: Array = column_of(totals, "error")
        self.errors: dict[str, str] = {
            one["specimen"]: one["error"] for one in document["results"] if "error" in one
        }

    def _tables(self) -> Tables:
        return joined("specimen", ((one.json["specimen"], one._tables()) for one in self))

    def __len__(self) -> int:
        return len(self.specimens)

    def __getitem__(self, key: int | str) -> Outlook:
        place = self.specimens.index(key) if isinstance(key, str) else key
        return Outlook(self.json["results"][place])

    def __iter__(self) -> Iterator[Outlook]:
        return (self[place] for place in range(len(self)))

    def __repr__(self) -> str:
        return f"<Outlooks of {len(self)} structures>"
