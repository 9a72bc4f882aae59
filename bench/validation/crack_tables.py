"""The crack model, and Virkler's measurements."""

import os
from pathlib import Path
from typing import Any

from measuring import (
    UnavailableError,
    curve,
    document,
    largest_gap,
    result,
    results,
    row,
    shown,
    table,
)


def on_virkler(line: str) -> Any:
    file = Path(os.environ.get("PATINA_DATA_DIR", ""), "virkler.csv").resolve()
    if not file.exists():
        raise UnavailableError("set PATINA_DATA_DIR to a folder with virkler.csv")
    return document(line + " --stress-range 48.28 --width 152.4", str(file))


def crack() -> str:
    runs = results("compare crack.toml --paths 1e9")
    return table(
        "| Monte Carlo | PDE | Quantization",
        row("Mean life (cycles)", (shown(run["mean_exit_time"]) for run in runs)),
        row(
            "Curve: largest gap from Monte Carlo |",
            (largest_gap(curve(run), curve(runs[0])) for run in runs[1:]),
            ".2g",
        ),
        row("Curve: largest stated error", (max(curve(run, "error")) for run in runs), ".2g"),
    )


def paris() -> str:
    rows = []
    for m, ln_c, known in ((3, -27, 272_583.60), (3.5, -29.8, 233_648.36)):
        one_mode = f"crack.toml --set model.mode=[{{name='a',m={m},ln_c={ln_c},initial=1}}]"
        lines = (
            f"simulate {one_mode} --paths 9 --precision double",
            f"solve {one_mode} --method pde",
        )
        means = [result(line)["mean_exit_time"]["value"] for line in lines]
        rows.append(row(f"m = {m}, ln C = {ln_c}", (known, *means), ",.2f"))
    return table("Cycles from 9 to 49.8 mm | Reference | Engine | PDE", *rows)


def virkler_fit() -> str:
    fit, slides = on_virkler("fit"), on_virkler("fit --model exponential")
    worst = max(one["rms_residual"] for one in fit["fits"])
    return table(
        "| Reference | `by-length` | `exponential`",
        f"Rms residual (mm): mean, worst | 0.158, 0.379 | {fit['mean_rms_residual']:.3f}, "
        f"{worst:.3f} | the same",
        *(
            row(
                f"{name.title()} of the life (cycles) | {shown(fit[f'measured_{name}_life'])}",
                (shown(one["results"][0][f"{name}_exit_time"]) for one in (fit, slides)),
            )
            for name in ("mean", "sd")
        ),
    )


def virkler_scores() -> str:
    rows = []
    for seen, reference in ((0, 10_143), (10, 8_062), (40, 5_177), (80, 3_417)):
        scores = on_virkler(f"crossvalidate --observed {seen}")
        model, regression = scores["results"]
        crps = shown({"value": model["crps"], "error": model["crps_error"]})
        rows.append(
            f"{seen} | {crps} | {regression['crps']:,.0f} | {reference:,} | "
            f"{shown(scores['crps_difference'])} | {model['coverage_90']:.1%} | "
            f"{regression['coverage_90']:.1%}"
        )
    return table(
        "Readings seen | CRPS (cycles) | Regression's | Its reference | Difference, paired | "
        "Coverage of 90% | Regression's",
        *rows,
    )


def wu_ni_scores() -> str:
    file = Path(os.environ.get("PATINA_DATA_DIR", ""), "wu-ni-long.csv").resolve()
    if not file.exists():
        raise UnavailableError("set PATINA_DATA_DIR to a folder with wu-ni-long.csv")
    rows = []
    for seen in (2, 3, 4):
        scores = document(
            f"crossvalidate --observed {seen} --stress-range 50 --width 1000", str(file)
        )
        model, regression = scores["results"]
        rows.append(
            f"{seen} | {model['crps']:,.0f} | {regression['crps']:,.0f} | "
            f"{shown(scores['crps_difference'])} | {model['coverage_90']:.1%}"
        )
    return table(
        "Readings seen | CRPS (cycles) | Regression's | Difference, paired | Coverage of 90%", *rows
    )


def virkler_criteria() -> str:
    def criteria(label: str, flags: str, place: int = 0) -> str:
        scores = on_virkler(f"crossvalidate --observed 10{flags}")["results"][place]
        keys = ("inside_bundle", "distance_below_1", "final_inside_bundle", "coverage_90")
        crps = shown({"value": scores["crps"], "error": scores["crps_error"]})
        return row(label, (scores[key] for key in keys), ".1%") + f" | {crps}"

    exponential, forced = " --model exponential", " --updating forced-jump"
    return table(
        "With 10 readings seen | D = 0 | D < 1 | Last inside | Coverage | CRPS",
        "Published by Azaïs, Gégout-Petit and Touzet | **40%, not reproduced** | 70% | 66% | |",
        criteria("The defaults", ""),
        criteria("Regression", "", 1),
        criteria("`--model exponential`", exponential),
        criteria("`--updating forced-jump`", forced),
        criteria("Both of these, and `--modes 20`", f"{exponential}{forced} --modes 20"),
    )
