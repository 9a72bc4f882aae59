"""What the crack model's fit and prediction give."""

import numpy as np

from ._answer import Answer, Json, Tables, flat, summary_of
from ._outlook import Outlook
from ._results import Array, Result, column_of, estimate_of
from ._study import Study


class Fit(Answer):
    """The fitted study, and an array over the specimens for each parameter."""

    def __init__(self, document: Json, study_text: str) -> None:
        self.json: Json = document
        self.study_text: str = study_text
        self.study = Study.parse(study_text, "the fitted study")
        self.simulation = Result(document["results"][0])
        self.measured_mean_life = estimate_of(document["measured_mean_life"])
        self.measured_sd_life = estimate_of(document["measured_sd_life"])
        fits = document["fits"]
        self.specimens: list[str] = [one["specimen"] for one in fits]
        self.rms_residual: Array = column_of(fits, "rms_residual")
        self.parameters: dict[str, Array] = {}
        self.errors: dict[str, Array] = {}
        for name in ("m1", "ln_c1", "change_cycles", "change_length", "m2", "ln_c2"):
            self.parameters[name] = column_of((one[name] for one in fits), "value")
            self.errors[name] = column_of((one[name] for one in fits), "error")

    def _tables(self) -> Tables:
        return {"fits": [flat(one) for one in self.json["fits"]], "summary": summary_of(self.json)}

    def __repr__(self) -> str:
        return f"<Fit to {len(self.specimens)} specimens>"


class Prediction(Outlook):
    """The law of the cycle count at failure, and the crack's possible futures."""

    def __init__(self, entry: Json) -> None:
        super().__init__(entry)
        self.bundle_lengths: Array = np.array(entry["bundle"]["lengths"], dtype=np.float64)
        self.bundle_cycles: Array = np.array(entry["bundle"]["cycles"], dtype=np.float64)
        """A row for each curve: when it reaches each length."""

    def _tables(self) -> Tables:
        bundle = [
            {"curve": curve, "cycles": cycles, "length": length}
            for curve, row in enumerate(self.json["bundle"]["cycles"])
            for cycles, length in zip(row, self.json["bundle"]["lengths"], strict=True)
        ]
        return super()._tables() | {"bundle": bundle}
